// `swivel trace`, as a user runs it.
#include "tests/support/shell/shell.hpp"

namespace swivel::test {
namespace {

class Command : public testing::Test {
 protected:
  // This program's own trace settings must not reach the application.
  ShellResult run(const std::string& command) {
    return shell(folder, "unset SWIVEL_TRACE SWIVEL_TRACE_PIXEL; " + command);
  }
  ShellResult traceExample(const std::string& options) {
    return run("swivel trace --size 64x48 " + options + " -- pre-rotation-example extension");
  }

  ScratchFolder folder;
};

TEST_F(Command, TracesOneFrameInEitherSpace) {
  EXPECT_TRUE(traceExample("--pixel 10,20 --orientation 90")
                  .is(0, {"frame 1: render pass, 64x48 upright, rotated 90 degrees",
                          "upright (10, 20), native (27, 10)", "FragCoord (10.5, 20.5,", "stored as"}));
  EXPECT_TRUE(traceExample("--native --pixel 27,10 --orientation 90").is(0, {"upright (10, 20), native (27, 10)"}));
}

TEST_F(Command, PicksFramesAndCommands) {
  const auto passes = [&](const std::string& options) {
    EXPECT_TRUE(traceExample("--pixel 1,1 -o trace.txt " + options).is(0));
    return run("grep -o '^Command [0-9]*, frame [0-9]*' trace.txt").output;
  };
  // Each frame is a render pass, a transfer and a present.
  EXPECT_EQ(passes(""), "Command 1, frame 1\n");
  EXPECT_EQ(passes("--skip 2 --limit 2"), "Command 7, frame 3\nCommand 10, frame 4\n");
  EXPECT_EQ(passes("--command 8-13"), "Command 10, frame 4\nCommand 13, frame 5\n");
  EXPECT_TRUE(traceExample("--pixel 1,1 --command 2").is(2, {"no render pass has a command number in 2"}));
}

TEST_F(Command, KeepsJsonApartFromTheApplicationsOutputAndReadsItBack) {
  ASSERT_TRUE(run("swivel trace --pixel 3,4 --json -- sh -c 'echo hello; pre-rotation-example by-hand' >saved.json")
                  .is(0, {"hello"}));
  EXPECT_TRUE(run("head -3 saved.json").is(0, {R"("format": "swivel-trace")", R"("version": 1)"}));
  EXPECT_TRUE(run("swivel trace --from saved.json").is(0, {"History of upright pixel (3, 4)", "FragCoord (3.5, 4.5,"}));
}

TEST_F(Command, SaysWhyThereIsNoTrace) {
  EXPECT_TRUE(
      traceExample("--pixel 64,0").is(2, {"upright pixel (64, 0) is outside every render pass; the largest is 64x48"}));
  EXPECT_TRUE(run("swivel trace --pixel 1,1 -- true").is(2, {"no render pass ran on Swivel"}));
  EXPECT_TRUE(run("swivel trace --pixel 1,1 -- ./absent").is(2, {"cannot run ./absent"}));
  EXPECT_TRUE(run("swivel trace -- true").is(2, {"--pixel X,Y is required"}));
  EXPECT_TRUE(run("swivel trace --from saved --pixel 1,1").is(2, {"--from excludes --pixel"}));
  EXPECT_TRUE(run("swivel trace --pixel 1,1").is(2, {"APP is required"}));
  EXPECT_TRUE(run("swivel trace --pixel 1,1 -o absent/file -- true").is(2, {"cannot write absent/file"}));
  for (const std::string pixel : {"7", "1,2,3", "-1,2", "a,b", "1.5,2", "99999999999,0"}) {
    EXPECT_TRUE(run("swivel trace --pixel=" + pixel + " -- true").is(2, {"--pixel: use X,Y"}));
  }
}

TEST_F(Command, KeepsWhatCameBeforeACrash) {
  EXPECT_TRUE(run("swivel trace --pixel 1,1 -- sh -c 'pre-rotation-example extension; kill -SEGV $$'")
                  .is(1, {"FragCoord (1.5, 1.5,", "sh crashed (Segmentation fault)"}));
}

TEST_F(Command, ReadsTheDriversOwnFileEvenIfCutShort) {
  const std::string application = " SWIVEL_TRACE_PIXEL=5,6 swivel run --limit 2 -- pre-rotation-example extension";
  EXPECT_TRUE(run("SWIVEL_TRACE=/dev/full" + application).is(0, {"cannot write /dev/full: No space left"}));
  ASSERT_TRUE(run("SWIVEL_TRACE=lines" + application).is(0));
  EXPECT_TRUE(run("swivel trace --from lines").is(0, {"frame 1", "frame 2"}));
  EXPECT_TRUE(run("head -c -50 lines >cut; swivel trace --from cut").is(1, {"frame 1", "not written in full"}));
  EXPECT_TRUE(
      run("sed s/version\\\":1/version\\\":9/ lines >new; swivel trace --from new").is(2, {"has trace version 9"}));
  EXPECT_TRUE(run("sed s/vertices/corners/ lines >bad; swivel trace --from bad").is(2, {"the trace is damaged"}));
  EXPECT_TRUE(run("echo hello >text; swivel trace --from text").is(2, {"text is not a Swivel trace"}));
  EXPECT_TRUE(run("sed 's/labels\":\\[/&\"a\\\\u001b\"/' lines >odd; swivel trace --from odd").is(0, {R"("a\x1b")"}));
}

// An early driver wrote these files, and they must never be made again.
TEST_F(Command, OpensStoredTracesOfVersion1Whole) {
  ASSERT_TRUE(run("cp '" SWIVEL_SOURCE "'/tests/cli/trace/version-1/* .").is(0));
  EXPECT_TRUE(run("swivel trace --from vkcube.jsonl -o text && diff text vkcube.txt").is(0));
  EXPECT_TRUE(run("swivel trace --from vkcube.jsonl --json -o whole && swivel trace --bits --from whole -o text && "
                  "diff text vkcube.txt")
                  .is(0));
}

TEST_F(Command, DescribesEveryKindOfEvent) {
  EXPECT_TRUE(
      run("swivel trace --pixel 37,14 --json -o saved -- trace_tests --gtest_filter='Values.*' && "
          "swivel trace --from saved && swivel trace --from saved --brief")
          .is(0, {"0.375 < stored 0.25 FAILS", "not run: no sample passed the early tests",
                  "blend source * (src alpha) + destination * (one minus src alpha)", "texel (23, 21) of level 1",
                  "DPdx of", "= DPdx(tint.x) =", "samples 0, 2 of 4", "resolved by average",
                  "the shader discards the fragment",
                  "reference 49 == stored 33 FAILS (compare mask 0xf0); invert leaves 46 (write mask 0x0f)",
                  "line 1, instance 1, layer 1", "4x2 pixels", "the pixel is outside the scissor", "Attachment clear",
                  "last written by draw", "color 0 = (0, 0, 1, 1)", "blend multiply of a premultiplied source"}));
}

TEST_F(Command, ChangesNoPicture) {
  const std::string record = " trace_tests --gtest_filter='*RecordPictures'";
  ASSERT_TRUE(run("SWIVEL_TRACE= SWIVEL_TEST_DIGESTS=plain" + record).is(0));
  ASSERT_TRUE(run("SWIVEL_TEST_DIGESTS=traced" + record).is(0));
  EXPECT_TRUE(run("test -s plain && diff plain traced").is(0));
}

TEST_F(Command, FollowsTheNativeRasterRules) {
  EXPECT_TRUE(
      run("SWIVEL_RASTER_RULES=native trace_tests --gtest_filter='Histories.Essential*:*ByTheRasterRules'").is(0));
}

}  // namespace
}  // namespace swivel::test
