#pragma once

#include <string>
#include <vector>

#include "tests/support/loader_test.hpp"
#include "tools/client/swapchain.hpp"

namespace swivel::test {

// Opaque, and no two rows or columns alike.
client::Picture noise(uint32_t width, uint32_t height);

// Presents a picture that has the swapchain's extent and an 8-bit RGBA format.
VkResult show(const client::Device& device, const client::Swapchain& swapchain, const client::Picture& picture);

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
