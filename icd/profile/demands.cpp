#include "icd/profile/demands.hpp"

#include <fmt/core.h>

#include "base/log.hpp"
#include "check/finding_sink.hpp"
#include "image/format.hpp"

namespace swivel::icd::profile {
namespace {

void reportFinding(const char* command, std::string_view subject, const std::string& text, std::string_view fix) {
  check::report({.kind = "profile-exceeded",
                 .key = fmt::format("{} {}", command, subject),
                 .text = text,
                 .fix = std::string(fix),
                 .culprit = {.name = command}});
}

}  // namespace

void Demands::exceed(std::string_view subject, const std::string& text, std::string_view fix) const {
  if (!settings().check) throw InvalidUsage("Swivel-profile-exceeded", fmt::format("{}; {}", text, fix));
  reportFinding(command_, subject, text, fix);
}

void Demands::atMost(Number needed, const char* limit, Number most) const {
  if (needed <= most) return;
  exceed(limit,
         fmt::format("this needs a {} of {:.12g}, but that of {} is {:.12g}", limit, double(needed), active->name,
                     double(most)),
         "read the limit from the device, and stay within it");
}

void Demands::atMostStated(Number needed, const char* limit) const {
  const auto stated = active->statedLimits.find(limit);
  if (stated != active->statedLimits.end() && !stated->second.empty()) atMost(needed, limit, stated->second.front());
}

void Demands::aligned(VkDeviceSize offset, const char* limit, VkDeviceSize alignment) const {
  if (offset % alignment == 0) return;
  exceed(limit, fmt::format("the offset is {}, but the {} of {} is {}", offset, limit, active->name, alignment),
         "read the alignment from the device, and round offsets up to it");
}

void Demands::feature(bool isUsed, const char* feature) const {
  if (!isUsed || active->hasFeature(feature)) return;
  lacks(fmt::format("the {} feature", feature), "this", "query the feature, and do without it where it is absent");
}

void Demands::format(VkFormat format, VkFormatFeatureFlags2 offered, VkFormatFeatureFlags2 needed,
                     std::string_view use) const {
  if (offered & needed) return;
  lacks(fmt::format("{} {}", image::formatInfo(format).name, use), "this",
        "query the format's properties, and fall back to another format");
}

void Demands::lacks(std::string_view thing, std::string_view user, std::string_view fix) const {
  exceed(thing, fmt::format("{} needs {}, which {} lacks", user, thing, active->name), fix);
}

void reportAbsent(const char* what, std::string_view name) {
  const std::string text = fmt::format("the {} {} is enabled, but {} lacks it", name, what, active->name);
  if (!settings().check) return log(LogLevel::Warning, "vkCreateDevice: " + text);
  reportFinding("vkCreateDevice", name, text, fmt::format("enable the {} only where the device offers it", what));
}

std::string describeVersion(uint32_t version) {
  return fmt::format("Vulkan {}.{}", VK_API_VERSION_MAJOR(version), VK_API_VERSION_MINOR(version));
}

}  // namespace swivel::icd::profile
