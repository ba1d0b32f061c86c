// What a command reads and writes. These are upper bounds: a shader may touch less than its descriptors cover.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "base/rotation.hpp"
#include "icd/objects/live_resources.hpp"
#include "image/layout.hpp"

namespace swivel::icd {

// A box of texels in one aspect and level.
struct ImageRegion {
  // Null for texels that a copy lays out in a buffer.
  const image::Image* image = nullptr;
  VkImageAspectFlags aspect = 0;
  // Counted in the image. The slices of a 3D image are its layers.
  uint32_t level = 0;
  uint32_t firstLayer = 0;
  uint32_t layerCount = 0;
  NativeRect rect;
  // The transform of the pass or the copy.
  Rotation rotation;
  // The level as the command addresses it: through a view, it has the view's format and layers.
  image::Surface surface;
  // Where that view starts in the image.
  uint32_t viewLevel = 0;
  uint32_t viewLayer = 0;
};

inline NativeRect rectOf(const image::Surface& surface) {
  return {0, 0, int32_t(surface.width), int32_t(surface.height)};
}

struct Access {
  // How the command comes to make the access, and what `index` counts. A slot is one of a raster::Pass's targets.
  enum class Kind : uint8_t {
    Transfer,    // the region
    Load,        // the slot; between subpasses, the attachment number
    Store,       // the same
    Resolve,     // the slot
    Attachment,  // the slot that a draw or a clear uses
    Transition,  // the dependency; between subpasses, the attachment number
    Descriptor,  // the array element
    Address,     // nothing
    Vertices,    // the binding; nothing, for the geometry of an acceleration structure
    Feedback,    // the binding
    Other,       // nothing: indices, indirect arguments, predicates, counters, queries and shading rates
  };

  Kind kind = Kind::Other;
  // None for a layout transition, which lies between its dependency's scopes, and for the state of a query.
  VkPipelineStageFlags2 stages = 0;
  // None for a load or store operation of NONE.
  VkAccessFlags2 access = 0;
  uint32_t index = 0;
  // The contents become undefined.
  bool discards = false;
  // The layout that an image must be in, and the one that a transition leaves it in.
  VkImageLayout layout = VK_IMAGE_LAYOUT_UNDEFINED;
  VkImageLayout newLayout = VK_IMAGE_LAYOUT_UNDEFINED;

  // A buffer access has bytes, an image access has texels, and the buffer of a copy to or from an image has both.
  std::span<const std::byte> bytes;
  std::optional<ImageRegion> texels;
  // Of a transfer: where `bytes` starts in its buffer.
  VkDeviceSize bufferOffset = 0;
  // Of a descriptor.
  uint32_t set = 0;
  uint32_t binding = 0;
  // Of a descriptor or an address. The application may destroy it at any time, unless a shader really reaches it.
  ResourceId resource = 0;

  bool writes() const {
    return access &
           (VK_ACCESS_2_MEMORY_WRITE_BIT | VK_ACCESS_2_TRANSFER_WRITE_BIT | VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT |
            VK_ACCESS_2_COLOR_ATTACHMENT_WRITE_BIT | VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT |
            VK_ACCESS_2_TRANSFORM_FEEDBACK_WRITE_BIT_EXT | VK_ACCESS_2_TRANSFORM_FEEDBACK_COUNTER_WRITE_BIT_EXT |
            VK_ACCESS_2_ACCELERATION_STRUCTURE_WRITE_BIT_KHR);
  }
};

using Accesses = std::vector<Access>;

}  // namespace swivel::icd
