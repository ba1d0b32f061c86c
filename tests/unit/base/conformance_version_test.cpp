#include <gtest/gtest.h>

#include "base/settings.hpp"

namespace swivel {
namespace {

using Version = std::array<uint8_t, 4>;

std::optional<Version> parseVersion(const char* text, std::vector<std::string>& complaints) {
  const auto environment = [&](std::string_view name) { return name == "SWIVEL_CONFORMANCE_VERSION" ? text : nullptr; };
  return parseSettings(environment, complaints).conformanceVersion;
}

TEST(ConformanceVersion, HasUpToFourNumbers) {
  std::vector<std::string> complaints;
  EXPECT_EQ(parseVersion(nullptr, complaints), std::nullopt);
  EXPECT_EQ(parseVersion("", complaints), std::nullopt);
  EXPECT_EQ(parseVersion("1.4.6.255", complaints), (Version{1, 4, 6, 255}));
  EXPECT_EQ(parseVersion(" 1.4\t", complaints), (Version{1, 4, 0, 0}));
  EXPECT_EQ(parseVersion("0", complaints), Version{});
  EXPECT_TRUE(complaints.empty());
}

TEST(ConformanceVersion, ABadOneGetsAnExample) {
  for (const char* text : {"1.4.0.0.0", "1.256", "1..4", ".4", "-1", "1,4", "yes", "1.99999999999999999999"}) {
    std::vector<std::string> complaints;
    EXPECT_EQ(parseVersion(text, complaints), std::nullopt) << text;
    ASSERT_EQ(complaints.size(), 1U) << text;
    EXPECT_NE(complaints[0].find("such as 1.4.0.0"), std::string::npos);
  }
}

}  // namespace
}  // namespace swivel
