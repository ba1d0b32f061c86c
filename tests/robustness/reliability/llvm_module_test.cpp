// The LLVM module is loaded late, when the process may have changed.
#include <dlfcn.h>
#include <gtest/gtest.h>

#include <filesystem>

#include "tests/robustness/reliability/support/child.hpp"
#include "tests/robustness/reliability/support/workloads.hpp"
#include "tools/lib/client/installation.hpp"

namespace swivel::test {
namespace {

namespace fs = std::filesystem;

TEST(LlvmModule, IsFoundAfterTheWorkingFolderHasChanged) {
  const fs::path folder = fs::path(client::installation().manifest).parent_path();
  const fs::path module = folder / "libvulkan_swivel_llvm.so";
  if (!fs::exists(module)) GTEST_SKIP() << "this build has no LLVM module";
  inChild([&] {
    setenv("SWIVEL_TIER", "compile", 1);
    const client::DeviceOptions options = workloadOptions();
    // As the loader does for a manifest that is named by a relative path.
    fs::current_path(folder);
    ASSERT_TRUE(dlopen("./libvulkan_swivel.so", RTLD_LAZY));
    const client::Device device(options);
    fs::current_path("/");
    EXPECT_FALSE(dlopen(module.c_str(), RTLD_LAZY | RTLD_NOLOAD));
    computeSums(device, 0);
    EXPECT_TRUE(dlopen(module.c_str(), RTLD_LAZY | RTLD_NOLOAD));
  });
}

}  // namespace
}  // namespace swivel::test
