// For tests that run programs as a user would.
#pragma once

#include <gtest/gtest.h>

#include <string>
#include <vector>

namespace swivel::test {

class ScratchFolder {
 public:
  ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ~ScratchFolder();
  std::string operator/(const std::string& name) const { return path_ + "/" + name; }

 private:
  std::string path_;
};

struct ShellResult {
  int status = 0;
  std::string output;

  testing::AssertionResult is(int expectedStatus, const std::vector<std::string>& expectedTexts = {}) const;
};

// Runs a command in the folder, with the build's programs on the path.
ShellResult shell(const ScratchFolder& folder, const std::string& command);
bool isInstalled(const std::string& program);
std::string readText(const std::string& path);

}  // namespace swivel::test
