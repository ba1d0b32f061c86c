#pragma once

#include <cstddef>

namespace swivel::jit {

// Memory for the length of one call, 64-byte aligned. It comes from a stack of buffers that the thread keeps, so it may
// be large and calls may nest.
class Scratch {
 public:
  explicit Scratch(size_t bytes);
  ~Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  std::byte* data() const { return data_; }

 private:
  std::byte* data_;
};

}  // namespace swivel::jit
