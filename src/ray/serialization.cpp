#include "ray/serialization.hpp"

#include <cstring>

#include "base/hash.hpp"

namespace swivel::ray {
namespace {

constexpr size_t kHandleBytes = sizeof(uint64_t);

size_t digestOffset(uint64_t handleCount) { return sizeof(SerializedHeader) + handleCount * kHandleBytes; }
size_t structureOffset(uint64_t handleCount) { return digestOffset(handleCount) + sizeof(Digest); }

// `to` need not be aligned.
void copyWithoutAddresses(const Header& structure, std::byte* to) {
  const auto* from = reinterpret_cast<const std::byte*>(&structure);
  std::memcpy(to, from, structure.bytes());
  for (const Instance& instance : instancesOf(structure)) {
    std::memset(to + (reinterpret_cast<const std::byte*>(&instance.structure) - from), 0, sizeof instance.structure);
  }
}

}  // namespace

SerializedHeader::Version versionOf(const Uuid& driver) {
  Uuid layout{"Swivel BVH"};
  constexpr Kind kStamp = Kind::Triangles;
  std::memcpy(&layout[layout.size() - sizeof kStamp], &kStamp, sizeof kStamp);
  return {driver, layout};
}

std::span<const Instance> instancesOf(const Header& structure) {
  if (structure.kind != Kind::Instances) return {};
  return {reinterpret_cast<const Instance*>(structure.leaf(0)), structure.primitiveCount};
}

SerializedHeader serializedHeaderOf(const Header& structure, const Uuid& driver) {
  const uint64_t handleCount = structure.kind == Kind::Instances ? structure.inputCount : 0;
  return {versionOf(driver), structureOffset(handleCount) + structure.bytes(), structure.bytes(), handleCount};
}

void serialize(const Header& structure, const Uuid& driver, std::byte* to) {
  const SerializedHeader header = serializedHeaderOf(structure, driver);
  std::memcpy(to, &header, sizeof header);
  std::byte* handles = to + sizeof header;
  std::memset(handles, 0, header.handleCount * kHandleBytes);
  for (const Instance& instance : instancesOf(structure)) {
    std::memcpy(handles + instance.index * kHandleBytes, &instance.structure, kHandleBytes);
  }
  std::byte* body = to + structureOffset(header.handleCount);
  copyWithoutAddresses(structure, body);
  const Digest digest = digestOfBytes(body, header.structureBytes, digestOf(header));
  std::memcpy(to + digestOffset(header.handleCount), &digest, sizeof digest);
}

bool deserialize(const std::byte* from, Header& to, FunctionRef<uint64_t(uint64_t)> addressOf) {
  SerializedHeader header;
  std::memcpy(&header, from, sizeof header);
  if (header.handleCount > kMaxGeometries || header.structureBytes > header.serializedBytes ||
      header.serializedBytes - header.structureBytes != structureOffset(header.handleCount))
    return false;
  const std::byte* body = from + structureOffset(header.handleCount);
  const Digest digest = digestOfBytes(body, header.structureBytes, digestOf(header));
  if (std::memcmp(&digest, from + digestOffset(header.handleCount), sizeof digest) != 0) return false;
  std::memcpy(&to, body, header.structureBytes);
  for (const Instance& instance : instancesOf(to)) {
    uint64_t handle;
    std::memcpy(&handle, from + sizeof header + instance.index * kHandleBytes, sizeof handle);
    const_cast<Instance&>(instance).structure = addressOf(handle);
  }
  return true;
}

}  // namespace swivel::ray
