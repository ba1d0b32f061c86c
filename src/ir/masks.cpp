// Turns divergent control flow into masks. Code runs only while its mask has a lane, except in the small regions that
// are cheaper to run than to skip, and those have no effects.
#include <algorithm>

#include "ir/addresses.hpp"
#include "ir/passes.hpp"
#include "ir/quads.hpp"
#include "ir/values.hpp"

namespace swivel::ir {
namespace {

// In instructions: a region up to this cost runs unconditionally, since a branch around it may be mispredicted.
constexpr uint32_t kCheapRegion = 20;

uint32_t costOf(const Instruction& instruction) {
  const Op op = instruction.op;
  if (op == Op::Write || op == Op::Varying || op == Op::Canonicalize || op == Op::AnyNan) return 0;
  const bool mustSkip = hasEffect(instruction) || op == Op::Load || op == Op::Block || op == Op::Loop;
  if (mustSkip || has(op, kExpensive)) return kCheapRegion + 1;
  return op == Op::FDiv || op == Op::Sqrt ? 6 : 1;
}

class MaskLowering {
 public:
  explicit MaskLowering(const Program& program)
      : program_(program),
        structure_(program),
        uniformity_(program, structure_),
        addresses_(program, uniformity_, out_),
        mapped_(program.instructions.size(), kNoId),
        phis_(program.variables.size()) {
    for (const Type type : program.variables) out_.addVariable(type);
    findSeeds();
  }

  Program run() {
    for (Id id = 0; id < program_.instructions.size(); ++id) convert(id, program_.instructions[id]);
    Program result = out_.finish();
    result.frameBytes = program_.frameBytes;
    return result;
  }

 private:
  // A blended phi starts as its seed, so that the paths which bring the seed have nothing to do.
  struct Phi {
    Id construct = kNoId;
    Id seed = kNoId;
    bool written = false;
  };
  struct Construct {
    Id id;
    Bool entryMask;
    // Where to go when the current region has no lane left.
    Exit region{kNoId};
    // Whether the code from here on is skipped when it has no lane.
    bool skips = false;
    // For a construct that leaks: the lanes that have reached its end.
    std::optional<Variable<Bool>> arrived;
    // For a loop that loses lanes: those of the next iteration.
    std::optional<Variable<Bool>> looping;
  };

  // A seed is any of a phi's values that is known before its construct.
  void findSeeds() {
    Id joined = kNoId;
    for (Id id = 0; id < program_.instructions.size(); ++id) {
      const Instruction& instruction = program_.instructions[id];
      if (closesRegion(instruction.op)) joined = structure_.constructOf(id);
      if (instruction.op == Op::Read) phis_[instruction.immediate].construct = joined;
    }
    for (const Instruction& instruction : program_.instructions) {
      if (instruction.op != Op::Write || instruction.flags == kUndefined || !uniformity_.blends(instruction.immediate))
        continue;
      Phi& phi = phis_[instruction.immediate];
      if (phi.seed == kNoId && instruction.operands[0] < phi.construct) phi.seed = instruction.operands[0];
    }
  }

  void convert(Id id, const Instruction& instruction) {
    Instruction lowered = instruction;
    for (Id& operand : operandsOf(lowered)) operand = mapped_[operand];
    switch (instruction.op) {
      case Op::If: return openIf(id, lowered);
      case Op::Else: return openElse(id);
      case Op::EndIf: return closeIf();
      case Op::Block: open(id).region = {mark(Op::Block)}; return;
      case Op::EndBlock: leaveRegion(); return close();
      case Op::Loop: return openLoop(id);
      case Op::EndLoop: return closeLoop();
      case Op::Break: return leave(id, Id(instruction.immediate));
      case Op::Write: return write(id, lowered);
      case Op::ActiveMask: mapped_[id] = (lowered.immediate == kWholeQuads ? wholeQuads(mask_) : mask_).id(); return;
      case Op::Varying: mapped_[id] = lowered.operands[0]; return;
      case Op::Store:
        lowered.flags = 0;
        addresses_.access(id, lowered, instruction.flags == kIgnoresMask ? Bool(true).id() : mask_.id());
        return;
      case Op::Load:
      case Op::Atomic: mapped_[id] = addresses_.access(id, lowered, mask_.id()); return;
      case Op::Permute:
      case Op::Shuffle:
        mapped_[id] = uniformity_.isUniform(instruction.operands[0]) ? lowered.operands[0] : out_.emit(lowered);
        return;
      default: mapped_[id] = out_.emitUnchecked(lowered); addresses_.track(id, lowered, mapped_[id]);
    }
  }

  Id mark(Op op) { return out_.emit(op, Type::Void); }

  void skipRegionIfEmpty() {
    open_.back().region.takeIf(ballot(mask_) == 0U);
    open_.back().skips = true;
  }

