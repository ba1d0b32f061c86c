#include "icd/commands/structures/addresses.hpp"

#include <fmt/core.h>

#include "base/errors.hpp"
#include "icd/objects/acceleration_structure.hpp"
#include "icd/objects/buffer.hpp"
#include "icd/objects/live_resources.hpp"

namespace swivel::icd {
namespace {

std::byte* pointerTo(uint64_t address) { return reinterpret_cast<std::byte*>(address); }

}  // namespace

std::span<std::byte> StructureAddresses::restOfBuffer(uint64_t address, size_t size) const {
  const LiveResources live;
  const Resource* buffer = live.findAddressable(device_, address, size);
  if (!buffer) return {};
  return {pointerTo(address), size_t(buffer->bytes.data() + buffer->bytes.size() - pointerTo(address))};
}

std::span<std::byte> StructureAddresses::restAt(uint64_t address, size_t size) const {
  constexpr size_t kEndless = size_t{1} << 47;
  return isOnHost_ ? std::span(pointerTo(address), address ? kEndless : 0) : restOfBuffer(address, size);
}

std::span<std::byte> StructureAddresses::checked(uint64_t address, size_t size, std::string_view member) const {
  if (size == 0) return {};
  if (const std::span<std::byte> rest = restAt(address, size); rest.size() >= size) return rest.first(size);
  throw InvalidUsage("Swivel-acceleration-structure-address",
                     isOnHost_
                         ? fmt::format("{} is null; give a host address", member)
                         : fmt::format("no buffer holds the {} bytes of {}; check its size and offset, and use an "
                                       "address from vkGetBufferDeviceAddress",
                                       size, member));
}

std::span<const std::byte> StructureAddresses::structureOf(uint64_t reference) const {
  // Serialised data may hold either form on the host.
  const AccelerationStructure* object = isOnHost_ ? AccelerationStructure::withHandle(reference) : nullptr;
  // Its address goes into the instance, and may come back in serialised data.
  if (object) object->buffer().takeAddress(device_);
  const std::span<std::byte> bytes = object ? object->bytes() : restOfBuffer(reference, sizeof(ray::Header));
  const bool fits = bytes.size() >= sizeof(ray::Header) && uintptr_t(bytes.data()) % alignof(ray::Instance) == 0;
  return fits ? bytes : std::span<std::byte>();
}

}  // namespace swivel::icd
