#include "sparse/blocks.hpp"

#include <fmt/core.h>

#include <cstring>

#include "base/os/page_file.hpp"

namespace swivel::sparse {

os::Mapping reserveAddresses(size_t bytes) {
  os::Mapping mapping(bytes, os::Mapping::Commit::Sparse);
  if (!mapping) throw Exhausted(fmt::format("no {} bytes of addresses are left; raise ulimit -v", bytes));
  os::avoidHugePages({mapping.data(), mapping.size()});
  return mapping;
}

bool isAllZero(std::span<const std::byte> bytes) {
  return bytes[0] == std::byte{} && std::memcmp(bytes.data(), bytes.data() + 1, bytes.size() - 1) == 0;
}

}  // namespace swivel::sparse
