// Tells the application where it exceeds the active profile.
#pragma once

#include <string_view>

#include "icd/failure.hpp"
#include "icd/profile/profile.hpp"

// The last two arguments of Demands::atMost() and aligned().
#define SWIVEL_LIMIT(name) #name, active->limits.name

namespace swivel::icd::profile {

// What one call needs of the device. An excess throws InvalidUsage. With SWIVEL_CHECK=1 it is a finding instead, and
// the call goes ahead, so that one run finds them all.
class Demands {
 public:
  explicit Demands(const char* command) : command_(command) {}

  void atMost(Number needed, const char* limit, Number most) const;
  // For a limit that VkPhysicalDeviceLimits does not hold.
  void atMostStated(Number needed, const char* limit) const;
  void aligned(VkDeviceSize offset, const char* limit, VkDeviceSize alignment) const;
  void feature(bool isUsed, const char* feature) const;
  // `offered` are the format's features in the place where it is used, and `use` is such as "as a vertex attribute".
  void format(VkFormat format, VkFormatFeatureFlags2 offered, VkFormatFeatureFlags2 needed, std::string_view use) const;
  // Says that `user` needs `thing`.
  void lacks(std::string_view thing, std::string_view user, std::string_view fix) const;

 private:
  void exceed(std::string_view subject, const std::string& text, std::string_view fix) const;

  const char* command_;
};

// For vkCreateDevice, which has result codes of its own. `what` is "feature" or "extension".
void reportAbsent(const char* what, std::string_view name);

// Such as "Vulkan 1.3".
std::string describeVersion(uint32_t version);

}  // namespace swivel::icd::profile
