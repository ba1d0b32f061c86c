#include "tests/driver/dump/inspected_test.hpp"

#include "tests/support/shell/shell.hpp"

namespace swivel::test {
namespace {

// The driver reads its settings once, so they are made before any test runs.
struct Inspection {
  Inspection() {
    setenv("SWIVEL_DUMP", (folder / "").c_str(), 1);
    setenv("SWIVEL_DUMP_DRAWS", "1-", 1);
    setenv("SWIVEL_POISON", "1", 1);
  }
  ScratchFolder folder;
} const inspection;

}  // namespace

std::vector<dump::Entry> InspectedTest::dumped(FunctionRef<void(VkCommandBuffer)> record) {
  const auto entries = [&] { return dump::Reader(pathOf("")).manifest().entries; };
  const size_t earlier = readText(pathOf(dump::kManifestName)).empty() ? 0 : entries().size();
  device.run(record);
  const std::vector<dump::Entry> all = entries();
  return {all.begin() + ptrdiff_t(earlier), all.end()};
}

std::string InspectedTest::pathOf(const std::string& file) const { return inspection.folder / file; }

Bytes InspectedTest::contentsOf(const dump::Output& output) const {
  const std::string bytes = readText(pathOf(output.file));
  EXPECT_EQ(bytes.size(), output.bytes);
  EXPECT_EQ(dump::hashOf(std::as_bytes(std::span(bytes))), output.hash);
  return {bytes.begin(), bytes.end()};
}

}  // namespace swivel::test
