// Dumps of whole applications, made and compared as a user would.
#include <fmt/core.h>

#include "dump/reader.hpp"
#include "tests/cli/diff/support.hpp"

namespace swivel::test {
namespace {

// Each of its frames is a pass of two draws, a copy and a present.
std::string dumpExample(const std::string& flags, const std::string& approach = "extension") {
  return fmt::format("swivel run --size 64x40 {} -- pre-rotation-example {}", flags, approach);
}

std::string withDisplay(const std::string& commands) { return "xvfb-run -a sh -ec '" + commands + "'"; }

class Runs : public CommandTest {
 protected:
  // Checks that every file that the manifest lists is whole.
  dump::Manifest wholeDump(const std::string& name) const {
    const dump::Reader reader(folder / name);
    for (const dump::Entry& entry : reader.manifest().entries) {
      for (const dump::Output& output : entry.outputs) EXPECT_EQ(dump::hashOf(reader.contentsOf(output)), output.hash);
    }
    return reader.manifest();
  }
};

TEST_F(Runs, VkcubeGivesTheSameDumpAtEveryLevelThreadCountAndTier) {
  if (!isInstalled("vkcube") || !isInstalled("xvfb-run")) GTEST_SKIP() << "vkcube or Xvfb is not installed";
  EXPECT_TRUE(run(withDisplay(R"(cube="vkcube --c 3 --width 201 --height 150 --use_staging"
      SWIVEL_ISA=sse2 SWIVEL_THREADS=1 SWIVEL_TIER=interpret swivel run --dump a --draws 1- -- $cube
      SWIVEL_ISA=avx2 SWIVEL_THREADS=3 SWIVEL_TIER=compile swivel run --dump b --draws 1- -- $cube
      SWIVEL_ISA=avx512 SWIVEL_THREADS=8 SWIVEL_TIER=auto swivel run --dump c --draws 1- -- $cube
      SWIVEL_ISA=avx512 SWIVEL_THREADS=2 SWIVEL_TIER=baseline swivel run --dump d --draws 1- -- $cube
      swivel run --dump poisoned --poison -- $cube
      diff -r a b; diff -r a c; diff -r a d; swivel diff a poisoned)"))
                  .is(0, {"dumped 7 commands and 3 draws in c"}));
  EXPECT_TRUE(run("swivel diff a/000002-color0.raw a --frame 3").is(1)) << "the cube spins";
}

TEST_F(Runs, AGfxreconstructCaptureReplaysToTheSameFrames) {
  if (!isInstalled("gfxrecon-replay") || !isInstalled("vkcube") || !isInstalled("xvfb-run")) {
    GTEST_SKIP() << "GFXReconstruct, vkcube or Xvfb is not installed";
  }
  EXPECT_TRUE(run(withDisplay(R"(
      VK_INSTANCE_LAYERS=VK_LAYER_LUNARG_gfxreconstruct GFXRECON_CAPTURE_FILE=cube.gfxr \
        GFXRECON_CAPTURE_FILE_TIMESTAMP=false swivel run --dump live -- vkcube --c 3 --width 90 --height 60
      swivel run --dump replayed -- gfxrecon-replay -m rebind --wsi headless cube.gfxr
      swivel diff live replayed --image frame)"))
                  .is(0, {"are the same: 3 commands"}));
}

TEST_F(Runs, DiffNamesTheFirstCommandAndDrawThatDiffer) {
  const std::string flags = "--orientation 90 --limit 2 ";
  ASSERT_TRUE(run(dumpExample(flags + "--dump a --draws 2-", "by-hand") + " && " +
                  dumpExample(flags + "--dump b", "scissor") + " && " +
                  dumpExample(flags + "--dump c --draws 1-", "by-hand"))
                  .is(0));
  EXPECT_TRUE(run("swivel diff a b")
                  .is(1, {"first difference: command 1 (vkCmdBeginRenderPass, frame 1)", "--commands 1 --draws 1-2",
                          "swivel trace --native --pixel", "differences in 6 of 6 commands"}));
  EXPECT_TRUE(run("swivel diff a c").is(0, {"6 commands and 3 draws"}));
  EXPECT_TRUE(
      run("cp c/000001-draw000001-color0.raw c/000004-draw000004-color0.raw && swivel diff a c")
          .is(1, {"first difference: draw 4 of command 4 (vkCmdDraw, frame 2)", "does not match the manifest's hash"}));
}

TEST_F(Runs, ARotatedDumpEqualsTheUprightOneTurned) {
  ASSERT_TRUE(run(dumpExample("--limit 1 --dump a --frames shown") + " && " +
                  dumpExample("--limit 1 --dump b --orientation 270"))
                  .is(0));
  EXPECT_TRUE(run("swivel diff a b").is(1, {"B's 270", "rotated 270 degrees"}));
  EXPECT_TRUE(run("swivel diff a b --upright --command 1 && swivel diff b shown/frame-0001.png --upright").is(0));
}

TEST_F(Runs, RangesAndSkippedFramesLeaveNumbersAlone) {
  EXPECT_TRUE(
      run(dumpExample("--dump a --skip 1 --limit 2 --commands 2-7 --draws 1-3")).is(0, {"4 commands and 1 draw in a"}));
  const dump::Manifest manifest = wholeDump("a");
  EXPECT_EQ(manifest.status, dump::Status::Complete);
  EXPECT_EQ(manifest.entries.front().order(), (std::pair<int64_t, int64_t>(4, 3)));
  EXPECT_EQ(manifest.entries.back().frame, 3);
  EXPECT_TRUE(run(dumpExample("--dump a --commands 9-2")).is(2, {"a range such as 5-9"}));
}

TEST_F(Runs, ANewDumpReplacesAnOldOneButNothingElse) {
  const std::string twice = "pre-rotation-example extension; pre-rotation-example by-hand";
  EXPECT_TRUE(run("swivel run --size 8x8 --limit 2 --dump a -- sh -c '" + twice + "'")
                  .is(0, {"6 commands in a,", "6 commands in a/process-2"}));
  EXPECT_TRUE(
      run("cp -r a b && swivel diff a b && rm -r b/process-2 && swivel diff a b").is(1, {"only a has process-2"}));
  ASSERT_TRUE(run("touch a/notes.txt a/000001-color0-board.raw a/shaders/mine.glsl").is(0));
  // Through the variable alone, this time.
  ASSERT_TRUE(run("SWIVEL_DUMP=a " + dumpExample("--limit 1") + " && " + dumpExample("--limit 1 --dump fresh")).is(0));
  EXPECT_TRUE(run("rm a/notes.txt a/000001-color0-board.raw a/shaders/mine.glsl && diff -r a fresh").is(0));

  ASSERT_TRUE(run("mkdir mine && echo {} > mine/manifest.json").is(0));
  EXPECT_TRUE(run(dumpExample("--limit 1 --dump mine")).is(2, {"mine/manifest.json is not a dump's"}));
  EXPECT_TRUE(
      run("SWIVEL_DUMP=mine " + dumpExample("--limit 1")).is(0, {"nothing is dumped, but the application goes on"}));
  EXPECT_EQ(readText(folder / "mine/manifest.json"), "{}\n");
  EXPECT_TRUE(run("swivel run --dump none -- true").is(2, {"there is no dump"}));
}

TEST_F(Runs, ACrashLeavesADumpThatCanBeRead) {
  const std::string crash =
      "pre-rotation-example extension & until test -e a/000007-color0.raw || ! kill -0 $!; do sleep 0.01; done; "
      "kill -KILL $!; wait $!";
  EXPECT_TRUE(run("swivel run --size 64x40 --limit 0 --dump a -- sh -c '" + crash + "'")
                  .is(137, {"a is unfinished after command", "crashed"}));
  EXPECT_GE(wholeDump("a").entries.size(), 6U);
  EXPECT_TRUE(run(dumpExample("--limit 2 --dump b") + " && swivel diff a b --frame 2").is(0, {"a is unfinished"}));
}

// To the driver, a limit on the size of files is a disk that fills in the middle of a write.
TEST_F(Runs, AFullDiskStopsTheDumpButNotTheApplication) {
  // The manifest is the first file to reach this limit, and a picture is the first to reach the next.
  EXPECT_TRUE(
      run("ulimit -f 40; " + dumpExample("--limit 30 --dump a --frames shown"))
          .is(2, {"the dump stops after command", "manifest.json: File too large", "saved 30 frames", "cut short"}));
  const dump::Manifest manifest = wholeDump("a");
  EXPECT_EQ(manifest.reason, "File too large");
  EXPECT_GE(manifest.entries.size(), 9U);
  EXPECT_TRUE(run(fmt::format("test $(ls a/*.raw | wc -l) = {}", manifest.entries.size())).is(0));
  EXPECT_TRUE(run("swivel diff a a").is(2, {"agree as far as they go"}));
  EXPECT_TRUE(run(dumpExample("--limit 30 --dump whole") + " && swivel diff whole a").is(1, {"it is missing from a"}));

  EXPECT_TRUE(run("ulimit -f 40; swivel run --limit 1 --dump b -- pre-rotation-example extension")
                  .is(2, {"color0.raw: File too large"}));
  EXPECT_TRUE(run("ls b/*.raw").is(2));
  EXPECT_EQ(wholeDump("b").status, dump::Status::Stopped);
}

}  // namespace
}  // namespace swivel::test
