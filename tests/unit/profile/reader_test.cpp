#include <fmt/core.h>
#include <gtest/gtest.h>

#include "icd/profile/profile.hpp"

namespace swivel::icd::profile {
namespace {

using Numbers = std::vector<Number>;

Numbers limitOf(const std::string& name, const std::string& value) {
  const std::string text = fmt::format(R"({{"capabilities": {{"a": {{"properties": {{"{}": {}}}}}}},
      "profiles": {{"p": {{"api-version": "1.1", "capabilities": ["a"]}}}}}})",
                                       name, value);
  return parseProfile(text, "", "").statedLimits.at(name);
}

TEST(ProfileReader, NumbersMayBeText) {
  EXPECT_EQ(limitOf("maxMemoryAllocationSize", R"("0x40000000")"), Numbers{1 << 30});
  EXPECT_EQ(limitOf("minTexelOffset", R"("-8")"), Numbers{-8});
  EXPECT_EQ(limitOf("pointSizeRange", R"(["1", "511.5"])"), (Numbers{1, 511.5}));
}

TEST(ProfileReader, TextThatOnlyStartsAsANumberIsRefused) {
  for (const char* value : {R"("4 GiB")", R"("0x")", R"("0x1g")"}) {
    EXPECT_THROW(limitOf("maxMemoryAllocationSize", value), std::runtime_error) << value;
  }
}

TEST(ProfileReader, FlagsAreNamesOrANumber) {
  for (const char* value : {R"(["VK_SAMPLE_COUNT_1_BIT", "VK_SAMPLE_COUNT_4_BIT"])", "5", "5.0", R"("5")"}) {
    EXPECT_EQ(limitOf("framebufferColorSampleCounts", value), Numbers{5}) << value;
  }
}

}  // namespace
}  // namespace swivel::icd::profile