  void write(Id id, Instruction lowered) {
    const size_t variable = lowered.immediate;
    if (lowered.flags == kUndefined && uniformity_.diverges(phis_[variable].construct)) return;
    if (Phi& phi = phis_[variable]; uniformity_.blends(variable)) {
      if (program_.instructions[id].operands[0] == phi.seed) return;
      // With nothing to keep yet, the first Write may set every lane. It must run exactly once: if it could be skipped,
      // what a derivative finds in an inactive lane would depend on the other quads.
      const bool runsOnce = open_.back().id == phi.construct && !open_.back().skips &&
                            structure_.outermostLoop(id, phi.construct) == kNoId;
      const bool first = runsOnce && !phi.written && phi.seed == kNoId;
      const Type type = program_.variables[variable];
      Id& value = lowered.operands[0];
      if (!first) value = out_.emit(Op::Select, type, {mask_.id(), value, out_.emit(Op::Read, type, {}, variable)});
      phi.written = true;
    }
    out_.emit(lowered);
  }

  // Their Reads follow the construct's end.
  void seedExitPhis(Id construct) {
    for (Id at = structure_.constructEnd(construct) + 1; at < program_.instructions.size(); ++at) {
      const Instruction& read = program_.instructions[at];
      if (read.op != Op::Read) return;
      const Id seed = phis_[read.immediate].seed;
      out_.emit(Op::Write, Type::Void, {seed == kNoId ? out_.constant(read.type, 0) : mapped_[seed]}, read.immediate);
    }
  }

  Construct& open(Id id) {
    if (uniformity_.diverges(id)) seedExitPhis(id);
    Construct& construct = open_.emplace_back(Construct{id, mask_});
    if (uniformity_.leaks(id)) construct.arrived.emplace(false);
    return construct;
  }

  void arrive(const Construct& construct) {
    if (construct.arrived) construct.arrived->set(construct.arrived->get() | mask_);
  }

  void leaveRegion() {
    arrive(open_.back());
    mark(Op::EndBlock);
  }

  void close() {
    const Construct construct = open_.back();
    open_.pop_back();
    mask_ = construct.arrived ? construct.arrived->get() : construct.entryMask;
    if (construct.arrived) skipRegionIfEmpty();
  }

  bool isCheap(Id region) const {
    uint32_t cost = 0;
    for (Id id = region + 1; id < structure_.regionEnd(region) && cost <= kCheapRegion; ++id)
      cost += costOf(program_.instructions[id]);
    return cost <= kCheapRegion;
  }

  void openSide(Id region) {
    Construct& construct = open_.back();
    mask_ = construct.entryMask;
    const bool diverges = uniformity_.diverges(construct.id);
    if (diverges) {
      const Bool condition = Bool::fromId(mapped_[program_.instructions[construct.id].operands[0]]);
      mask_ = mask_ & (region == construct.id ? condition : !condition);
    }
    construct.region = {mark(Op::Block)};
    const bool mayBeEmpty = region != construct.id || program_.instructions[region].immediate != kNeverEmpty;
    if (diverges && mayBeEmpty && !isCheap(region)) skipRegionIfEmpty();
  }

  void openIf(Id id, const Instruction& lowered) {
    open(id);
    if (!uniformity_.diverges(id)) out_.emit(lowered);
    openSide(id);
  }

  void openElse(Id id) {
    leaveRegion();
    if (!uniformity_.diverges(open_.back().id)) mark(Op::Else);
    openSide(id);
  }

  void closeIf() {
    leaveRegion();
    if (!uniformity_.diverges(open_.back().id)) mark(Op::EndIf);
    close();
  }

  void openLoop(Id id) {
    Construct& loop = open(id);
    if (uniformity_.diverges(id) || uniformity_.leaks(id)) loop.looping.emplace(mask_);
    loop.region = {mark(Op::Loop)};
    if (loop.looping) mask_ = loop.looping->get();
  }

  void closeLoop() {
    if (const Construct& loop = open_.back(); loop.looping) loop.looping->set(mask_);
    mark(Op::EndLoop);
    close();
  }

  // A Break is the last thing in its region.
  void leave(Id id, Id target) {
    const Construct& construct =
        *std::find_if(open_.rbegin(), open_.rend(), [&](const Construct& open) { return open.id == target; });
    arrive(construct);
    if (uniformity_.isJump(id)) return construct.region.take();
    mask_ = false;
    if (program_.instructions[open_.back().id].op == Op::Loop) open_.back().region.take();
  }

  const Program& program_;
  const Structure structure_;
  const Uniformity uniformity_;
  Builder out_;
  AddressLowering addresses_;
  std::vector<Id> mapped_;
  std::vector<Phi> phis_;
  std::vector<Construct> open_;
  Bool mask_ = true;
};

}  // namespace

Program lowerMasks(const Program& program) { return MaskLowering(program).run(); }

}  // namespace swivel::ir
