#include "tests/support/shell/shell.hpp"

#include <filesystem>
#include <fstream>

#include "tools/lib/launcher/process.hpp"

namespace swivel::test {

ScratchFolder::ScratchFolder() : path_(testing::TempDir() + "swivel test XXXXXX") {
  if (!mkdtemp(path_.data())) throw std::runtime_error("cannot make " + path_);
}

ScratchFolder::~ScratchFolder() { std::filesystem::remove_all(path_); }

testing::AssertionResult ShellResult::is(int expectedStatus, const std::vector<std::string>& expectedTexts) const {
  if (status != expectedStatus) return testing::AssertionFailure() << "status " << status << " after:\n" << output;
  for (const std::string& text : expectedTexts) {
    if (output.find(text) == std::string::npos) return testing::AssertionFailure() << text << " is not in:\n" << output;
  }
  return testing::AssertionSuccess();
}

ShellResult shell(const ScratchFolder& folder, const std::string& command) {
  const std::string built = std::filesystem::read_symlink("/proc/self/exe").parent_path();
  // A cross build has scripts that start its programs.
  const std::string programs = built + "/../emulated:" + built;
  const launcher::Program program{.command = {"sh", "-c", "cd \"$0\" && " + command, folder / "."},
                                  .variables = {{"PATH", programs + ":" + std::getenv("PATH")}},
                                  .log = folder / "shell.txt"};
  return {launcher::runProgram(program, [] { return false; }).status(), readText(program.log)};
}

bool isInstalled(const std::string& program) { return shell({}, "command -v " + program).status == 0; }

std::string readText(const std::string& path) {
  std::ifstream file(path);
  return {std::istreambuf_iterator<char>(file), {}};
}

}  // namespace swivel::test
