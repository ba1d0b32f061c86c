// Reading the tiler's records from lane IR.
#pragma once

#include "ir/values.hpp"
#include "raster/records.hpp"
#include "raster/tile_layout.hpp"

namespace swivel::raster {

using ir::Address;
using ir::Bool;
using ir::Float;
using ir::Int;
using ir::Pointer;
using ir::UInt;

template <typename V>
V field(Pointer record, size_t offset) {
  return ir::loadInvariant<V>(record + offset);
}

// A routine's arguments: its list of work, the Uniforms and the Bindings.
inline Pointer listArgument() { return {ir::parameter(0)}; }
inline Pointer uniformsArgument() { return {ir::parameter(1)}; }
inline Address bindingsArgument() { return ir::parameter(2); }

template <typename V>
V listField(size_t member) {
  return field<V>(listArgument(), member);
}

// An element of an array that the list points to.
inline Pointer listElement(size_t member, UInt index, uint32_t stride) {
  return {listField<Address>(member), index * stride};
}

// Loops over whole groups of lanes, with each lane's position. The last group may run past `count`.
inline void forEachGroup(UInt count, FunctionRef<void(UInt position)> body) {
  ir::repeat((count + (ir::kLanes - 1)) / ir::kLanes, [&](UInt group) { body(group * ir::kLanes + ir::laneIndex()); });
}

inline Pointer viewportTransform(UInt index) {
  return uniformsArgument() + offsetof(Uniforms, viewports) + index * uint32_t(sizeof(ViewportTransform));
}

inline Float blendConstant(uint32_t channel) {
  return field<Float>(uniformsArgument(), offsetof(Uniforms, blendConstants) + channel * sizeof(float));
}

struct PixelPosition {
  Float x;
  Float y;
};

inline PixelPosition sampleLocation(UInt sample) {
  const Pointer at = uniformsArgument() + offsetof(Uniforms, sampleLocations) +
                     (sample & (kMaxSamples - 1)) * uint32_t(sizeof(VkSampleLocationEXT));
  return {field<Float>(at, offsetof(VkSampleLocationEXT, x)), field<Float>(at, offsetof(VkSampleLocationEXT, y))};
}

}  // namespace swivel::raster
