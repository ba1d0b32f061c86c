#pragma once

#include <memory>
#include <random>
#include <vector>

#include "image/layout.hpp"

namespace swivel::test {

// An image with memory of its own, aligned as device memory is.
class HostImage : public image::Image {
 public:
  explicit HostImage(const image::ImageShape& shape) : Image(shape), storage_(size() + image::kAlignment) {
    void* start = storage_.data();
    size_t space = storage_.size();
    bind(static_cast<std::byte*>(std::align(image::kAlignment, size(), start, space)));
  }
  HostImage(const HostImage&) = delete;

  void randomize(std::mt19937& random) const {
    auto* words = reinterpret_cast<uint32_t*>(memory());
    for (size_t i = 0, count = size() / sizeof(uint32_t); i < count; ++i) words[i] = random();
  }
  std::vector<std::byte> bytes() const { return {memory(), memory() + size()}; }

 private:
  std::vector<std::byte> storage_;
};

}  // namespace swivel::test
