// What icd/generator/profiles.py takes from the registry.
#pragma once

#include <vulkan/vulkan_core.h>

#include <span>

namespace swivel::icd::profile {

// In place, since a table of pointers would have to be relocated whenever the driver is loaded.
using Name = char[112];

enum class Scalar : uint8_t { Uint32, Int32, Uint64, Float };
// How a limit restricts: as an upper bound, a lower bound, a set of bits, or a lower and an upper bound.
enum class Bound : uint8_t { Most, Least, Mask, Range };

// A promoted limit has a row for each structure that holds it.
struct Limit {
  Name name;
  VkStructureType structure;
  uint32_t offset;
  uint32_t bytes;
  Scalar scalar;
  Bound bound;
};

// A format or a flag.
struct Enumerant {
  Name name;
  uint64_t value;
};

// A device with this version and these extensions must have the feature. Unused names are empty.
struct ImpliedFeature {
  Name feature;
  uint32_t version;
  Name extensions[3];
};

enum class Enabler : uint8_t { Version, Extension, Feature, Property };

// One of the ways in which a device allows a SPIR-V capability.
struct CapabilityRule {
  uint32_t capability;
  Name capabilityName;
  Enabler enabler;
  Name name;
  // The version, or the property's bits.
  uint32_t value;
};

std::span<const Limit> limitTable();
// Sorted by name.
std::span<const Enumerant> enumerants();
std::span<const ImpliedFeature> impliedFeatures();
std::span<const CapabilityRule> capabilityRules();

}  // namespace swivel::icd::profile
