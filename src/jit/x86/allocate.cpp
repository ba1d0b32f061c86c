#include "jit/x86/allocate.hpp"

#include <memory>
#include <utility>

#include "jit/x86/register_file.hpp"

namespace swivel::jit::x86 {
namespace {

using Kind = Line::Kind;

class Allocation {
 public:
  Allocation(const Listing& listing, uint32_t resumeTag)
      : listing_(listing),
        resumeTag_(resumeTag),
        liveness_(listing),
        out_(listing.level, listing.labels),
        file_(listing, liveness_, out_),
        joins_(listing.labels) {
    for (uint32_t position = 0; position < listing.lines.size(); ++position) {
      const Line& line = listing.lines[position];
      if (line.kind == Kind::Label || line.kind == Kind::Loop) joins_[line.label].position = position;
    }
  }

  Assembly run() {
    enter();
    file_.assign(kFirstGeneral + kRdi, kArguments);
    for (; position_ < listing_.lines.size(); ++position_) {
      file_.moveTo(position_);
      const Line& line = listing_.lines[position_];
      if (reachable_ || line.kind == Kind::Label) write(line);
    }
    return {out_.finish(), file_.bytes()};
  }

 private:
  struct Join {
    uint32_t position = 0;
    std::unique_ptr<RegisterFile::Contents> contents;
  };

  void write(const Line& line) {
    switch (line.kind) {
      case Kind::Instruction: return instruction(bestFormOf(line));
      case Kind::Copy:
      case Kind::Take: return copy(line);
      case Kind::Loop: prepareForLoop(liveness_.endOfLoop(line.label)); [[fallthrough]];
      case Kind::Label: return place(line.label);
      case Kind::Jump:
        arriveAt(line.label);
        reachable_ = false;
        return out_.jump(line.label);
      case Kind::Branch: return branch(Condition(line.immediate), line.label);
      case Kind::Call: return call();
      case Kind::Yield:
        file_.evictAll();
        out_.leaveToResume(resumeTag_);
        return enter();
      case Kind::Return: out_.leave(0); return;
      case Kind::Barrier: return;
    }
  }

  void enter() {
    out_.enter();
    out_.emit(gpr::load(8), {.reg = kWorkAreaRegister, .rm = kRsi});
  }

  void call() {
    const auto word = [](int index) { return Location{kWorkAreaRegister, kCallWords + 8 * index}; };
    file_.evictAll();
    out_.clearUpperHalves();
    int index = 0;
    for (const GeneralRegister argument : {kRdi, kRsi, kRdx})
      out_.emit(gpr::load(8), {.reg = argument, .memory = word(++index)});
    out_.emit(gpr::kCall, {.reg = gpr::kCall.digit, .memory = word(0)});
  }

  // A short loop keeps its constants in registers. A longer one would evict them.
  void prepareForLoop(uint32_t end) {
    constexpr uint32_t kLongest = 300;
    constexpr int kSpareRegisters = 12;
    file_.prepareForLoop(end);
    if (end - position_ > kLongest) return;
    for (uint32_t position = position_; position < end; ++position) {
      for (const Reg input : listing_.lines[position].inputs())
        if (listing_.registers[input].constant != Listing::kNone) file_.fetchIfRoom(input, kSpareRegisters);
    }
  }

  void arriveAt(Label label) {
    Join& join = joins_[label];
    if (!join.contents) {
      join.contents = std::make_unique<RegisterFile::Contents>(file_.contentsFor(join.position));
      return;
    }
    if (join.position >= position_) file_.relax(*join.contents);
    file_.resolveEdge(*join.contents, join.position);
  }

  void place(Label label) {
    if (reachable_) arriveAt(label);
    reachable_ = joins_[label].contents != nullptr;
    if (reachable_) file_.replace(*joins_[label].contents);
    out_.place(label);
  }

  // If the target needs moves, the branch is inverted to jump over them.
  void branch(Condition condition, Label target) {
    const Label past = out_.newLabel();
    out_.jumpIf(!condition, past);
    const uint32_t start = out_.size();
    arriveAt(target);
    if (out_.size() == start) {
      out_.undoJumpIf();
      return out_.jumpIf(condition, target);
    }
    out_.jump(target);
    out_.place(past);
  }

  bool ends(Reg reg) const { return liveness_.last(reg) == position_ && reg != kWorkArea; }
  bool canBeOverwritten(Reg reg) const { return file_.holds(reg) && ends(reg); }

