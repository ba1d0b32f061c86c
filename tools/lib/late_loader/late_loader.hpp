// The Vulkan loader, opened on first use. Everything here throws if that fails, and so do the vk* functions.
#pragma once

#include <string>

namespace swivel::late_loader {

void* function(const char* name);
std::string path();

}  // namespace swivel::late_loader
