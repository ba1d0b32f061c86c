// Unrolling lets iterations overlap. Full unrolling also makes the loop's counter a constant, which folds array
// indices.
#include <algorithm>
#include <unordered_map>

#include "ir/builder.hpp"
#include "ir/passes.hpp"
#include "ir/structure.hpp"

namespace swivel::ir {
namespace {

// Limits on the size of the unrolled code, in instructions, since those cost compile time.
constexpr uint32_t kMaxFullSize = 640;
constexpr uint32_t kMaxPartialSize = 400;
constexpr uint32_t kMaxPartialCopies = 4;
constexpr uint32_t kMaxIterations = 129;

// The If by which all lanes leave a loop, and how often the body has been entered by then.
struct CountedExit {
  Id branch;
  bool condition;
  uint32_t entries;
};

// Runs the constant part of a loop's body.
class ExitFinder {
 public:
  ExitFinder(const Program& program, const Structure& structure, Id loop)
      : program_(program), structure_(structure), loop_(loop), values_(structure.regionEnd(loop) - loop, kNoId) {}

  std::optional<CountedExit> find(uint32_t maxEntries) {
    writePhisBefore(loop_);
    for (uint32_t entries = 1; entries <= maxEntries; ++entries) {
      const Id branch = runBody();
      if (branch == kNoId) return {};
      const bool condition = constants_.constantBits(valueOf(at(branch).operands[0])) == 1U;
      if (leaves(condition ? branch : structure_.regionEnd(branch))) return CountedExit{branch, condition, entries};
      writePhisBefore(structure_.regionEnd(loop_));
    }
    return {};
  }

 private:
  const Instruction& at(Id id) const { return program_.instructions[id]; }

  Id valueOf(Id id) {
    if (at(id).op == Op::Constant) return constants_.emit(at(id));
    return id > loop_ ? values_[id - loop_] : kNoId;
  }

  void writePhisBefore(Id marker) {
    for (Id id = marker; id-- > 0 && at(id).op == Op::Write;) phis_[at(id).immediate] = valueOf(at(id).operands[0]);
  }

  Id fold(Instruction instruction) {
    if (instruction.op == Op::Read) return phis_.try_emplace(instruction.immediate, kNoId).first->second;
    if (!isLanewise(instruction.op)) return kNoId;
    for (Id& operand : operandsOf(instruction))
      if ((operand = valueOf(operand)) == kNoId) return kNoId;
    return constants_.emit(instruction);
  }

  // Whether every path through this side of an If leaves the loop.
  bool leaves(Id side) const {
    const Id end = structure_.regionEnd(side);
    const auto staysInLoop = [&](const Instruction& in) {
      return in.op == Op::Break && in.immediate > loop_ && in.immediate < side;
    };
    return at(end - 1).op == Op::Break && std::none_of(&at(side), &at(end), staysInLoop);
  }

  bool onlyBlocksAround(Id id) const {
    Id region = structure_.regionOf(id);
    while (at(region).op == Op::Block) region = structure_.regionOf(region);
    return region == loop_;
  }

  // Gives the first If that every lane meets, has a known condition and can leave the loop; or kNoId.
  Id runBody() {
    Id exit = kNoId;
    bool maySkip = false;
    for (Id id = loop_ + 1; id < loop_ + values_.size(); ++id) {
      const Instruction& instruction = at(id);
      values_[id - loop_] = fold(instruction);
      maySkip |= instruction.op == Op::Break && instruction.immediate > loop_;
      if (instruction.op != Op::If || exit != kNoId || valueOf(instruction.operands[0]) == kNoId) continue;
      const bool metByAll = structure_.regionOf(id) == loop_ || (!maySkip && onlyBlocksAround(id));
      if (metByAll && (leaves(id) || leaves(structure_.regionEnd(id)))) exit = id;
    }
    // The count holds only for one and the same If.
    if (firstExit_ == kNoId) firstExit_ = exit;
    return exit == firstExit_ ? exit : kNoId;
  }

  const Program& program_;
  const Structure& structure_;
  Id loop_;
  Id firstExit_ = kNoId;
  Builder constants_;
  // Values of `constants_`, or kNoId where unknown.
  std::vector<Id> values_;
  std::unordered_map<uint64_t, Id> phis_;
};

// With a divisor of the count, the exit does not split the copies, so all of them can be interleaved.
uint32_t partialCopies(uint32_t size, uint32_t iterations) {
  const uint32_t most = std::min(kMaxPartialCopies, kMaxPartialSize / size);
  for (uint32_t copies = most; copies >= 2; --copies)
    if (iterations % copies == 0) return copies;
  return most;
}

class Unrolling {
 public:
  Unrolling(const Program& program, Unroll how)
      : program_(program),
        how_(how),
        structure_(program),
        result_{{}, program.variables, program.frameBytes},
        mapped_(program.instructions.size()) {}

  std::optional<Program> run() {
    bool changed = false;
    for (Id id = 0; id < mapped_.size(); ++id) {
      copy(id);
      if (program_.instructions[id].op != Op::Loop || !unroll(id)) continue;
      id = structure_.regionEnd(id);
      changed = true;
    }
    return changed ? std::optional(std::move(result_)) : std::nullopt;
  }

 private:
  Instruction& copy(Id id) {
    mapped_[id] = Id(result_.instructions.size());
    return result_.instructions.emplace_back(renumbered(program_.instructions[id], mapped_));
  }

  // Writes the rest of the loop, if it is worth unrolling.
  bool unroll(Id loop) {
    const Id end = structure_.regionEnd(loop);
    const uint32_t size = end - loop;
    const auto count = [&](Op op) {
      return std::count_if(&program_.instructions[loop + 1], &program_.instructions[end],
                           [&](const Instruction& in) { return in.op == op; });
    };
    if (size > kMaxFullSize || count(Op::Loop) != 0 || count(Op::Yield) != 0) return false;
    const uint32_t maxEntries = how_ == Unroll::OnlyWholly ? kMaxFullSize / size + 1 : kMaxIterations;
    const std::optional<CountedExit> exit =
        ExitFinder(program_, structure_, loop).find(std::min(maxEntries, kMaxIterations));
    if (!exit) return false;
    const bool whole = (exit->entries - 1) * size <= kMaxFullSize;
    const uint32_t copies =
        whole ? exit->entries : partialCopies(size, exit->entries - (exit->branch - loop < size / 2));
    // Only straight-line code gains from copies that stay in a loop.
    if (!whole && (copies < 2 || count(Op::If) != 1)) return false;

    if (whole) result_.instructions.back().op = Op::Block;
    // The count says which copy can leave. In the others the exit's condition is constant, and toSsa() drops it.
    const auto staying = Id(result_.instructions.size());
    result_.instructions.push_back({.op = Op::Constant, .type = Type::Bool, .immediate = !exit->condition});
    for (uint32_t number = 0; number < copies; ++number) {
      for (Id id = loop + 1; id < end; ++id) copy(id);
      if (number != (exit->entries - 1) % copies) result_.instructions[mapped_[exit->branch]].operands[0] = staying;
    }
    copy(end).op = whole ? Op::EndBlock : Op::EndLoop;
    return true;
  }

  const Program& program_;
  Unroll how_;
  const Structure structure_;
  Program result_;
  std::vector<Id> mapped_;
};

}  // namespace

std::optional<Program> unrollLoops(const Program& program, Unroll how) { return Unrolling(program, how).run(); }

}  // namespace swivel::ir