  // Only the second operand can come straight from memory, and only `previous` is overwritten.
  Line bestFormOf(Line line) const {
    const bool fused = line.opcode.has(kFused);
    if ((fused || line.opcode.has(kCommutes)) && !file_.holds(line.first)) std::swap(line.first, line.second);
    if (!fused || line.mask != kNoReg || canBeOverwritten(line.previous)) return line;
    if (canBeOverwritten(line.second)) std::swap(line.first, line.second);
    if (!canBeOverwritten(line.first)) return line;
    std::swap(line.first, line.previous);
    const bool addendLast = file_.holds(line.second);
    if (addendLast) std::swap(line.first, line.second);
    line.opcode.code = addendLast ? kAddendLast : kAddendFirst;
    return line;
  }

  // A physical register that holds `source` and may be overwritten.
  PhysReg overwritableCopyOf(Reg source, bool isLastRead, PhysRegSet locked) {
    if (isLastRead && file_.holds(source)) return file_.physRegOf(source);
    const PhysReg phys = file_.findFree(listing_.bankOf(source), locked | bitOf(file_.physRegOf(source)));
    file_.copyTo(phys, source);
    return phys;
  }

  void keepResult(PhysReg phys, Reg result) {
    file_.assign(phys, result);
    if (ends(result)) file_.release(result);
  }

  void copy(const Line& line) {
    const bool isLastRead = line.kind == Kind::Take || ends(line.previous);
    file_.release(line.result);
    const PhysReg phys = overwritableCopyOf(line.previous, isLastRead, 0);
    if (isLastRead) file_.release(line.previous);
    keepResult(phys, line.result);
  }

  // Gives the physical registers that the line reads.
  PhysRegSet fetchInputs(const Line& line) {
    constexpr uint32_t kSoon = 48;
    constexpr int kSpareRegisters = 4;
    if (line.second != kNoReg && !file_.holds(line.second) && liveness_.isReadAgain(line.second, position_, kSoon))
      file_.fetchIfRoom(line.second, kSpareRegisters);
    PhysRegSet locked = 0;
    for (const Reg input : line.inputs()) locked |= bitOf(file_.physRegOf(input));
    const Reg second = line.opcode.has(kRegistersOnly) ? line.second : kNoReg;
    for (const Reg input : {line.first, second, line.mask, line.address.base, line.address.index})
      if (input != kNoReg) locked |= bitOf(file_.fetch(input, locked));
    return locked;
  }

  uint8_t numberFor(Reg reg) const { return reg == kNoReg ? 0 : numberOf(file_.physRegOf(reg)); }

  // As for a line without a result.
  Fields inputFieldsOf(const Line& line) {
    Fields fields{.reg = line.first != kNoReg ? numberFor(line.first) : line.opcode.digit,
                  .mask = numberFor(line.mask),
                  .zeroing = line.zeroing,
                  .immediate = line.immediate};
    if (const Address& address = line.address; address.base != kNoReg) {
      fields.memory = Location{numberFor(address.base), address.displacement};
      if (address.index != kNoReg) fields.memory->index = numberFor(address.index);
    } else if (line.second == kNoReg || file_.holds(line.second)) {
      fields.rm = numberFor(line.second);
    } else {
      fields.memory = file_.spillSlotOf(line.second);
    }
    return fields;
  }

  void instruction(const Line& line) {
    PhysRegSet locked = fetchInputs(line);
    Fields fields = inputFieldsOf(line);
    PhysReg phys =
        line.previous != kNoReg ? overwritableCopyOf(line.previous, ends(line.previous), locked) : kNoPhysReg;
    for (const Reg input : line.inputs()) {
      if (!ends(input)) continue;
      locked &= ~bitOf(file_.physRegOf(input));
      file_.release(input);
    }
    if (line.result != kNoReg) {
      if (phys == kNoPhysReg) phys = file_.findFree(listing_.bankOf(line.result), locked);
      keepResult(phys, line.result);
      if (line.opcode.has(kResultInRm)) {
        fields.rm = numberOf(phys);
      } else if (line.opcode.has(kResultInVvvv)) {
        fields.vvvv = numberOf(phys);
      } else {
        fields.vvvv = std::exchange(fields.reg, numberOf(phys));
      }
    }
    out_.emit(line.opcode, fields);
  }

  const Listing& listing_;
  uint32_t resumeTag_;
  Liveness liveness_;
  Assembler out_;
  RegisterFile file_;
  std::vector<Join> joins_;
  uint32_t position_ = 0;
  bool reachable_ = true;
};

}  // namespace

Assembly allocateRegisters(const Listing& listing, uint32_t resumeTag) { return Allocation(listing, resumeTag).run(); }

}  // namespace swivel::jit::x86
