// A panel that turns during a run, and the sweep's verdicts on applications that meet one.
#include "tests/driver/display/support.hpp"
#include "tools/cli/sweep/comparison.hpp"

namespace swivel::test {
namespace {

using client::Picture;

class Verdict : public testing::Test {
 protected:
  ShellResult run(const std::string& command) const { return shell(folder, command); }
  ShellResult sweep(const std::string& options, const std::string& application) const {
    return run("swivel sweep " + options + " -- " + application);
  }
  std::pair<uint32_t, uint32_t> sizeOf(const std::string& name) const {
    const Picture picture = client::readPng(folder / name);
    return {picture.width, picture.height};
  }

  ScratchFolder folder;
};

TEST_F(Verdict, AQuarterTurnSwapsTheUprightSizeAndKeepsTheNativeOne) {
  for (const std::string size : {"--size 64x40", ""}) {
    EXPECT_TRUE(
        run("swivel run --frames f --limit 5 --orientation 90 --turn 2:180,4:270 " + size + " -- planted-app").is(0));
    EXPECT_EQ(readText(folder / "f/frames.csv"),
              "frame,orientation,pre_transform,image_width,image_height,file\n"
              "1,90,90,40,64,frame-0001.png\n2,180,90,40,64,frame-0002.png\n3,180,180,40,64,frame-0003.png\n"
              "4,270,180,40,64,frame-0004.png\n5,270,270,40,64,frame-0005.png\n");
    EXPECT_EQ(sizeOf("f/frame-0001.png"), std::pair(64U, 40U));
    EXPECT_EQ(sizeOf("f/frame-0002.png"), std::pair(40U, 64U));
    EXPECT_EQ(sizeOf("f/as-drawn/frame-0002.png"), std::pair(64U, 40U));
    EXPECT_EQ(sizeOf("f/frame-0003.png"), std::pair(40U, 64U));
    EXPECT_EQ(sizeOf("f/frame-0005.png"), std::pair(64U, 40U));
  }
}

TEST_F(Verdict, KeepingTheNativeExtentIsRight) {
  for (const std::string options :
       {"--size 320x200 --turn 3:90", "--turn 2:270,3:90,4:180,6:90 --limit 7", "--turn 1:90,3:0",
        "--skip 3 --turn 2:90,4:0 --limit 3", "--size 40x40 --turn 2:90"}) {
    EXPECT_TRUE(sweep("--exact --require-pre-rotation " + options, "planted-app native-once")
                    .is(0, {"turning  ok    pre-rotated: identical"}))
        << options;
  }
}

TEST_F(Verdict, OtherCorrectHabitsPass) {
  for (const char* application :
       {"planted-app new-surface", "planted-app recreates-every-frame", "pre-rotation-example compositor"}) {
    EXPECT_TRUE(sweep("--exact --turn 2:90,4:0", application).is(0)) << application;
  }
}

TEST_F(Verdict, KeepingTheFirstUprightSizeIsWrong) {
  for (const std::string size : {"--size 320x200", ""}) {
    EXPECT_TRUE(sweep("--turn 3:90 " + size, "pre-rotation-example old-size")
                    .is(1, {"270  ok", "turning  FAIL", "frame 4 is stretched", "it must be 320x200"}));
  }
  EXPECT_TRUE(sweep("--turn 3:90", "planted-app fixed-size native-once").is(1, {"ignores currentExtent"}));
}

TEST_F(Verdict, EveryFrameMustBePreRotated) {
  const std::string application = "pre-rotation-example no-recreate";
  for (const std::string degrees : {"90", "180"}) {
    EXPECT_TRUE(sweep("--size 64x40 --limit 8 --require-pre-rotation --turn 3:" + degrees + ",6:0", application)
                    .is(1, {"270  ok", "turning  FAIL", "frames 3 to 5 were composited"}));
  }
  EXPECT_TRUE(sweep("--size 64x40 --turn 3:180", application).is(0, {"turning  ok    left to the compositor"}));
  EXPECT_TRUE(sweep("--size 64x40 --turn 3:90", application).is(1, {"frame 4 is stretched"}));
}

TEST_F(Verdict, TheFrameThatMeetsATurnIsComparedToo) {
  EXPECT_TRUE(sweep("--turn 3:90", "planted-app glitch-3").is(1, {"frame 3 has 100 wrong pixels"}));
  EXPECT_TRUE(sweep("--turn 5:90", "planted-app").is(0, {"no frame follows the rotation at frame 5"}));
}

TEST_F(Verdict, RecreatingAtEverySuboptimalFrameIsCounted) {
  EXPECT_TRUE(sweep("--size 64x40 --limit 7", "pre-rotation-example recreate")
                  .is(1, {"180  FAIL", "recreated its swapchain 6 times in 7 frames"}));
}

TEST_F(Verdict, InvalidUseFailsAndIsShown) {
  EXPECT_TRUE(sweep("--limit 3", "planted-app invalid-at-180").is(1, {" 90  ok", "180  FAIL", "pImageIndices-01430"}));
  EXPECT_TRUE(sweep("--limit 3", "env SWIVEL_LOG=off planted-app invalid-at-0")
                  .is(1, {" 0  FAIL", "image 99 is not acquired"}));
  EXPECT_TRUE(sweep("--limit 3", "planted-app invalid-at-90 random")
                  .is(1, {" 90  FAIL", "180  ok    pre-rotated: pixels not"}));
}

TEST_F(Verdict, TheSheetShowsTheFrameThatFailed) {
  const auto greenPixels = [&] {
    const Picture sheet = client::readPng(folder / "swivel-sweep/contact-sheet.png");
    int count = 0;
    for (size_t at = 0; at < sheet.bytes.size(); at += 4) count += sheet.bytes[at] == 0 && sheet.bytes[at + 1] == 255;
    return count;
  };
  EXPECT_TRUE(sweep("--limit 8 --turn 3:90", "planted-app glitch-7").is(1, {"frame 7 has 100 wrong"}));
  EXPECT_EQ(greenPixels(), 100);
  // Other runs fail sooner.
  EXPECT_TRUE(run("swivel sweep --limit 8 --turn 3:180 -- sh -c "
                  "'planted-app glitch-7 $(test $SWIVEL_ORIENTATION = 90 && echo marker)'")
                  .is(1, {"frame 1 has 288 wrong", "frame 7 has 100 wrong"}));
  EXPECT_EQ(greenPixels(), 100);
}

TEST_F(Verdict, AMarkerInTheWrongCornerFailsHoweverFewItsPixels) {
  EXPECT_TRUE(
      sweep("--limit 1 --allow 50", "planted-app marker").is(1, {"288 wrong pixels", "solid patch of 144 at 2,2"}));
  EXPECT_TRUE(sweep("--limit 1 --allow 50 --allow-patch 144", "planted-app marker").is(0));
}

TEST_F(Verdict, LimitsMayBePercentages) {
  EXPECT_TRUE(sweep("--limit 1 --tolerance 100%", "planted-app marker").is(0));
  EXPECT_TRUE(sweep("--limit 1 --tolerance 99%", "planted-app marker").is(1));
  EXPECT_TRUE(sweep("--limit 1 --allow 12% --allow-patch 144", "planted-app marker").is(0));
  EXPECT_TRUE(sweep("--limit 1 --allow 11% --allow-patch 144", "planted-app marker").is(1));
}

TEST(Comparison, ForgivesScatteredPixelsButNoPatch) {
  const Picture black{2400, 1080};
  const auto passesWith = [&](uint32_t width, uint32_t height, uint32_t step) {
    Picture actual = black;
    for (uint32_t pixel = 0; pixel < width * height; ++pixel)
      *actual.texel(pixel % width * step, pixel / width * step) = 255;
    return sweep::compareFrames(black, actual, {}).passes;
  };
  EXPECT_TRUE(passesWith(12, 24, 7));
  EXPECT_TRUE(passesWith(4, 2, 1));
  EXPECT_FALSE(passesWith(12, 12, 1));
  EXPECT_FALSE(passesWith(3, 3, 1));
  EXPECT_FALSE(passesWith(2, 20, 1));
  EXPECT_TRUE(passesWith(40, 1, 1));
}

TEST(Comparison, FineDetailThatMovedByAPixelIsNoPatch) {
  const auto stripesFrom = [](uint32_t left) {
    Picture picture{1000, 600};
    for (uint32_t pixel = 0; pixel < 4 * 10; ++pixel) *picture.texel(left + pixel % 4 * 2, 20 + pixel / 4) = 255;
    return picture;
  };
  const sweep::Comparison moved = sweep::compareFrames(stripesFrom(10), stripesFrom(11), {});
  EXPECT_GT(moved.wrong, 30U);
  EXPECT_TRUE(moved.passes);
}

TEST_F(Verdict, EveryCommandSaysWhenSwivelWasNeverUsed) {
  const std::string unused = "Swivel was never used";
  for (const auto& [command, status] : {std::pair("run", 0), {"sweep --limit 1", 2}, {"trace --pixel 1,1", 2}}) {
    EXPECT_TRUE(run(std::string("swivel ") + command + " -- true").is(status, {unused}));
    const ShellResult used =
        run(std::string("SWIVEL_FRAME_LIMIT=1 swivel ") + command + " -- pre-rotation-example by-hand");
    EXPECT_TRUE(used.is(0));
    EXPECT_EQ(used.output.find(unused), std::string::npos);
  }
  EXPECT_TRUE(
      sweep("--limit 1", "sh -c 'test $SWIVEL_ORIENTATION = 90 || planted-app'").is(1, {"it never used Swivel"}));
  EXPECT_EQ(run("TMPDIR=/dev/null swivel run --limit 1 -- planted-app").output, "");
}

TEST_F(Verdict, AnotherDriverInTheEnvironmentIsMentioned) {
  for (const std::string name : {"VK_DRIVER_FILES", "VK_ICD_FILENAMES"}) {
    const std::string command = "env -u VK_DRIVER_FILES " + name + "=$driver swivel run --limit 1 -- planted-app";
    EXPECT_TRUE(run("driver=other.json; " + command).is(0, {"ignoring " + name + "=other.json", "runs on Swivel"}));
    EXPECT_EQ(run("driver=$(dirname \"$(command -v swivel)\")/../swivel_icd.json; " + command).output, "");
  }
}

}  // namespace
}  // namespace swivel::test
