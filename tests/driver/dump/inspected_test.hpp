// This program dumps every command and draw that it runs, and poisons.
#pragma once

#include "dump/reader.hpp"
#include "tests/support/loader_test.hpp"

namespace swivel::test {

using Bytes = std::vector<uint8_t>;

class InspectedTest : public LoaderTest {
 protected:
  // Runs the commands, and gives the entries that they added to the dump.
  std::vector<dump::Entry> dumped(FunctionRef<void(VkCommandBuffer)> record);
  std::string pathOf(const std::string& file) const;
  Bytes contentsOf(const dump::Output& output) const;
};

}  // namespace swivel::test
