// A smaller device. What it has and Swivel lacks is never offered.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "icd/profile/active.hpp"

namespace swivel::icd::profile {

// Holds any limit exactly.
using Number = long double;

struct FormatFeatures {
  VkFormatFeatureFlags2 linear = 0;
  VkFormatFeatureFlags2 optimal = 0;
  VkFormatFeatureFlags2 buffer = 0;
};

// Features and limits go by their names, which are the same in each structure that holds them.
struct Profile {
  std::string name;
  uint32_t apiVersion = VK_API_VERSION_1_0;
  std::set<std::string, std::less<>> extensions;
  std::map<std::string, bool, std::less<>> features;
  // A limit that is not here stays Swivel's.
  std::map<std::string, std::vector<Number>, std::less<>> statedLimits;
  // Empty if it says nothing of formats.
  std::map<VkFormat, FormatFeatures> formats;
  // What the device reports. Set by complete().
  VkPhysicalDeviceLimits limits{};

  bool hasFeature(std::string_view feature) const;
  bool isAndroid() const;
  FormatFeatures featuresOf(VkFormat format) const;

  // Each keeps the more capable of the old value and the new. A name that is no limit is ignored.
  void addLimit(const std::string& limit, std::vector<Number> values);
  void addFormat(VkFormat format, FormatFeatures added);
  void add(const Profile& other);

  // Adds what its version, extensions and features imply. `own` is what Swivel reports without a profile.
  void complete(const VkPhysicalDeviceProperties& own);
};

// Empty unless `name` is that of a built-in profile, or of the published one that it follows.
std::optional<Profile> builtInProfile(std::string_view name);
// `choice` is FILE or FILE#NAME. Throws std::runtime_error with the cause.
Profile readProfile(const std::string& choice);
// Likewise, from the file's text. `name` may be empty. The profiles that it requires are sought in `folder`.
Profile parseProfile(std::string_view text, const std::string& name, const std::string& folder);

// Those of the specification's "Required Format Support".
void addRequiredFormats(Profile& profile);
// Those of VkFormatFeatureFlags2, for the formats that state none.
void addLaterFormatFeatures(Profile& profile);

// These lower what Swivel would report to what the profile allows.
void narrow(VkPhysicalDeviceProperties2& properties, const Profile& profile);
void narrow(VkImageFormatProperties& properties, const VkPhysicalDeviceImageFormatInfo2& info);

}  // namespace swivel::icd::profile
