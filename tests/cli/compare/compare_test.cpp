// tests/support/still_life says what each draw is.
#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "tests/cli/diff/support.hpp"
#include "tools/lib/client/drivers.hpp"

namespace swivel::test {
namespace {

struct Fault {
  const char* name;
  int draw;
  const char* diagnosis = "";
};

constexpr Fault kFaults[] = {{"dropped", 13, "nothing was drawn"},
                             {"blend-factor", 24},
                             {"mip-level", 2},
                             {"swizzle", 2},
                             {"stale-tile", 24, "stale in B: 1 tile of 64x64, at (64, 64)"}};

std::string with(const Fault& fault) {
  return fmt::format("SWIVEL_TEST_INSTANCE={} with-fault draw-{} ", fault.draw, fault.name);
}

class Peer : public CommandTest, public testing::WithParamInterface<std::string> {
 protected:
  void SetUp() override {
    if ((GetParam() == "lavapipe" ? client::lavapipeManifest() : client::swiftShaderManifest()).empty())
      GTEST_SKIP() << GetParam() << " is not installed";
  }
  static std::string compare() { return "swivel compare --icd " + GetParam(); }
  static std::string dump(const std::string& flags) {
    return fmt::format("swivel run --icd {} --dump board {} -- still-life", GetParam(), flags);
  }
};

TEST_P(Peer, PassesThoughItsBytesDiffer) {
  EXPECT_TRUE(run(compare() + " -- still-life").is(0, {"within what Vulkan allows", "rounding"}));
  EXPECT_TRUE(run("swivel diff swivel-compare/reference swivel-compare/actual --tolerance 1").is(1));
  EXPECT_TRUE(run("swivel diff swivel-compare/reference swivel-compare/actual --hardware").is(0));
}

// The first fault makes all the variants, which serve for the others.
TEST_P(Peer, HasEachFaultPinnedOnItsDraw) {
  for (const Fault& fault : kFaults) {
    const char* judge = &fault == kFaults ? "swivel compare --board board -- still-life"
                                          : "swivel diff swivel-compare/reference board --hardware";
    EXPECT_TRUE(run(with(fault) + dump("--draws 1-") + " && " + judge)
                    .is(1, {fmt::format("first difference: draw {} ", fault.draw), fault.diagnosis}));
  }
}

TEST_P(Peer, IsJudgedByAnEstimateWithoutVariants) {
  ASSERT_TRUE(run("swivel run --dump plain --draws 1- -- still-life && " + dump("--draws 1-")).is(0));
  EXPECT_TRUE(run("swivel diff plain board --hardware").is(0, {"plain has no variants"}));
  for (const Fault& fault : kFaults) {
    if (fault.name == std::string_view("mip-level")) continue;
    EXPECT_TRUE(run(with(fault) + dump("--draws 1-") + " && swivel diff plain board --hardware")
                    .is(1, {fmt::format("first difference: draw {} ", fault.draw)}));
  }
}

// Inverts a few rows in the middle of a picture.
void damage(const std::string& path) {
  std::string bytes = readText(path);
  for (size_t index = bytes.size() / 2; index < bytes.size() * 17 / 32; ++index) bytes[index] = char(~bytes[index]);
  std::ofstream(path, std::ios::binary) << bytes;
}

TEST_P(Peer, HasNoWrongCommandAllowedForWhatCameBefore) {
  ASSERT_TRUE(run(compare() + " -- still-life").is(0));
  const auto verdictsWith = [&](const std::vector<std::string>& damaged) {
    EXPECT_TRUE(run("rm -rf board && cp -r swivel-compare/actual board").is(0));
    for (const std::string& name : damaged) damage(folder / ("board/" + name + ".raw"));
    EXPECT_TRUE(run("swivel diff swivel-compare/reference board --hardware --json out.json").is(1));
    const nlohmann::json report = nlohmann::json::parse(readText(folder / "out.json"));
    std::vector<std::string> verdicts;
    for (const nlohmann::json& command : report["commands"]) verdicts.push_back(command["verdict"]);
    return std::vector(verdicts.end() - 2, verdicts.end());
  };
  using Verdicts = std::vector<std::string>;
  EXPECT_EQ(verdictsWith({"000010-color0"}), (Verdicts{"allowed", "different"}));
  EXPECT_EQ(verdictsWith({"000009-color0", "000010-color0"}), (Verdicts{"different", "different"}));
  // What follows a fault may hide another.
  EXPECT_EQ(verdictsWith({"000009-color0"}), (Verdicts{"different", "not_judged"}));
  EXPECT_EQ(verdictsWith({"000002-region0-level1"}), (Verdicts{"not_judged", "not_judged"}));
}

INSTANTIATE_TEST_SUITE_P(, Peer, testing::Values("lavapipe", "swiftshader"),
                         [](const auto& instance) { return instance.param; });

using Compare = CommandTest;

TEST_F(Compare, BisectsToTheWrongDrawAndTracesIt) {
  EXPECT_TRUE(run(with(kFaults[1]) + "swivel compare --icd swivel --json out.json -- still-life").is(1));
  EXPECT_EQ(nlohmann::json::parse(readText(folder / "out.json"))["firstDifference"]["draw"], 24);
  EXPECT_TRUE(run("grep -q 'Draw 24:' swivel-compare/trace.txt && test -s swivel-compare/report.html").is(0));
  EXPECT_TRUE(run("swivel compare --board swivel-compare/reference -- still-life").is(2, {"would replace"}));
}

TEST_F(Compare, BisectsAroundDrawsThatItCannotSee) {
  const std::string compare = with({"dropped", 5}) + "swivel compare --icd swivel -- still-life ";
  EXPECT_TRUE(run(compare + "gaps").is(1, {"first difference: draw 5 "}));
  EXPECT_TRUE(run(compare + "queried").is(1, {"first difference: command 9 ", "the fault is in draws 1 to 24"}));
}

TEST_F(Compare, KeepsOneDumpForEachFreedomAndOnlyWhatDiffers) {
  ASSERT_TRUE(run(with(kFaults[0]) + "swivel run --icd swivel --dump board -- still-life").is(0));
  ASSERT_TRUE(run("swivel compare --board board -o out -- still-life").is(1));
  EXPECT_TRUE(
      run("cd out && echo */ */variant-*/ && cd reference && echo variant-*/0*")
          .is(0, {"reference/ reference/variant-1/ reference/variant-12/ reference/variant-6/ reference/variant-8/\n",
                  "variant-8/000009-color0.raw variant-8/000010-color0.raw\n"}));
}

// A dump of it takes about 0.8 MiB, and 64 are left to spare.
TEST_F(Compare, RefusesWhenTheDiskIsShort) {
  const auto onDiskOf = [&](int kibibytes, const std::string& command) {
    return run(fmt::format("mkdir -p disk && unshare -rm sh -c 'mount -t tmpfs -o size={}k none disk && {}'", kibibytes,
                           command));
  };
  if (onDiskOf(4, "true").status != 0) GTEST_SKIP() << "a small file system cannot be mounted";
  const std::string compare = "swivel compare --icd swivel -o disk -- still-life";
  for (const int spare : {-100, 400, 1200})
    EXPECT_TRUE(onDiskOf(65536 + spare, compare).is(2, {"not enough disk space", "--commands"})) << spare;
  EXPECT_TRUE(onDiskOf(65536 + 4000, compare).is(0));
}

TEST_F(Compare, ForgivesWhatIsUndefined) {
  ASSERT_TRUE(run("swivel run --dump board --poison -- still-life undefined").is(0));
  EXPECT_TRUE(run("swivel compare --board board -- still-life undefined").is(0, {"undefined contents"}));
}

TEST_F(Compare, SaysWhenItCannotTell) {
  EXPECT_TRUE(run("swivel compare --icd swivel -- still-life unrepeatable").is(2, {"does not repeat itself"}));
  EXPECT_TRUE(run("swivel compare --icd swivel -- true").is(2, {"there is no dump"}));
  EXPECT_TRUE(run("swivel compare --icd absent.json -- still-life").is(2, {"found no driver"}));
  EXPECT_TRUE(run("swivel compare -- still-life").is(2, {"--icd or --board"}));
}

TEST_F(Compare, ANewDumpRemovesTheOldOnesVariants) {
  ASSERT_TRUE(run("swivel run --dump a -- still-life && swivel run --dump a/variant-1 -- still-life").is(0));
  EXPECT_TRUE(run("swivel run --dump a -- still-life && test ! -e a/variant-1").is(0));
}

}  // namespace
}  // namespace swivel::test
