// `swivel run` and `swivel sweep`, from the command line.
#include <sys/syscall.h>

#include <unistd.h>

#include "tests/driver/display/support.hpp"
#include "tools/cli/sweep/comparison.hpp"

namespace swivel::test {
namespace {

using client::Picture;

class Command : public testing::Test {
 protected:
  ShellResult run(const std::string& command) const { return shell(folder, command); }
  ShellResult sweep(const std::string& approach, const std::string& options = "--limit 2") const {
    return run("swivel sweep " + options + " -- pre-rotation-example " + approach);
  }
  bool exists(const std::string& name) const { return access((folder / name).c_str(), F_OK) == 0; }

  ScratchFolder folder;
};

TEST_F(Command, RunSavesWhatIsShownAndFollowsTurns) {
  EXPECT_TRUE(run("swivel run --frames f --limit 9 -- pre-rotation-example extension").is(0, {"saved 9 frames"}));
  EXPECT_TRUE(run("swivel run --frames u --limit 4 --size 200x320 -- pre-rotation-example extension").is(0));
  const Picture upright = client::readPng(folder / "u/frame-0004.png");
  EXPECT_TRUE(run("swivel run --frames f --skip 1 --limit 3 --orientation 90 --turn 3:180 -- "
                  "pre-rotation-example extension")
                  .is(0));
  EXPECT_EQ(readText(folder / "f/frames.csv"),
            "frame,orientation,pre_transform,image_width,image_height,file\n"
            "2,90,90,200,320,frame-0002.png\n"
            "3,180,90,200,320,frame-0003.png\n"
            "4,180,180,200,320,frame-0004.png\n");
  EXPECT_TRUE(picturesMatch(client::readPng(folder / "f/frame-0004.png"), upright));
  EXPECT_FALSE(exists("f/frame-0001.png") || exists("f/frame-0005.png"));
}

TEST_F(Command, RunPassesOnHowTheApplicationEnded) {
  EXPECT_TRUE(run("swivel run -- sh -c 'echo said $0; exit 7' --frames").is(7, {"said --frames"}));
  EXPECT_TRUE(run("swivel run -- sh -c 'kill -KILL $$'").is(137, {"crashed"}));
  EXPECT_TRUE(run("swivel run -- no-such-program").is(2, {"cannot run no-such-program"}));
  EXPECT_TRUE(run("swivel run --orientation 45 -- true").is(2, {"one of 0, 90, 180, 270"}));
  EXPECT_TRUE(run("swivel run --turn 90 -- true").is(2, {"FRAME:DEGREES pairs"}));
}

TEST_F(Command, AFolderThatCannotBeWrittenDoesNotStopTheApplication) {
  EXPECT_TRUE(run("SWIVEL_FRAMES=/dev/null/f swivel run --limit 2 -- pre-rotation-example by-hand")
                  .is(0, {"frames are not being saved"}));
}

TEST_F(Command, SweepPassesCorrectApplications) {
  EXPECT_TRUE(sweep("by-hand", "--require-pre-rotation --turn 2:90,4:180").is(0, {"turning  ok    pre-rotated"}));
  EXPECT_TRUE(exists("swivel-sweep/contact-sheet.png"));
  EXPECT_TRUE(sweep("extension", "--exact --limit 2 --size 201x119").is(0, {"90  ok    pre-rotated: identical"}));
  EXPECT_TRUE(sweep("compositor").is(0, {"90  ok    left to the compositor"}));
  EXPECT_TRUE(sweep("compositor", "--limit 1 --require-pre-rotation").is(1));
}

TEST_F(Command, SweepForgivesTheRoundingOfAnOddSize) {
  EXPECT_TRUE(sweep("by-hand", "--limit 1 --size 201x119").is(0, {"but for rounding"}));
  EXPECT_TRUE(sweep("by-hand", "--limit 1 --size 201x119 --exact").is(1));
}

TEST_F(Command, SweepSaysWhenAPassProvesLittle) {
  EXPECT_TRUE(sweep("compositor", "--limit 1 --size 1x1").is(0, {"frames are blank"}));
  EXPECT_TRUE(sweep("compositor", "--limit 1 --size 8x8 --turn 2:90").is(2, {"does not rotate any frame"}));
}

TEST_F(Command, SweepCatchesWhatIsNotRotated) {
  for (const char* mistake : {"viewport", "scissor", "frag-coord", "derivatives"}) {
    EXPECT_TRUE(sweep(mistake, "--limit 1").is(1, {" 90  FAIL", "180  FAIL", "270  FAIL"})) << mistake;
  }
}

TEST_F(Command, SweepCatchesAFlip) { EXPECT_TRUE(sweep("flip").is(1, {" 90  ok", "180  FAIL", "270  ok"})); }

TEST_F(Command, SweepCatchesAnExtentThatIsNotSwapped) {
  for (const char* options : {"--limit 1", "--limit 1 --size 320x200"}) {
    EXPECT_TRUE(sweep("extent", options).is(1, {" 90  FAIL", "180  ok", "it must be 200x320"}));
  }
}

TEST_F(Command, TheFixedClockGivesEachFrameASixtiethOfASecond) {
  EXPECT_TRUE(run("swivel run --frames a --limit 9 -- pre-rotation-example by-hand").is(0));
  EXPECT_TRUE(run("swivel run --frames b --limit 9 --fixed-clock -- pre-rotation-example by-hand --by-clock").is(0));
  EXPECT_TRUE(
      picturesMatch(client::readPng(folder / "b/frame-0009.png"), client::readPng(folder / "a/frame-0009.png"), 1));
  EXPECT_TRUE(sweep("extension --by-clock", "--exact --limit 3").is(0));
  EXPECT_TRUE(sweep("scissor --by-clock", "--limit 1 --allow 0.5").is(1));
}

TEST_F(Command, WaitsStillEndOnTheFixedClock) {
  EXPECT_TRUE(run("swivel run --fixed-clock -- python3 -c '"
                  "import threading, time; start = time.monotonic(); time.sleep(0.01); threading.Event().wait(0.02)\n"
                  "print(round(time.monotonic() - start, 4))\n"
                  "while time.monotonic() < start + 5: pass'")
                  .is(0, {"0.03"}));
}

// 137 is FUTEX_WAIT_BITSET_PRIVATE, and os.times() gives the real time.
TEST_F(Command, AFutexWaitsUntilItsDeadlineOnTheFixedClock) {
  EXPECT_TRUE(run("swivel run --fixed-clock -- python3 -c '"
                  "import ctypes as c, os, time; start, real = time.monotonic(), os.times().elapsed\n"
                  "deadline = (c.c_long * 2)(int(start), 200000000)\n"
                  "c.CDLL(None).syscall(" +
                  std::to_string(SYS_futex) +
                  ", c.byref(c.c_int()), 137, 0, deadline, None, -1)\n"
                  "print(round(time.monotonic() - start, 4), os.times().elapsed - real > 0.15)'")
                  .is(0, {"0.2 True"}));
}

TEST_F(Command, SweepSaysWhenItCannotTell) {
  EXPECT_TRUE(run("swivel sweep -- sh -c 'echo no window'").is(2, {"nothing to compare", "| no window"}));
  EXPECT_TRUE(run("swivel sweep --timeout 0.2 -- sleep 100").is(2, {"stopped at the timeout"}));
  // Each run shows another moment of the animation.
  EXPECT_TRUE(run("swivel sweep --limit 1 -- sh -c 'echo 123 >>runs; SWIVEL_FRAME_SKIP=$(wc -c <runs) "
                  "pre-rotation-example by-hand'")
                  .is(2, {"even on a fixed clock"}));
}

TEST_F(Command, SweepFailsARunThatCrashesOrChangesSize) {
  EXPECT_TRUE(run("swivel sweep --limit 1 -- sh -c 'case $SWIVEL_ORIENTATION in 90) kill -KILL $$;; "
                  "180) export SWIVEL_SURFACE_SIZE=50x50;; esac; pre-rotation-example by-hand'")
                  .is(1, {"crashed (Killed) after 0 of 1", "is 50x50, but upright it is 320x200", "270  ok"}));
}

Picture drawn(FunctionRef<bool(uint32_t x, uint32_t y)> isWhite) {
  Picture picture{64, 48};
  for (uint32_t byte = 0; byte < picture.bytes.size(); ++byte) {
    picture.bytes[byte] = isWhite(byte / 4 % 64, byte / 4 / 64) ? 255 : 0;
  }
  return picture;
}

Picture box(uint32_t left, uint32_t top) {
  return drawn([=](uint32_t x, uint32_t y) { return x - left < 20 && y - top < 10; });
}

TEST(Comparison, ForgivesOnlyAnEdgeThatMovedByOnePixel) {
  EXPECT_TRUE(sweep::compareFrames(box(5, 5), box(6, 6), {}).passes);
  EXPECT_FALSE(sweep::compareFrames(box(5, 5), box(6, 6), {.exact = true}).passes);
  EXPECT_FALSE(sweep::compareFrames(box(5, 5), box(7, 5), {}).passes);
  const Picture rows = drawn([](uint32_t, uint32_t y) { return y % 2 == 0; });
  const Picture columns = drawn([](uint32_t x, uint32_t) { return x % 2 == 0; });
  EXPECT_FALSE(sweep::compareFrames(rows, columns, {}).passes);
}

TEST(Comparison, NamesAPictureThatLiesTheWrongWay) {
  EXPECT_EQ(sweep::nameMisplacement(box(0, 0), box(44, 38), {}), "upside down");
  EXPECT_EQ(sweep::nameMisplacement(box(0, 0), box(44, 0), {}), "mirrored left to right");
  EXPECT_EQ(sweep::nameMisplacement(box(0, 0), box(0, 38), {}), "mirrored top to bottom");
  EXPECT_EQ(sweep::nameMisplacement(box(0, 0), box(9, 9), {}), "");
}

}  // namespace
}  // namespace swivel::test
