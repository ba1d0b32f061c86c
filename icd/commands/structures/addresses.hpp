// Follows the addresses of a command on acceleration structures.
#pragma once

#include <span>
#include <string_view>

#include "icd/handles.hpp"
#include "ray/layout.hpp"

namespace swivel::icd {

class StructureAddresses {
 public:
  StructureAddresses(const Device& device, bool isOnHost) : device_(device), isOnHost_(isOnHost) {}

  // From `address` to the end of a buffer that holds `size` bytes there. Empty if there is none. The host's memory has
  // no known end.
  std::span<std::byte> restAt(uint64_t address, size_t size) const;
  // Just those bytes. Throws InvalidUsage, which names `member`, if no buffer holds them.
  std::span<std::byte> checked(uint64_t address, size_t size, std::string_view member) const;
  // What an instance refers to, which may not be built yet. Empty if that is in no buffer.
  std::span<const std::byte> structureOf(uint64_t reference) const;

 private:
  std::span<std::byte> restOfBuffer(uint64_t address, size_t size) const;

  const Device& device_;
  bool isOnHost_;
};

}  // namespace swivel::icd
