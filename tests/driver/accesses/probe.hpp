// A view into the driver's command buffers. None of this runs a command.
#pragma once

#include "icd/commands/accesses/access.hpp"
#include "icd/sync/scopes.hpp"

namespace swivel::test {

// Those of all commands, in order.
[[gnu::visibility("default")]] icd::Accesses accessesIn(VkCommandBuffer commands);
// Of each barrier, wait for events and subpass dependency. Setting or resetting an event gives only source stages.
[[gnu::visibility("default")]] std::vector<icd::Scopes> scopesIn(VkCommandBuffer commands);
[[gnu::visibility("default")]] const image::Image* imageOf(VkImage image);

}  // namespace swivel::test
