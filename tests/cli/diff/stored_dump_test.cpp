// A dump of version 1 stays readable for ever, so the one in tests/driver/dump/version-1 must never be made again.
#include <algorithm>

#include "dump/reader.hpp"
#include "tests/cli/diff/support.hpp"

namespace swivel::test {
namespace {

using Bytes = std::vector<uint8_t>;

class StoredDump : public CommandTest {
 protected:
  void SetUp() override { ASSERT_TRUE(run("cp -r '" SWIVEL_SOURCE "/tests/driver/dump/version-1' a").is(0)); }

  // Compares the dump with a copy, after running `damage` in that.
  ShellResult damaged(const std::string& damage) const {
    return run("rm -rf b; cp -r a b; (cd b; " + damage + "); swivel diff a b");
  }
  ShellResult edited(const std::string& script) const { return damaged("sed -i '" + script + "' manifest.json"); }
};

TEST_F(StoredDump, OpensAndSaysWhatItSaid) {
  const dump::Reader reader(folder / "a");
  const std::vector<dump::Entry>& entries = reader.manifest().entries;
  EXPECT_EQ(reader.shortfall(), "");
  ASSERT_EQ(entries.size(), 11U);
  for (const dump::Entry& entry : entries) {
    for (const dump::Output& output : entry.outputs) EXPECT_EQ(dump::hashOf(reader.contentsOf(output)), output.hash);
  }
  const dump::Output& upload = entries[1].outputs.at(0);
  EXPECT_EQ(entries[1].command, "vkCmdCopyBufferToImage2");
  EXPECT_EQ(upload.format, VK_FORMAT_R8G8B8A8_UNORM);
  EXPECT_EQ(upload.region, (NativeRect{3, 4, 5, 7}));
  EXPECT_EQ(upload.whole, (NativeExtent{10, 9}));
  EXPECT_EQ(std::tuple(upload.transform.degrees(), upload.level, upload.layer), std::tuple(90, 1U, 2U));
  EXPECT_EQ(entries[4].outputs.at(1).bufferOffset, 5U);
  EXPECT_EQ(std::tuple(entries[7].number, entries[7].draw, entries[7].labels.size()), std::tuple(8, 1, 4U));
  EXPECT_EQ(std::tuple(entries[9].subpass, entries[9].firstDraw, entries[9].lastDraw), std::tuple(0U, 1, 3));
  EXPECT_EQ(entries[10].outputs.at(0).descriptor->binding, 0U);
  EXPECT_EQ(entries[10].shaders.at(0).stage, "comp");
}

TEST_F(StoredDump, OneOfItsOutputsComparesWithABoardsMemory) {
  // The whole 10x9 level, with a row pitch of 64 and the 2x3 region at (3, 4).
  Bytes board(64 * 9, 0xee);
  for (int byte = 0; byte < 24; ++byte) board[(4 + byte / 4 % 3) * 64 + (4 - byte / 12) * 4 + byte % 4] = byte + 1;
  write("board", board);
  EXPECT_TRUE(run("swivel diff a board --command 2 --pitch 64").is(0, {"only the region"}));
  EXPECT_TRUE(run("swivel diff board a/000002-region0-level1-layer2.raw --pitch 64").is(0));
  EXPECT_TRUE(
      run("swivel diff a board --command 2 --pitch 64 --format bgra8").is(1, {"the first is (3, 4)", "red and blue"}));
  EXPECT_TRUE(
      run("swivel diff a/manifest.json a/000002-region0-level1-layer2.png --command 2").is(0, {"has none: alpha"}));
  write("bytes", Bytes{9, 10, 12});
  EXPECT_TRUE(
      run("swivel diff a bytes --command 5 --image region1").is(1, {"1 of 3 bytes differ; the first is byte 2"}));
  EXPECT_TRUE(run("swivel diff a bytes --command 5 --image depth").is(2, {"wrote no \"depth\", but region0, region1"}));
  EXPECT_TRUE(run("swivel diff a a --command 12").is(2, {"no such command; it has commands 1 to 9"}));
}

TEST_F(StoredDump, LabelsReachTheTerminalAsText) {
  EXPECT_TRUE(
      damaged("cp 000008-color0.raw 000008-draw000001-color0.raw").is(1, {R"("queue > ../<b>"a"</b>\\x0a > caf)"}));
  EXPECT_EQ(dump::printable("\x1b[2J \xc2\x9b \xc0\xaf \xed\xa0\x80 é😀\xf0"),
            R"(\x1b[2J \xc2\x9b \xc0\xaf \xed\xa0\x80 é😀\xf0)");
}

TEST_F(StoredDump, ToleratesWhatEditorsAndLaterWritersAdd) {
  EXPECT_TRUE(edited(R"(1s/^/\xef\xbb\xbf/; s/$/\r/; s/"frame":/"later":[{}], &/)").is(0));
}

TEST_F(StoredDump, DamageGetsAMessageThatNamesTheCause) {
  const std::string file = "000001-region0-level1-layer2.raw";
  const std::pair<ShellResult, const char*> cases[] = {
      {edited(R"(s/"version":1/"version":2/; s/"commands"/"frames"/)"),
       "it has version 2, but this Swivel reads up to version 1"},
      {edited("s/swivel-dump/other/"), "not a Swivel dump's manifest"},
      {edited("3s/:/;/"), "not valid JSON, at line 3"},
      {edited(R"(2s/"width":3/"width":4000000000/)"),
       "commands[0].outputs[0].width must be a whole number from 1 to 5"},
      {edited(R"(2s/"bytes":24/"bytes":20/)"), "bytes must be 24"},
      {edited(R"(2s/"hash"/"hush"/)"), "commands[0].outputs[0].hash is missing"},
      {edited(R"(s|"file":"|&../a/|)"), "file must be a file's name in the dump's own folder"},
      {edited(R"(s|"file":"|&/|)"), "file must be a file's name in the dump's own folder"},
      {damaged("ln -sf ../a/" + file), "it is a symbolic link"},
      {damaged("rm " + file + "; mkfifo " + file), "it is not a regular file"},
      {damaged("rm " + file), "layer2.raw: No such file"},
      {damaged("truncate -s 10 " + file), "it is truncated: it has 10 bytes, but the manifest says 24"},
      {damaged("echo >> " + file), "it is too large: it has 25 bytes"},
      {damaged("truncate -s 1G manifest.json"), "it is too large"},
      {damaged(": > manifest.json"), "it is empty"},
      {damaged("yes [ | head -99999 > manifest.json"), "nested too deeply"}};
  for (const auto& [result, message] : cases) EXPECT_TRUE(result.is(2, {message}));
}

TEST_F(StoredDump, AManifestCutAnywhereGivesItsWholeEntries) {
  const std::string text = readText(folder / "a/manifest.json");
  const size_t firstEntry = text.find("\n{") + 2;
  for (size_t size = firstEntry; size < text.rfind('}'); size += 7) {
    const std::string_view cut = std::string_view(text).substr(0, size);
    const dump::Manifest manifest = dump::parseManifest(cut);
    EXPECT_EQ(manifest.reason, "its manifest is truncated");
    const size_t started = std::ranges::count(cut, '\n');
    EXPECT_TRUE(manifest.entries.size() == started - 1 || manifest.entries.size() == started) << size;
  }
  EXPECT_TRUE(damaged("truncate -s 900 manifest.json")
                  .is(1, {"b stops after command 2: its manifest is truncated", "missing from b"}));
}

}  // namespace
}  // namespace swivel::test
