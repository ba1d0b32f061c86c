#include "jit/disk_cache.hpp"

#include <gtest/gtest.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>

#include <csignal>
#include <filesystem>
#include <fstream>

#include "base/cache_folder.hpp"
#include "base/function_ref.hpp"
#include "base/os/library.hpp"

namespace swivel::jit {
namespace {

pid_t startProcess(FunctionRef<bool()> succeeds) {
  const pid_t child = fork();
  if (child == 0) _exit(succeeds() ? 0 : 1);
  return child;
}

int statusOf(pid_t child) {
  int status = -1;
  waitpid(child, &status, 0);
  return status;
}

class DiskCacheTest : public testing::Test {
 protected:
  ~DiskCacheTest() override { std::filesystem::remove_all(root); }

  const std::string root = testing::TempDir() + "swivel-cache-" + std::to_string(getpid());
  const std::string folder = root + "/nested";
  const DiskCache cache{folder, 1000};
  const Digest key = digestOf(1);
};

TEST_F(DiskCacheTest, GivesBackWhatWasAdded) {
  EXPECT_EQ(cache.find(key), std::nullopt);
  cache.add(key, "code");
  EXPECT_EQ(cache.find(key), "code");
  EXPECT_EQ(std::filesystem::status(folder).permissions(), std::filesystem::perms::owner_all);
  EXPECT_EQ(std::filesystem::status(cache.pathOf(key)).permissions(), std::filesystem::perms(0600));
  EXPECT_FALSE(os::ownBuildId().empty());
}

TEST_F(DiskCacheTest, IgnoresDamagedAndMisplacedEntries) {
  cache.add(key, "some code");
  std::filesystem::copy(cache.pathOf(key), cache.pathOf(digestOf(2)));
  EXPECT_EQ(cache.find(digestOf(2)), std::nullopt);
  std::fstream(cache.pathOf(key), std::ios::in | std::ios::out) << "S";
  EXPECT_EQ(cache.find(key), std::nullopt);
  std::filesystem::resize_file(cache.pathOf(key), 3);
  EXPECT_EQ(cache.find(key), std::nullopt);
}

TEST_F(DiskCacheTest, IgnoresAFolderThatOthersCanWrite) {
  cache.add(key, "code");
  chmod(folder.c_str(), 0777);
  EXPECT_EQ(inspectCache(folder).problem, "another user owns it or can write to it");
  EXPECT_EQ(cache.find(key), std::nullopt);
}

TEST_F(DiskCacheTest, DropsItsOldestEntriesAndNothingElse) {
  cache.add(key, std::string(400, 'a'));
  std::filesystem::last_write_time(cache.pathOf(key), std::filesystem::last_write_time(folder) - std::chrono::hours(1));
  std::ofstream(folder + "/notes") << std::string(2000, 'n');
  for (const int other : {2, 3}) cache.add(digestOf(other), std::string(400, 'b'));
  EXPECT_EQ(cache.find(key), std::nullopt);
  EXPECT_TRUE(cache.find(digestOf(2)) && cache.find(digestOf(3)));
  EXPECT_TRUE(std::filesystem::exists(folder + "/notes"));
}

TEST_F(DiskCacheTest, NoticesEveryChangedBit) {
  const std::string entry = encodeCacheEntry(key, "code");
  for (size_t bit = 0; bit < 8 * entry.size(); ++bit) {
    std::string damaged = entry;
    damaged[bit / 8] = char(damaged[bit / 8] ^ 1 << bit % 8);
    EXPECT_EQ(decodeCacheEntry(key, damaged), std::nullopt) << bit;
  }
}

// The cache holds only some of the entries, so the processes also drop each other's.
TEST_F(DiskCacheTest, IsSharedByProcessesThatOnlyEverSeeWholeEntries) {
  const auto codeOf = [](int number) { return std::string(200 + number, char('a' + number)); };
  std::array<pid_t, 4> children{};
  for (pid_t& child : children) {
    child = startProcess([&] {
      for (int turn = 0; turn < 200; ++turn) {
        const int number = (turn + getpid()) % 7;
        cache.add(digestOf(number), codeOf(number));
        if (cache.find(digestOf(turn % 7)).value_or(codeOf(turn % 7)) != codeOf(turn % 7)) return false;
      }
      return true;
    });
  }
  for (const pid_t child : children) EXPECT_EQ(statusOf(child), 0);
  cache.add(key, "code");
  EXPECT_EQ(cache.find(key), "code");
  EXPECT_LE(inspectCache(folder).bytes, 1000U);
}

// A limit on file sizes kills the writer inside write().
TEST_F(DiskCacheTest, KeepsTheOldEntryIfAWriterIsKilledAndDropsWhatThatLeft) {
  cache.add(key, "old code");
  const int status = statusOf(startProcess([&] {
    const rlimit nothing{};
    setrlimit(RLIMIT_CORE, &nothing);
    setrlimit(RLIMIT_FSIZE, &nothing);
    std::signal(SIGXFSZ, SIG_DFL);
    cache.add(key, "new code");
    return false;
  }));
  EXPECT_TRUE(WIFSIGNALED(status) && WTERMSIG(status) == SIGXFSZ);
  EXPECT_EQ(cache.find(key), "old code");

  const std::vector<CacheFile> files = listCacheFiles(folder);
  EXPECT_EQ(files.size(), 2U);
  for (const CacheFile& file : files) {
    std::filesystem::last_write_time(file.path, std::filesystem::last_write_time(folder) - std::chrono::hours(1));
  }
  for (const int other : {2, 3}) cache.add(digestOf(other), std::string(600, 'b'));
  EXPECT_EQ(inspectCache(folder).entries, 1U);
}

TEST_F(DiskCacheTest, IsOnlyAMissUnderAReadOnlyHome) {
  std::filesystem::create_directories(root);
  chmod(root.c_str(), 0555);
  // Permissions do not bind the superuser.
  const auto becomeOrdinary = [] {
    constexpr uid_t kNobody = 65534;
    return geteuid() != 0 || setuid(kNobody) == 0;
  };
  if (statusOf(startProcess(becomeOrdinary)) != 0) GTEST_SKIP() << "there is no user here but the superuser";
  const pid_t child = startProcess([&] {
    if (!becomeOrdinary()) return false;
    cache.add(key, "code");
    return !cache.find(key) && inspectCache(folder).problem == "it cannot be made";
  });
  EXPECT_EQ(statusOf(child), 0);
}

}  // namespace
}  // namespace swivel::jit
