#include "raster/state_groups.hpp"

#include <algorithm>
#include <bit>
#include <cassert>
#include <cstring>
#include <utility>

namespace swivel::raster {
namespace {

// Where each group starts, and where the last one ends.
constexpr std::array kOffsets = {offsetof(GraphicsState, vertexInput),
                                 offsetof(GraphicsState, inputAssembly),
                                 offsetof(GraphicsState, tessellation),
                                 offsetof(GraphicsState, rasterization),
                                 offsetof(GraphicsState, multisample),
                                 offsetof(GraphicsState, depthStencil),
                                 offsetof(GraphicsState, blend),
                                 offsetof(GraphicsState, shadingRate),
                                 offsetof(GraphicsState, attachmentMap),
                                 offsetof(GraphicsState, vertexStrides),
                                 offsetof(GraphicsState, viewport),
                                 offsetof(GraphicsState, scissors),
                                 offsetof(GraphicsState, depthBias),
                                 offsetof(GraphicsState, depthBounds),
                                 offsetof(GraphicsState, stencilReference),
                                 offsetof(GraphicsState, blendConstants),
                                 offsetof(GraphicsState, device),
                                 sizeof(GraphicsState)};
constexpr size_t kGroupCount = kOffsets.size() - 1;
static_assert(std::ranges::is_sorted(kOffsets) && std::popcount(group::kAll) == kGroupCount);

constexpr auto kGroupOfWord = [] {
  std::array<uint8_t, sizeof(GraphicsState) / 4> groups{};
  for (size_t index = 0; index < kGroupCount; ++index)
    std::fill(groups.begin() + kOffsets[index] / 4, groups.end(), uint8_t(index));
  return groups;
}();

std::byte* bytesOf(GraphicsState& state) { return reinterpret_cast<std::byte*>(&state); }
const std::byte* bytesOf(const GraphicsState& state) { return reinterpret_cast<const std::byte*>(&state); }

// Calls visit(group, offset, size). It is unrolled, so that the compiler knows each size.
template <typename Visit>
void forEachGroup(StateGroups groups, Visit visit) {
  [&]<size_t... index>(std::index_sequence<index...>) {
    ((groups >> index & 1 ? visit(1U << index, kOffsets[index], kOffsets[index + 1] - kOffsets[index]) : void()), ...);
  }(std::make_index_sequence<kGroupCount>());
}

bool copyIfDifferent(std::byte* to, const std::byte* from, size_t size) {
  if (std::memcmp(to, from, size) == 0) return false;
  std::memcpy(to, from, size);
  return true;
}

void selectBytes(std::byte* __restrict to, const std::byte* mask, const std::byte* ifSet, const std::byte* ifClear,
                 size_t size) {
  for (size_t at = 0; at < size; ++at) to[at] = (ifSet[at] & mask[at]) | (ifClear[at] & ~mask[at]);
}

}  // namespace

StateRange::StateRange(size_t bytes, const void* first)
    : offset(uint16_t(static_cast<const std::byte*>(first) - bytesOf(kStateMembers))), size(uint16_t(bytes)) {
  assert(offset < sizeof(GraphicsState) && offset + bytes <= kOffsets[kGroupOfWord[offset / 4] + 1]);
  group = 1U << kGroupOfWord[offset / 4];
}

StateGroups copyRange(GraphicsState& to, StateRange range, const std::byte* bytes) {
  return copyIfDifferent(bytesOf(to) + range.offset, bytes, range.size) ? range.group : 0;
}

StateGroups copyGroups(GraphicsState& to, const GraphicsState& from, StateGroups groups) {
  StateGroups changed = 0;
  forEachGroup(groups, [&](StateGroups group, size_t offset, size_t size) {
    if (copyIfDifferent(bytesOf(to) + offset, bytesOf(from) + offset, size)) changed |= group;
  });
  return changed;
}

std::span<const std::byte> bytesOfGroup(const GraphicsState& state, uint32_t index) {
  return {bytesOf(state) + kOffsets[index], bytesOf(state) + kOffsets[index + 1]};
}

void PartialState::merge(const PartialState& other) {
  for (const auto stage : kShaderMembers) {
    if (other.shaders.*stage) shaders.*stage = other.shaders.*stage;
  }
  copyGroups(values, other.values, other.groups);
  forEachGroup(other.groups, [&](StateGroups, size_t offset, size_t size) {
    std::memcpy(&dynamicMask_[offset], &other.dynamicMask_[offset], size);
  });
  groups |= other.groups;
  dynamicGroups_ = (dynamicGroups_ & ~other.groups) | (other.dynamicGroups_ & other.groups);
}

void PartialState::makeDynamic(StateRange range) {
  std::fill_n(&dynamicMask_[range.offset], range.size, std::byte{0xff});
  dynamicGroups_ |= range.group;
}

bool PartialState::isDynamic(StateRange range) const {
  return !(groups & range.group) || dynamicMask_[range.offset] != std::byte{};
}

void PartialState::resolve(GraphicsState& to, const GraphicsState& dynamic, StateGroups chosen) const {
  assert(&to != &dynamic && &to != &values);
  if (chosen & ~groups) copyGroups(to, dynamic, chosen & ~groups);
  forEachGroup(chosen & groups, [&](StateGroups, size_t offset, size_t size) {
    selectBytes(bytesOf(to) + offset, &dynamicMask_[offset], bytesOf(dynamic) + offset, bytesOf(values) + offset, size);
  });
}

}  // namespace swivel::raster
