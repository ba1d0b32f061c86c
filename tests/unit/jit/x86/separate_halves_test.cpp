// What no result of one thread can show: that putting off the upper lanes keeps the order of shared reads.
#include "jit/x86/avx2/separate_halves.hpp"

#include "ir/passes.hpp"
#include "jit/x86/liveness.hpp"
#include "jit/x86/translate.hpp"
#include "tests/unit/jit/support.hpp"

namespace swivel::ir {
namespace {

namespace baseline = jit::x86;

constexpr int32_t kFlags = 1024;
constexpr int32_t kPayload = 4096;

// The displacements at which the code reads those two, in order.
std::vector<int32_t> readsWith(Memory flags) {
  const jit::Plan plan(lower(programOf([&] {
    const Pointer lanes{parameter(0), laneIndex() * 4U};
    const auto flag = load<UInt>(lanes + size_t{kFlags}, flags);
    const auto payload = load<UInt>(lanes + size_t{kPayload});
    store(lanes, flag + payload);
  })));
  baseline::Listing listing = baseline::translate(plan, Isa::Avx2);
  baseline::removeUnusedLines(listing);
  baseline::avx2::separateHalves(listing);
  std::vector<int32_t> displacements;
  for (const baseline::Line& line : listing.lines)
    if (line.opcode == baseline::avx::load()) displacements.push_back(line.address.displacement);
  return displacements;
}

TEST(SeparateHalves, TheLowerLanesGoFirst) {
  EXPECT_EQ(readsWith(Memory::Mutable), (std::vector{kFlags, kPayload, kFlags + 32, kPayload + 32}));
}

TEST(SeparateHalves, NothingPassesAVolatileLoad) {
  EXPECT_EQ(readsWith(Memory::Volatile), (std::vector{kFlags, kFlags + 32, kPayload, kPayload + 32}));
}

}  // namespace
}  // namespace swivel::ir
