#include <fmt/core.h>

#include <algorithm>

#include "check/finding_json.hpp"
#include "tests/support/faulty_programs/catalogue.hpp"
#include "tests/support/shell/shell.hpp"
#include "tools/lib/client/drivers.hpp"

namespace swivel::test {
namespace {

bool has(const std::string& text, const std::string& part) { return text.find(part) != std::string::npos; }

class Faulty : public testing::TestWithParam<size_t> {
 protected:
  ShellResult run(const char* variant) const {
    return shell(folder, fmt::format("VK_DRIVER_FILES='{0}' VK_ICD_FILENAMES='{0}' SWIVEL_STATUS=status SWIVEL_CHECK=1 "
                                     "{1} faulty-programs {2} {3}",
                                     client::swivelManifest(), program.settings, program.name, variant));
  }
  std::vector<check::Finding> findings() const { return check::findingsInStatus(readText(folder / "status")); }

  const faulty::Program& program = faulty::allPrograms()[GetParam()];
  ScratchFolder folder;
};

TEST_P(Faulty, FailsWithItsCulprit) {
  if (program.kind == "subgroup-size" || program.kind == "validation") GTEST_SKIP() << "only `swivel check` finds it";
  const ShellResult result = run("");
  const auto isExpected = [&](const check::Finding& finding) {
    return finding.kind == program.kind && has(describe(finding.culprit), program.culprit) && !finding.fix.empty() &&
           std::ranges::all_of(program.mentions, [&](const std::string& part) { return has(describe(finding), part); });
  };
  EXPECT_TRUE(std::ranges::any_of(findings(), isExpected)) << "no " << program.kind << " fits in:\n" << result.output;
}

TEST_P(Faulty, TwinPasses) {
  const ShellResult result = run("twin");
  EXPECT_TRUE(result.is(0));
  EXPECT_TRUE(findings().empty()) << result.output;
  EXPECT_FALSE(has(readText(folder / "status"), "\nerror ")) << result.output;
}

std::string nameOf(const testing::TestParamInfo<size_t>& info) {
  std::string name = faulty::allPrograms()[info.param].name;
  std::ranges::replace(name, '-', '_');
  return name;
}

INSTANTIATE_TEST_SUITE_P(, Faulty, testing::Range<size_t>(0, faulty::allPrograms().size()), nameOf);

}  // namespace
}  // namespace swivel::test
