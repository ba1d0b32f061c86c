#include "jit/scratch.hpp"

#include <vector>

namespace swivel::jit {
namespace {

struct alignas(64) Line {
  std::byte bytes[64];
};

thread_local std::vector<std::vector<Line>> buffers;
thread_local size_t depth = 0;

}  // namespace

Scratch::Scratch(size_t bytes) {
  if (depth == buffers.size()) buffers.emplace_back();
  std::vector<Line>& buffer = buffers[depth];
  if (buffer.size() * sizeof(Line) < bytes) buffer = std::vector<Line>(bytes / sizeof(Line) + 1);
  data_ = reinterpret_cast<std::byte*>(buffer.data());
  ++depth;
}

Scratch::~Scratch() { --depth; }

}  // namespace swivel::jit
