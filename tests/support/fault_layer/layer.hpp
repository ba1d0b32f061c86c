// A Vulkan layer that gives the driver below it the fault named by SWIVEL_TEST_FAULT. It serves one device and one
// thread, which records one command buffer at a time.
#pragma once

#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <bit>
#include <span>
#include <string_view>
#include <vector>

// The same command of the next layer.
#define NEXT(name) reinterpret_cast<PFN_vk##name>(::swivel::faults::nextCommand("vk" #name))
// Puts the function NAME in place of the command vkNAME and of its aliases.
#define HOOK(name) ::swivel::faults::Hook("vk" #name, reinterpret_cast<PFN_vkVoidFunction>(PFN_vk##name{name}))

namespace swivel::faults {

using Hook = std::pair<std::string_view, PFN_vkVoidFunction>;

bool has(std::string_view fault);
PFN_vkVoidFunction nextCommand(const char* name);

std::vector<Hook> passHooks();
std::vector<Hook> transferHooks();
// For the faults whose names start with "draw-".
std::vector<Hook> drawHooks();
std::vector<Hook> regionClampHooks();
// These need not exist below.
std::vector<Hook> futureHooks();
// A null function hides the command, though not its aliases.
std::vector<Hook> oldPhoneHooks();
// Its graphics queue is not in the first family.
uint32_t realQueueFamily(uint32_t family);

template <typename T>
VkResult enumerate(std::span<const T> items, uint32_t* count, T* out) {
  *count = out ? std::min<uint32_t>(*count, items.size()) : items.size();
  if (out) std::copy_n(items.begin(), *count, out);
  return VK_SUCCESS;
}

inline int degreesOf(VkSurfaceTransformFlagBitsKHR transform) { return std::countr_zero(unsigned(transform)) * 90; }

}  // namespace swivel::faults
