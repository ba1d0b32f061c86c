#include "tests/cli/trace/traced.hpp"

#include <fmt/core.h>

#include <fstream>

#include "tests/support/shell/shell.hpp"

namespace swivel::test {
namespace {

class TraceSettings : public testing::Environment {
  void SetUp() override {
    if (std::getenv("SWIVEL_TRACE")) return;
    setenv("SWIVEL_TRACE", (folder_.emplace() / "trace").c_str(), 1);
    setenv("SWIVEL_TRACE_PIXEL", fmt::format("{},{}", kPixelX, kPixelY).c_str(), 1);
  }
  void TearDown() override { folder_.reset(); }

  std::optional<ScratchFolder> folder_;
};

[[maybe_unused]] const testing::Environment* const kSettings = testing::AddGlobalTestEnvironment(new TraceSettings);

}  // namespace

bool TracedTest::usesNativeRules() {
  const char* rules = std::getenv("SWIVEL_RASTER_RULES");
  return rules && rules == std::string("native");
}

std::vector<Json> TracedTest::takePasses() {
  static std::streamoff taken = 0;
  std::ifstream file(std::getenv("SWIVEL_TRACE"));
  file.seekg(taken);
  std::vector<Json> passes;
  for (std::string line; std::getline(file, line); taken += std::streamoff(line.size() + 1)) {
    if (Json entry = Json::parse(line); entry.contains("command")) passes.push_back(std::move(entry));
  }
  return passes;
}

}  // namespace swivel::test
