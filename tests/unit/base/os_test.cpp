#include <gtest/gtest.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>

#include "base/os/file.hpp"
#include "base/os/library.hpp"
#include "base/os/memory.hpp"

namespace swivel::os {
namespace {

class OsFile : public testing::Test {
 protected:
  void SetUp() override { ASSERT_TRUE(makeFolder(folder_, true)); }
  void TearDown() override { std::filesystem::remove_all(folder_); }

  std::string contents() const {
    std::string text(100, '\0');
    text.resize(File(path_).read(std::as_writable_bytes(std::span(text))).value());
    return text;
  }

  const std::string folder_ = testing::TempDir() + "swivel-os-" + std::to_string(getpid());
  const std::string path_ = folder_ + "/file";
};

TEST_F(OsFile, WritesAppendsAndTruncates) {
  ASSERT_TRUE(File(path_, {.write = true}).write("abc"));
  ASSERT_TRUE(File(path_, {.write = true, .append = true}).write("def"));
  ASSERT_TRUE(File(path_, {.write = true}).writeAt(1, std::as_bytes(std::span("XY", 2))));
  EXPECT_EQ(contents(), "aXYdef");
  ASSERT_TRUE(File(path_, {.write = true}).truncate(2));
  EXPECT_EQ(contents(), "aX");
  EXPECT_EQ(File(path_, {.write = true, .truncate = true}).status().value().bytes, 0U);
}

TEST_F(OsFile, AFailureLeavesItsReason) {
  const auto reasonFor = [](const std::string& path, OpenMode mode) { return File(path, mode) ? 0 : errno; };
  EXPECT_EQ(reasonFor(path_, {}), ENOENT);
  EXPECT_EQ(reasonFor(path_, {.write = true, .mustBeNew = true}), 0);
  EXPECT_EQ(reasonFor(path_, {.write = true, .mustBeNew = true}), EEXIST);
  EXPECT_EQ(reasonFor(path_, {.mustBeFolder = true}), ENOTDIR);
  std::filesystem::create_symlink(path_, folder_ + "/link");
  EXPECT_EQ(reasonFor(folder_ + "/link", {.refuseSymlink = true}), ELOOP);
}

TEST_F(OsFile, IsPrivateUntilOthersMayWrite) {
  ASSERT_TRUE(File(path_, {.write = true, .ownerOnly = true}));
  EXPECT_TRUE(statusOf(path_).value().isPrivate);
  chmod(path_.c_str(), 0620);
  EXPECT_FALSE(statusOf(path_).value().isPrivate);
}

TEST_F(OsFile, NeverReplacesAClosedStandardStream) {
  const int input = dup(STDIN_FILENO);
  close(STDIN_FILENO);
  EXPECT_GT(File(path_, {.write = true}).descriptor(), STDERR_FILENO);
  dup2(input, STDIN_FILENO);
  close(input);
}

TEST(OsMapping, StartsZeroedMovesAndMayBeRefused) {
  Mapping first(10000);
  ASSERT_EQ(first.size(), 10000U);
  EXPECT_EQ(first.data()[9999], std::byte{0});
  first.data()[9999] = std::byte{7};
  const Mapping second = std::exchange(first, {});
  EXPECT_FALSE(first);
  EXPECT_EQ(second.data()[9999], std::byte{7});
  EXPECT_FALSE(Mapping(size_t{1} << 62));
}

TEST(OsLibrary, FindsSymbolsOrSaysWhatIsMissing) {
  EXPECT_EQ(Library("libm.so.6").find<double(double)>("cbrt")(8), 2);
  const Library missing("libswivel-missing.so");
  EXPECT_FALSE(missing);
  EXPECT_NE(Library::lastError().find("libswivel-missing.so"), std::string::npos);
  EXPECT_EQ(missing.find<void()>("malloc"), nullptr);
}

}  // namespace
}  // namespace swivel::os
