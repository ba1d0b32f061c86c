// SWIVEL_POISON: whatever Vulkan leaves undefined becomes magenta and green, as it would become garbage on a tiler.
// Everything here does nothing unless that is on.
#pragma once

#include <span>

#include "icd/handles.hpp"
#include "raster/pass.hpp"

namespace swivel::icd {

struct PassInstance;

void poisonNewMemory(std::span<std::byte> memory);

// The DONT_CARE operations of a dynamic rendering instance: before it begins, and after it has ended.
void poisonLoads(const raster::Pass& pass);
void poisonStores(const raster::Pass& pass);

// Those of a render pass object: before each subpass, and after the last. The first also discards the attachments whose
// initial layout is UNDEFINED.
void recordLoadPoison(CommandBuffer& commands, const PassInstance& instance);
void recordStorePoison(CommandBuffer& commands, const PassInstance& instance);

// For the barriers that leave the UNDEFINED layout.
void recordTransitionPoison(CommandBuffer& commands, std::span<const VkImageMemoryBarrier> barriers);
void recordTransitionPoison(CommandBuffer& commands, const VkDependencyInfo& dependency);

}  // namespace swivel::icd
