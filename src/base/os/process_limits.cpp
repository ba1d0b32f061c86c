#include "base/os/process_limits.hpp"

#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>

#include "base/text_file.hpp"

namespace swivel::os {
namespace {

static_assert(RLIM_INFINITY == kUnlimited);

// Read once: a device's properties must not change. The query for its heap has no way to fail.
CgroupLimits cgroupLimits() try {
  static const CgroupLimits limits = readCgroupLimits();
  return limits;
} catch (const std::bad_alloc&) {
  return {};
}

uint64_t softLimit(int resource) {
  rlimit limit{RLIM_INFINITY, RLIM_INFINITY};
  getrlimit(resource, &limit);
  return limit.rlim_cur;
}

// What a ulimit leaves, given a field of a file that counts its use in `unit`s.
uint64_t spareUnder(int resource, const char* file, char separator, size_t field, uint64_t unit) {
  const uint64_t limit = softLimit(resource);
  if (limit == kUnlimited) return kUnlimited;
  const std::string text = readTextFile(file);
  const std::vector<std::string_view> fields = split(text, separator);
  const uint64_t used = field < fields.size() ? leadingNumber(fields[field]).value_or(0) * unit : 0;
  return limit - std::min(limit, used);
}

uint64_t pageBytes() { return sysconf(_SC_PAGESIZE); }

}  // namespace

int usableCpus() {
  // Linux has at most 8,192.
  std::array<cpu_set_t, 8> allowed{};
  const bool isKnown = sched_getaffinity(getpid(), sizeof allowed, allowed.data()) == 0;
  const long cpus = isKnown ? CPU_COUNT_S(sizeof allowed, allowed.data()) : sysconf(_SC_NPROCESSORS_ONLN);
  return int(std::min<uint64_t>(std::max(cpus, 1L), cgroupLimits().cpus));
}

uint64_t usableMemoryBytes() {
  static const uint64_t bytes = std::min({sysconf(_SC_PHYS_PAGES) * pageBytes(), cgroupLimits().memoryBytes,
                                          softLimit(RLIMIT_AS), softLimit(RLIMIT_DATA)});
  return bytes;
}

uint64_t spareThreads() {
  // `ulimit -u` counts the threads of one user, but Linux tells only the whole system's count: after the slash.
  return std::min(cgroupLimits().spareThreads, spareUnder(RLIMIT_NPROC, "/proc/loadavg", '/', 1, 1));
}

uint64_t addressSpaceLimit() { return softLimit(RLIMIT_AS); }

uint64_t spareAddressBytes() {
  constexpr size_t kSizeField = 0;
  constexpr size_t kDataField = 5;
  return std::min(spareUnder(RLIMIT_AS, "/proc/self/statm", ' ', kSizeField, pageBytes()),
                  spareUnder(RLIMIT_DATA, "/proc/self/statm", ' ', kDataField, pageBytes()));
}

uint64_t spareMemoryBytes() try {
  constexpr std::string_view kField = "MemAvailable:";
  const std::string text = readTextFile("/proc/meminfo");
  const size_t field = text.find(kField);
  const size_t number = field == std::string::npos ? field : text.find_first_not_of(' ', field + kField.size());
  const std::optional<uint64_t> kibibytes =
      number == std::string::npos ? std::nullopt : leadingNumber(std::string_view(text).substr(number));
  return std::min(kibibytes ? *kibibytes * 1024 : kUnlimited, spareAddressBytes());
} catch (const std::bad_alloc&) {
  return kUnlimited;
}

uint64_t spareMappings() {
  const std::optional<uint64_t> limit = leadingNumber(readTextFile("/proc/sys/vm/max_map_count"));
  if (!limit) return kUnlimited;
  return *limit - std::min<uint64_t>(*limit, std::ranges::count(readTextFile("/proc/self/maps"), '\n'));
}

}  // namespace swivel::os
