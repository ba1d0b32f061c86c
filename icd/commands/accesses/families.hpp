// The parts of accessesOf(). Each function appends to the list.
#pragma once

#include "icd/commands/accesses/accesses.hpp"

namespace swivel::icd {

inline Access transitionOf(uint32_t index, VkImageLayout from, VkImageLayout to) {
  const bool discards = from == VK_IMAGE_LAYOUT_UNDEFINED;
  const VkAccessFlags2 access = VK_ACCESS_2_MEMORY_WRITE_BIT | (discards ? 0 : VK_ACCESS_2_MEMORY_READ_BIT);
  return {Access::Kind::Transition, 0, access, index, discards, from, to};
}

// transfers.cpp
void addTransfer(Accesses& list, const cmd::Transfer& transfer);
void addIndirectCopy(Accesses& list, const cmd::CopyIndirect& copy, const Device& device);
// Of a barrier, or of the host.
void addTransition(Accesses& list, const Access& access, const Image& image, const VkImageSubresourceRange& range);
// A copy of `access` for each aspect and level. The part of `range` that is outside the image is ignored.
void addSubresources(Accesses& list, Access access, const image::Image& image, const VkImageSubresourceRange& range);

// passes.cpp
void addLoads(Accesses& list, const cmd::Pass& pass);
void addBoundary(Accesses& list, const PassInstance& instance);
void addDrawnAttachments(Accesses& list, const cmd::Pass& pass, const raster::GraphicsState& state);
void addClear(Accesses& list, const cmd::Pass& pass, const cmd::ClearAttachment& clear);

// rays.cpp
void addTraceRays(Accesses& list, const cmd::TraceRays& trace, const BoundState& bound, Listed listed);

// shaders.cpp
struct Stage {
  VkPipelineStageFlags2 stage;
  // May be null.
  const shader::Shader* shader;
};
void addShaders(Accesses& list, std::span<const Stage> stages, const texture::Bindings& bindings, const Device& device,
                Listed listed);

}  // namespace swivel::icd
