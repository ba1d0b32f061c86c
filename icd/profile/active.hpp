// SWIVEL_PROFILE. While there is one, the entry points call this folder's functions in place of some of the driver's.
#pragma once

#include <vulkan/vulkan_core.h>

namespace swivel::icd {
class UsageReporter;
}

namespace swivel::icd::profile {

struct Profile;

// Null for the whole device. It does not change once there is an instance.
inline const Profile* active = nullptr;

// Loads the profile, if that is still to do. Fails with VK_ERROR_INITIALIZATION_FAILED and a message if it is bad.
void activate();

// These need an active profile.
void checkCommand(const char* command);
void checkBufferDescriptor(VkDescriptorType type, const VkDescriptorBufferInfo& info, const UsageReporter& reporter);

}  // namespace swivel::icd::profile
