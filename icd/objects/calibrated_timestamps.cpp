// Timestamp queries read the monotonic clock, so the device's time is the host's.
#include <algorithm>
#include <ctime>

#include "icd/object.hpp"

namespace swivel::icd {
namespace {

constexpr VkTimeDomainEXT kDomains[] = {VK_TIME_DOMAIN_DEVICE_EXT, VK_TIME_DOMAIN_CLOCK_MONOTONIC_EXT,
                                        VK_TIME_DOMAIN_CLOCK_MONOTONIC_RAW_EXT};

uint64_t nanosecondsOf(clockid_t clock) {
  timespec now{};
  clock_gettime(clock, &now);
  return uint64_t(now.tv_sec) * 1'000'000'000 + uint64_t(now.tv_nsec);
}

}  // namespace

VkResult GetPhysicalDeviceCalibrateableTimeDomainsEXT(PhysicalDevice&, OutArray<VkTimeDomainEXT> domains) {
  return domains.addAll(kDomains);
}

VkResult GetCalibratedTimestampsEXT(Device&, std::span<const VkCalibratedTimestampInfoEXT> infos,
                                    std::span<uint64_t> timestamps, uint64_t& maxDeviation) {
  const uint64_t monotonic = nanosecondsOf(CLOCK_MONOTONIC);
  const uint64_t raw = nanosecondsOf(CLOCK_MONOTONIC_RAW);
  maxDeviation = nanosecondsOf(CLOCK_MONOTONIC) - monotonic + 1;
  std::transform(infos.begin(), infos.end(), timestamps.begin(), [&](const VkCalibratedTimestampInfoEXT& info) {
    return info.timeDomain == VK_TIME_DOMAIN_CLOCK_MONOTONIC_RAW_EXT ? raw : monotonic;
  });
  return VK_SUCCESS;
}

}  // namespace swivel::icd
