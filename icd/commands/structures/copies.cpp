// The part of StructurePlan for copies.
#include <cstring>

#include "icd/commands/structures/plan.hpp"
#include "icd/objects/acceleration_structure.hpp"
#include "icd/objects/buffer.hpp"

namespace swivel::icd {

void StructurePlan::plan(const StructureCopy& copy) {
  switch (copy.mode) {
    case VK_COPY_ACCELERATION_STRUCTURE_MODE_SERIALIZE_KHR: return planSerialization(copy);
    case VK_COPY_ACCELERATION_STRUCTURE_MODE_DESERIALIZE_KHR: return planDeserialization(copy);
    default: return planClone(copy);
  }
}

void StructurePlan::planClone(const StructureCopy& copy) {
  const ray::Header& source = readStructure(copy.from);
  const std::span<std::byte> to = writeStructure(copy.to, source.bytes());
  work_ = [&source, to] { std::memmove(to.data(), &source, to.size()); };
}

void StructurePlan::planSerialization(const StructureCopy& copy) {
  const ray::Header& source = readStructure(copy.from);
  const auto to = addresses_.checked(copy.address, ray::serializedHeaderOf(source, {}).serializedBytes, "pInfo->dst");
  add(to, VK_ACCESS_2_TRANSFER_WRITE_BIT);
  work_ = [this, &source, to] { ray::serialize(source, driverUuid(device_), to.data()); };
}

void StructurePlan::planDeserialization(const StructureCopy& copy) {
  const auto header = readAs<ray::SerializedHeader>(
      addresses_.checked(copy.address, sizeof(ray::SerializedHeader), "pInfo->src").data());
  if (header.version != ray::versionOf(driverUuid(device_))) {
    throw InvalidUsage("VUID-VkCopyMemoryToAccelerationStructureInfoKHR-pInfo-03414",
                       "the data was not serialised by this version of Swivel; ask "
                       "vkGetDeviceAccelerationStructureCompatibilityKHR first, and build the structure if it differs");
  }
  const auto from = addresses_.checked(copy.address, std::max(header.serializedBytes, sizeof header), "pInfo->src");
  add(from, VK_ACCESS_2_TRANSFER_READ_BIT);
  const std::span<std::byte> to = writeStructure(copy.to, header.structureBytes);
  work_ = [this, from, to] {
    constexpr const char* kRule = "VUID-VkCopyMemoryToAccelerationStructureInfoKHR-src-04960";
    bool hasStrays = false;
    const auto addressOf = [&](uint64_t handle) {
      const std::byte* structure = addresses_.structureOf(handle).data();
      hasStrays |= handle != 0 && !structure;
      return reinterpret_cast<uint64_t>(structure);
    };
    if (!ray::deserialize(from.data(), *reinterpret_cast<ray::Header*>(to.data()), addressOf))
      throw InvalidUsage(kRule, "the serialised data is damaged, so the copy is skipped; change only its handles");
    if (hasStrays) {
      throw InvalidUsage(kRule,
                         "a handle in the serialised data is no structure's address, so its instance is left out; "
                         "replace each with that of the new bottom-level structure");
    }
  };
}

}  // namespace swivel::icd
