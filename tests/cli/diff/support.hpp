#pragma once

#include <fstream>

#include "tests/support/shell/shell.hpp"

namespace swivel::test {

// Runs commands in a folder of its own.
class CommandTest : public testing::Test {
 protected:
  ShellResult run(const std::string& command) const { return shell(folder, command); }

  template <typename Bytes>
  void write(const std::string& name, const Bytes& bytes) const {
    std::ofstream(folder / name, std::ios::binary)
        .write(reinterpret_cast<const char*>(bytes.data()), std::streamsize(bytes.size() * sizeof bytes[0]));
  }

  ScratchFolder folder;
};

}  // namespace swivel::test
