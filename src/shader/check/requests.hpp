// What a checked routine asks of the host. It fills in a Request in its frame, and calls Services::serve.
#pragma once

#include <atomic>

#include "check/shader_monitor.hpp"
#include "ir/program.hpp"
#include "texture/sampling/image_access.hpp"

namespace swivel::shader::checking {

using check::forEachLane;
using check::LaneMask;
using check::PerLane;

enum class Service : uint32_t { Report, FindWild, AccessBytes, AccessTexels, Sample };

// Known when the routine is built. It has no padding, so that it can be stored as words.
struct AccessSite {
  VkPipelineStageFlags2 stage = 0;
  VkAccessFlags2 access = 0;
  uint32_t set = check::kNoBinding;
  uint32_t binding = check::kNoBinding;
  // The instruction's Site.
  uint32_t site : 30 = 0;
  uint32_t coherent : 1 = 0;
  uint32_t atomic : 1 = 0;
  // For a buffer: those of the whole access, and of its first scalar.
  uint32_t bytes : 28 = 0;
  uint32_t scalarBytes : 4 = 0;

  // Of such reads of a defined image, one texel from each region will do.
  bool readsTexture() const {
    return access == VK_ACCESS_2_SHADER_SAMPLED_READ_BIT || access == VK_ACCESS_2_INPUT_ATTACHMENT_READ_BIT;
  }
};

// The same, for an image.
struct ImageSite {
  struct Descriptors {
    uint32_t set = 0;
    uint32_t offset = 0;
    uint32_t count = 0;
  };
  Descriptors views;
  Descriptors samplers;
  texture::Dimension dimension = texture::Dimension::D2;
  bool arrayed = false;
  uint16_t unused[3] = {};
};

// Each service uses only some of it.
struct alignas(64) Request {
  // The argument of Report, and the result of an access.
  PerLane<uint32_t> origins;
  PerLane<uint32_t> related;
  // What the routine has looked for in Services::seen.
  PerLane<uint32_t> tags;
  // For a sampled image: the tag of the view together with the region that the subgroup reads.
  PerLane<uint32_t> regionTags;
  PerLane<uint64_t> addresses;
  // Integers, or floats for Sample. The layer follows the others.
  std::array<PerLane<uint32_t>, 4> coordinates;
  std::array<PerLane<int32_t>, 3> offsets;
  PerLane<uint32_t> levels;
  PerLane<uint32_t> viewIndices;
  PerLane<uint32_t> samplerIndices;

  AccessSite site;
  ImageSite image;
  uint64_t shader;
  // Also the result of FindWild.
  LaneMask lanes;
  // Lanes, besides those, whose access is outside its buffer.
  LaneMask outOfRange;
};

// There is one, which texture::Bindings points to.
struct Services {
  static constexpr uint32_t kSeenShift = 19;

  // Takes the Bindings, the Request and the Service.
  ir::HostFunction serve;
  // A cache of the reads that need not be told again, so that most cost no call. A tag is a hash of the command and of
  // what is read, and its top bits are its position.
  std::array<std::atomic<uint32_t>, size_t{1} << (32 - kSeenShift)> seen;
};

}  // namespace swivel::shader::checking
