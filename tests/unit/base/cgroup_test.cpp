// The reader of cgroups, on folders laid out as Linux lays out /proc and /sys.
#include "base/os/cgroup.hpp"

#include <gtest/gtest.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>

namespace swivel::os {
namespace {

namespace fs = std::filesystem;

constexpr const char* kV2Mount =
    "22 1 8:1 / / rw - ext4 /dev/sda1 rw\n"
    "30 22 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n";

class Cgroups : public testing::Test {
 protected:
  ~Cgroups() override { fs::remove_all(root_); }

  void write(const std::string& path, const std::string& text) const {
    fs::create_directories((root_ / path).parent_path());
    std::ofstream(root_ / path) << text << '\n';
  }
  void join(const std::string& groups, const std::string& mounts) const {
    write("proc/self/cgroup", groups);
    write("proc/self/mountinfo", mounts);
  }
  void expect(uint64_t cpus, uint64_t memoryBytes, uint64_t spareThreads = kUnlimited) const {
    const CgroupLimits limits = readCgroupLimits(root_);
    EXPECT_EQ(limits.cpus, cpus);
    EXPECT_EQ(limits.memoryBytes, memoryBytes);
    EXPECT_EQ(limits.spareThreads, spareThreads);
  }

 private:
  fs::path root_ = fs::temp_directory_path() / ("swivel-cgroup-test-" + std::to_string(getpid()));
};

TEST_F(Cgroups, AContainerWithItsOwnNamespace) {
  join("0::/", kV2Mount);
  write("sys/fs/cgroup/memory.max", "536870912");
  write("sys/fs/cgroup/pids.max", "100");
  write("sys/fs/cgroup/pids.current", "7");
  for (const auto& [quota, cpus] : {std::pair{"1000", 1}, {"100000", 1}, {"150000", 2}, {"400000", 4}}) {
    write("sys/fs/cgroup/cpu.max", quota + std::string(" 100000"));
    expect(cpus, 512 << 20, 93);
  }
}

TEST_F(Cgroups, TheTightestOfTheNestedGroupsCounts) {
  join("0::/pods/pod:1/app", kV2Mount);
  write("sys/fs/cgroup/pods/cpu.max", "150000 50000");
  write("sys/fs/cgroup/pods/memory.max", "9000");
  write("sys/fs/cgroup/pods/pod:1/cpu.max", "max 100000");
  write("sys/fs/cgroup/pods/pod:1/memory.high", "7000");
  write("sys/fs/cgroup/pods/pod:1/app/cpu.max", "800000 100000");
  write("sys/fs/cgroup/pods/pod:1/app/memory.max", "max");
  write("sys/fs/cgroup/pods/another/cpu.max", "100000 100000");
  expect(3, 7000);
}

// Docker without a cgroup namespace mounts the container's own group, and /proc still gives the host's path to it.
TEST_F(Cgroups, Version1WithPartOfEachHierarchyMounted) {
  join("5:cpuset:/\n4:memory:/docker/a b/job\n3:cpu,cpuacct:/docker/a b/job\n2:pids:/docker/a b\n0::/",
       "31 30 0:27 / /sys/fs/cgroup/cpuset rw - cgroup cgroup rw,cpuset\n"
       "32 30 0:28 /docker/a\\040b /sys/fs/cgroup/cpu,cpuacct ro master:9 - cgroup cgroup rw,cpu,cpuacct\n"
       "33 30 0:29 /docker/a\\040b /my\\040memory ro - cgroup cgroup rw,memory\n"
       "34 30 0:30 /docker/a\\040b /sys/fs/cgroup/pids ro - cgroup cgroup rw,pids\n"
       "35 30 0:31 / /sys/fs/cgroup/unified rw - cgroup2 cgroup2 rw");
  write("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "250000");
  write("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000");
  write("sys/fs/cgroup/cpu,cpuacct/job/cpu.cfs_quota_us", "-1");
  write("sys/fs/cgroup/cpu,cpuacct/job/cpu.cfs_period_us", "100000");
  write("my memory/memory.limit_in_bytes", "9223372036854771712");
  write("my memory/job/memory.limit_in_bytes", "8192");
  write("sys/fs/cgroup/pids/pids.max", "10");
  write("sys/fs/cgroup/pids/pids.current", "12");
  expect(3, 8192, 0);
  write("my memory/job/memory.stat", "rss 5\nhierarchical_memory_limit 4096\nhierarchical_memsw_limit 1");
  expect(3, 4096, 0);
}

TEST_F(Cgroups, AGroupThatTheProcessIsNotInSetsNoLimit) {
  write("sys/fs/cgroup/cpu.max", "100000 100000");
  join("0::/../elsewhere", kV2Mount);
  expect(kUnlimited, kUnlimited);
  join("0::/docker/abc", "30 22 0:26 /docker/ab /sys/fs/cgroup rw - cgroup2 cgroup2 rw");
  expect(kUnlimited, kUnlimited);
}

TEST_F(Cgroups, MissingAndSenselessFilesSetNoLimit) {
  expect(kUnlimited, kUnlimited);
  join("nonsense\n0::/", std::string(" - cgroup2 \n") + kV2Mount);
  for (const char* text : {"", "max", "100000 0", "many cpus"}) {
    write("sys/fs/cgroup/cpu.max", text);
    write("sys/fs/cgroup/memory.max", "99999999999999999999999");
    expect(kUnlimited, kUnlimited);
  }
}

}  // namespace
}  // namespace swivel::os
