// What the routines of one draw or dispatch tell the checker. texture::Bindings points to it.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>

#include "check/finding.hpp"
#include "check/lanes.hpp"

namespace swivel::texture {
struct ImageDescriptor;
struct ImageView;
struct Sampler;
}  // namespace swivel::texture

namespace swivel::check {

// Why contents are undefined: the command that discarded them, or that nothing wrote them. It is below 2^30.
using Origin = uint32_t;
inline constexpr Origin kDefined = 0;

// The set and binding of an access through a device address, or through a pointer that may lead to several bindings.
inline constexpr uint32_t kNoBinding = ~0U;

struct ShaderAccess {
  VkPipelineStageFlags2 stage = 0;
  // One of UNIFORM_READ, SHADER_SAMPLED_READ, INPUT_ATTACHMENT_READ, SHADER_STORAGE_READ and SHADER_STORAGE_WRITE, or
  // the last two together.
  VkAccessFlags2 access = 0;
  // It is an atomic, or lies inside a fragment shader interlock. Two such accesses never race.
  bool atomic = false;
  uint32_t set = kNoBinding;
  uint32_t binding = kNoBinding;
  LaneMask lanes = 0;
  // The shader may itself make the write available, or others' writes visible to the read.
  bool coherent = false;

  bool reads() const { return (access & ~VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT) != 0; }
  bool writes() const { return (access & VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT) != 0; }
};

// Counted in the view, and inside it. z is the layer or the slice.
struct LaneTexels {
  PerLane<uint32_t> x, y, z, level;
};

// A 4x4 block of one sample of one of the pass's targets. Its lanes are those of raster::laneAt().
struct TargetBlock {
  uint32_t target, layer, sample;
  // Upright.
  int32_t left, top;
  // The lanes whose fragments depend on the stored value, and those whose value is then replaced.
  LaneMask reads, replaces;

  static constexpr int32_t columnOf(uint32_t lane) { return int32_t((lane & 1) | (lane >> 1 & 2)); }
  static constexpr int32_t rowOf(uint32_t lane) { return int32_t((lane >> 1 & 1) | (lane >> 2 & 2)); }
};

// Any thread may call it. Call it BEFORE the access, for active lanes that are not helpers.
class ShaderMonitor {
 public:
  // Lane i touches `bytes` bytes of a buffer from addresses[i], within bounds. Gives the lanes that read undefined
  // contents, and sets their origins.
  virtual LaneMask accessBytes(const ShaderAccess& access, const PerLane<uint64_t>& addresses, uint32_t bytes,
                               PerLane<Origin>& origins) = 0;
  // Call this when a thread first uses an image view or a buffer view in this command, with its descriptor in set
  // memory and the sampler, if any. False if the whole view will do: accessTexels() need not be called for it.
  virtual bool wantsTexels(const ShaderAccess& access, const texture::ImageDescriptor* descriptor,
                           const texture::Sampler* sampler) = 0;
  // For a sampled view whose texels it wants: false once one texel from each region that is read will do.
  virtual bool wantsEveryTexel(const ShaderAccess& /*access*/, const texture::ImageView* /*view*/) { return true; }
  // As accessBytes(). For a filtered sample it is the texel that weighs most.
  virtual LaneMask accessTexels(const ShaderAccess& access, const texture::ImageView* view, const LaneTexels& texels,
                                PerLane<Origin>& origins) = 0;
  // Those of `lanes` whose bytes lie in no live buffer that has a device address.
  virtual LaneMask wildLanes(const PerLane<uint64_t>& addresses, uint32_t bytes, LaneMask lanes) = 0;
  // Undefined contents have reached one of the shader's outputs.
  virtual void reachedOutput(Origin origin, const ShaderPlace& where) = 0;
  // Reports it, with this command as its culprit.
  virtual void report(Finding finding) = 0;
  // A fragment routine tests or writes a target that is among `watchedTargets`.
  virtual void accessTarget(const TargetBlock& block) = 0;

  // No two commands have the same.
  uint64_t serial = 0;
  // Reads out of range have defined results.
  bool robustBuffers = false;
  bool robustImages = false;
  // A bit for each of the pass's targets that may hold undefined samples, or that shaders may read.
  uint32_t watchedTargets = 0;
  // How routines call accessTarget(): with this monitor and the address of the block.
  void (*callAccessTarget)(uint64_t, uint64_t, uint64_t) = [](uint64_t monitor, uint64_t block, uint64_t) {
    reinterpret_cast<ShaderMonitor*>(monitor)->accessTarget(*reinterpret_cast<const TargetBlock*>(block));
  };

 protected:
  ~ShaderMonitor() = default;
};

}  // namespace swivel::check
