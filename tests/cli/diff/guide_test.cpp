#include <sstream>

#include "tests/cli/diff/support.hpp"
#include "tools/lib/client/drivers.hpp"

namespace swivel::test {
namespace {

using BringUpGuide = CommandTest;

// In its console blocks, each "$ " line is run, and the lines that follow must be in the output.
TEST_F(BringUpGuide, ShowsWhatItsCommandsPrint) {
  if (client::lavapipeManifest().empty()) GTEST_SKIP() << "lavapipe is not installed";
  std::istringstream guide(readText(SWIVEL_SOURCE "/docs/bring-up.md"));
  bool inConsole = false;
  int commandCount = 0;
  ShellResult result;
  for (std::string line; std::getline(guide, line);) {
    if (line.starts_with("```")) {
      inConsole = line == "```console";
    } else if (inConsole && line.starts_with("$ ")) {
      ++commandCount;
      result = run(line.substr(2));
      EXPECT_LE(result.status,
                line.starts_with("$ swivel diff") || line.find("swivel compare") != std::string::npos ? 1 : 0)
          << line << "\n"
          << result.output;
    } else if (inConsole) {
      EXPECT_TRUE(result.is(result.status, {line + "\n"}));
    }
  }
  EXPECT_GT(commandCount, 0);
}

}  // namespace
}  // namespace swivel::test
