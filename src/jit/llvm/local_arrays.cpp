#include "jit/llvm/local_arrays.hpp"

#include "ir/addresses.hpp"

namespace swivel::jit::optimizer {
namespace {

using ir::Instruction;

constexpr uint32_t kWordBytes = 4;

bool addsWordForEachLane(const ir::Program& program, ir::Id offset) {
  for (; program.instructions[offset].op == ir::Op::Add; offset = program.instructions[offset].operands[0])
    if (ir::strideOf(program, program.instructions[offset].operands[1]) == kWordBytes) return true;
  return ir::strideOf(program, offset) == kWordBytes;
}

}  // namespace

uint64_t LocalArrays::roomFor(const Instruction& access) const {
  const uint64_t start = plan_.at(access.operands[ir::kBase]).immediate + access.immediate;
  return start < plan_.program.frameBytes ? plan_.program.frameBytes - start : 0;
}

bool LocalArrays::covers(const Instruction& access, const Site& site) const {
  if (access.bytes != kWordBytes || site.stride != 0 || site.pattern || !Writer::isVector(site.offset)) return false;
  return plan_.at(access.operands[ir::kBase]).op == ir::Op::Frame && roomFor(access) >= ir::kRegisterBytes &&
         addsWordForEachLane(plan_.program, access.operands[ir::kOffset]);
}

// The test leaves the guard out, so that it is ready early and the accesses to one element share it.
Values LocalArrays::ifSameElement(const Instruction& access, const Site& site, FunctionRef<Values(Value)> whole,
                                  FunctionRef<Values()> byLane) {
  const Value own = out_.constantVector(kLanes, [](unsigned lane) { return kWordBytes * lane; });
  const Value starts = out_.binary(LLVMSub, site.offset, own);
  const Value start = out_.cast(LLVMZExt, out_.element(starts, 0), out_.integer(64));
  const Value inFrame = out_.compare(LLVMIntULE, start, out_.int64(roomFor(access) - ir::kRegisterBytes));
  const auto atStart = [&] {
    return whole(out_.offsetBy(out_.offsetBy(site.base, start), out_.int64(access.immediate)));
  };
  return out_.branch(out_.binary(LLVMAnd, out_.inAllLanes(out_.equalsFirstLane(starts)), inFrame), atStart, byLane);
}

Value LocalArrays::where(const Site& site, Value chosen, Value other) {
  return out_.select(out_.toCondition(site.guard), chosen, other);
}

// Lanes that are guarded off go to `offset` instead, so that no lane needs a whole address of its own.
Site LocalArrays::redirected(const Site& site, uint64_t offset) {
  return {site.base, where(site, site.offset, out_.constantLike(site.offset, offset)), out_.constant(ir::Type::Bool, 1),
          0};
}

Value LocalArrays::load(const Instruction& load, const Site& site) {
  const auto guarded = [&](Value words) { return Values{where(site, words, out_.constantLike(words, 0))}; };
  const auto whole = [&](Value address) { return guarded(out_.load(out_.typeOf(ir::Type::I32, true), address)); };
  return ifSameElement(load, site, whole, [&] {
    if (out_.target().gather == Cost::Fast) return rows_.load(site, load.immediate, 1);
    return guarded(rows_.load(redirected(site, 0), load.immediate, 1)[0]);
  })[0];
}

void LocalArrays::store(const Instruction& store, const Site& site, Value words) {
  // No other thread sees the frame, so the lanes that are guarded off can be written back.
  const auto whole = [&](Value address) {
    out_.store(where(site, words, out_.load(LLVMTypeOf(words), address)), address);
    return Values{};
  };
  ifSameElement(store, site, whole, [&] {
    // The register that follows the frame holds nothing in compiled code.
    rows_.storeEach(out_.target().scatter == Cost::Fast ? site : redirected(site, roomFor(store)), store.immediate,
                    words);
    return Values{};
  });
}

}  // namespace swivel::jit::optimizer
