#include "base/os/cgroup.hpp"

#include <algorithm>

#include "base/text_file.hpp"

namespace swivel::os {
namespace {

using Words = std::vector<std::string_view>;

bool contains(const Words& words, std::string_view word) { return std::ranges::find(words, word) != words.end(); }

// mountinfo writes a space in a path as \040, and so on.
std::string unescaped(std::string_view path) {
  std::string result;
  for (size_t i = 0; i < path.size(); ++i) {
    const auto octalDigit = [&] { return path[++i] - '0'; };
    if (path[i] == '\\' && i + 3 < path.size()) {
      int code = 0;
      for (int digit = 0; digit < 3; ++digit) code = code * 8 + octalDigit();
      result += char(code);
    } else {
      result += path[i];
    }
  }
  return result;
}

class Groups {
 public:
  explicit Groups(const std::string& root)
      : root_(root),
        memberships_(readTextFile(root + "/proc/self/cgroup")),
        mounts_(readTextFile(root + "/proc/self/mountinfo")) {}

  // The folders of the process's group and of those above it that are in view. A controller's name picks a v1
  // hierarchy, and an empty one v2's.
  std::vector<std::string> folders(std::string_view controller) const {
    const std::optional<std::string_view> own = ownGroup(controller);
    if (!own) return {};
    const Words path = split(*own, '/');
    std::vector<std::string> result;
    // ID PARENT DEVICE ROOT MOUNT_POINT OPTIONS [TAG...] - TYPE SOURCE SUPER_OPTIONS
    for (const std::string_view line : split(mounts_, '\n')) {
      if (line.find(controller.empty() ? " - cgroup2 " : " - cgroup ") == std::string_view::npos) continue;
      const Words fields = split(line, ' ');
      if (fields.size() < 9 || !(controller.empty() || contains(split(fields.back(), ','), controller))) continue;
      // A container's mount shows only the part of the hierarchy below ROOT.
      const std::string mountRoot = unescaped(fields[3]);
      const Words top = split(mountRoot, '/');
      const auto [unmatched, below] = std::ranges::mismatch(top, path);
      if (unmatched != top.end() || std::find(below, path.end(), "..") != path.end()) continue;
      result.push_back(root_ + unescaped(fields[4]) + '/');
      for (auto name = below; name != path.end(); ++name) result.push_back(result.back() + std::string(*name) + '/');
    }
    return result;
  }

 private:
  // ID:CONTROLLERS:PATH
  std::optional<std::string_view> ownGroup(std::string_view controller) const {
    for (std::string_view line : split(memberships_, '\n')) {
      line.remove_prefix(line.find(':') + 1);
      const size_t colon = line.find(':');
      if (colon == std::string_view::npos) continue;
      const Words controllers = split(line.substr(0, colon), ',');
      if (controller.empty() ? controllers.empty() : contains(controllers, controller)) return line.substr(colon + 1);
    }
    return std::nullopt;
  }

  std::string root_;
  std::string memberships_;
  std::string mounts_;
};

// v2 writes no limit as "max", and v1 as -1 or a huge number.
uint64_t limitIn(std::string_view text) { return leadingNumber(text).value_or(kUnlimited); }

uint64_t cpusOf(std::string_view quotaText, std::string_view periodText) {
  const uint64_t quota = leadingNumber(quotaText).value_or(0);
  const uint64_t period = leadingNumber(periodText).value_or(0);
  return quota == 0 || period == 0 ? kUnlimited : (quota - 1) / period + 1;
}

uint64_t spareThreadsIn(const std::string& folder) {
  const uint64_t most = limitIn(readTextFile(folder + "pids.max"));
  if (most == kUnlimited) return kUnlimited;
  return most - std::min(most, leadingNumber(readTextFile(folder + "pids.current")).value_or(0));
}

// It covers the groups above, even those out of view.
uint64_t hierarchicalMemoryLimit(const std::string& folder) {
  constexpr std::string_view kKey = "hierarchical_memory_limit ";
  const std::string statistics = readTextFile(folder + "memory.stat");
  const size_t found = statistics.find(kKey);
  return found == std::string::npos ? kUnlimited : limitIn(std::string_view(statistics).substr(found + kKey.size()));
}

void lower(uint64_t& limit, uint64_t bound) { limit = std::min(limit, bound); }

}  // namespace

CgroupLimits readCgroupLimits(const std::string& root) {
  const Groups groups(root);
  CgroupLimits limits;
  for (const std::string& folder : groups.folders("")) {
    const std::string cpu = readTextFile(folder + "cpu.max");
    if (const Words words = split(cpu, ' '); words.size() == 2) lower(limits.cpus, cpusOf(words[0], words[1]));
    for (const char* file : {"memory.max", "memory.high"})
      lower(limits.memoryBytes, limitIn(readTextFile(folder + file)));
    lower(limits.spareThreads, spareThreadsIn(folder));
  }
  for (const std::string& folder : groups.folders("cpu"))
    lower(limits.cpus, cpusOf(readTextFile(folder + "cpu.cfs_quota_us"), readTextFile(folder + "cpu.cfs_period_us")));
  const std::vector<std::string> memoryFolders = groups.folders("memory");
  for (const std::string& folder : memoryFolders)
    lower(limits.memoryBytes, limitIn(readTextFile(folder + "memory.limit_in_bytes")));
  if (!memoryFolders.empty()) lower(limits.memoryBytes, hierarchicalMemoryLimit(memoryFolders.back()));
  for (const std::string& folder : groups.folders("pids")) lower(limits.spareThreads, spareThreadsIn(folder));
  return limits;
}

}  // namespace swivel::os
