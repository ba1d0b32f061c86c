// What the commands that bind descriptor sets share.
#pragma once

#include "icd/commands/commands.hpp"

namespace swivel::icd {

// Zeroed set memory that lasts as long as the recorded commands, starting as a copy of `contents`, origins too.
std::span<std::byte> makeSetMemory(CommandBuffer& commands, size_t size, std::span<const std::byte> contents);
void recordBind(CommandBuffer& commands, const cmd::BindSet& bind);

}  // namespace swivel::icd
