// GraphicsState in groups. A group is the unit that is marked dirty, compared, hashed and merged.
#pragma once

#include <span>

#include "raster/state.hpp"

namespace swivel::raster {

// A bit for each member of GraphicsState, in order.
using StateGroups = uint32_t;

namespace group {
inline constexpr StateGroups kVertexInput = 1U << 0, kInputAssembly = 1U << 1, kTessellation = 1U << 2,
                             kRasterization = 1U << 3, kMultisample = 1U << 4, kDepthStencil = 1U << 5,
                             kBlend = 1U << 6, kShadingRate = 1U << 7, kAttachmentMap = 1U << 8,
                             kVertexStrides = 1U << 9, kViewport = 1U << 10, kScissors = 1U << 11,
                             kDepthBias = 1U << 12, kDepthBounds = 1U << 13, kStencilReference = 1U << 14,
                             kBlendConstants = 1U << 15, kDevice = 1U << 16;
inline constexpr StateGroups kAll = 2 * kDevice - 1;
// Those that routines are specialised on.
inline constexpr StateGroups kSpecializing = kVertexStrides - 1;
}  // namespace group

// Names members for StateRange: kStateMembers.rasterization.cullMode, say.
inline constexpr GraphicsState kStateMembers{};

// Some bytes of a GraphicsState, all in one group.
struct StateRange {
  // `first` is part of kStateMembers, at any depth. The range covers `count` objects from there.
  template <typename T>
  explicit StateRange(const T& first, size_t count = 1) : StateRange(count * sizeof(T), &first) {}

  StateGroups group;
  uint16_t offset;
  uint16_t size;

 private:
  StateRange(size_t bytes, const void* first);
};

// These change `to`, and return the groups whose values differ as a result.
StateGroups copyRange(GraphicsState& to, StateRange range, const std::byte* bytes);
StateGroups copyGroups(GraphicsState& to, const GraphicsState& from, StateGroups groups);

// `index` is that of the group's bit.
std::span<const std::byte> bytesOfGroup(const GraphicsState& state, uint32_t index);

// Some shaders and state groups, of which some members may be dynamic: a graphics pipeline, or a part of one.
// A group that it lacks is wholly dynamic, so shader objects draw with an empty one.
class PartialState {
 public:
  // Takes the shaders and groups that `other` has, each group with its dynamic members.
  void merge(const PartialState& other);

  void makeDynamic(StateRange range);
  bool isDynamic(StateRange range) const;
  // Those of its groups that have a dynamic member.
  StateGroups dynamicGroups() const { return dynamicGroups_; }
  // Sets the `chosen` groups of `to`: dynamic members from `dynamic`, and the rest from `values`.
  void resolve(GraphicsState& to, const GraphicsState& dynamic, StateGroups chosen) const;

  Shaders shaders;
  // Those that it has.
  StateGroups groups = 0;
  GraphicsState values;

 private:
  StateGroups dynamicGroups_ = 0;
  // All ones in each byte of a dynamic member.
  std::array<std::byte, sizeof(GraphicsState)> dynamicMask_{};
};

}  // namespace swivel::raster
