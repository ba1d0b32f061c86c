// Timestamp queries read the monotonic clock, so the device's time is the host's.
#include <algorithm>
#include <ctime>

#include "icd/object.hpp"

namespace swivel::icd {
namespace {

constexpr VkTimeDomainKHR kDomains[] = {VK_TIME_DOMAIN_DEVICE_KHR, VK_TIME_DOMAIN_CLOCK_MONOTONIC_KHR,
                                        VK_TIME_DOMAIN_CLOCK_MONOTONIC_RAW_KHR};

uint64_t nanosecondsOf(clockid_t clock) {
  timespec now{};
  clock_gettime(clock, &now);
  return uint64_t(now.tv_sec) * 1'000'000'000 + uint64_t(now.tv_nsec);
}

}  // namespace

VkResult GetPhysicalDeviceCalibrateableTimeDomainsKHR(PhysicalDevice&, OutArray<VkTimeDomainKHR> domains) {
  return domains.addAll(kDomains);
}

VkResult GetCalibratedTimestampsKHR(Device&, std::span<const VkCalibratedTimestampInfoKHR> infos,
                                    std::span<uint64_t> timestamps, uint64_t& maxDeviation) {
  const uint64_t monotonic = nanosecondsOf(CLOCK_MONOTONIC);
  const uint64_t raw = nanosecondsOf(CLOCK_MONOTONIC_RAW);
  maxDeviation = nanosecondsOf(CLOCK_MONOTONIC) - monotonic + 1;
  std::transform(infos.begin(), infos.end(), timestamps.begin(), [&](const VkCalibratedTimestampInfoKHR& info) {
    return info.timeDomain == VK_TIME_DOMAIN_CLOCK_MONOTONIC_RAW_KHR ? raw : monotonic;
  });
  return VK_SUCCESS;
}

}  // namespace swivel::icd
