#include "ir/loop_stages.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "ir/quads.hpp"

namespace swivel::ir {
namespace {

// In cycles. A stage ends at the cheapest place where its longest chain is between these, or else soon after.
constexpr uint32_t kShortestChain = 22;
constexpr uint32_t kLongestChain = 48;
// Costs are those of passing on a scalar.
constexpr uint32_t kVectorCost = 4;
constexpr uint32_t kHighestCost = 24 * kVectorCost;
// Each stage adds a turn to the loop, and a branch to every turn.
constexpr size_t kMostStages = 8;

uint32_t cyclesOf(Op op) {
  switch (op) {
    case Op::Sqrt: return 15;
    case Op::FDiv: return 11;
    case Op::Load: return 7;
    case Op::Bitcast:
    case Op::Read:
    case Op::Write: return 0;
    case Op::Mul:
    case Op::FMul:
    case Op::Fma: return 4;
    default: return has(op, kComparison | kConversion | kCrossLane) ? 4 : 2;
  }
}

// The longest chain of dependent instructions in a stretch of a program. An inner loop counts once.
class CriticalPath {
 public:
  CriticalPath(const Program& program, Id start) : start_(start), written_(program.variables.size()) {}

  uint32_t cycles() const { return longest_; }
  void append(const Instruction& instruction, uint32_t cycles) {
    uint32_t ready = instruction.op == Op::Read ? written_[instruction.immediate] : 0;
    for (const Id operand : operandsOf(instruction))
      if (operand >= start_) ready = std::max(ready, done_[operand - start_]);
    if (instruction.op == Op::Write) written_[instruction.immediate] = std::max(written_[instruction.immediate], ready);
    done_.push_back(ready + cycles);
    longest_ = std::max(longest_, ready + cycles);
  }

 private:
  Id start_;
  std::vector<uint32_t> done_;
  // By variable.
  std::vector<uint32_t> written_;
  uint32_t longest_ = 0;
};

}  // namespace

LoopStages::LoopStages(const Program& program, Id mark)
    : program_(program),
      structure_(program),
      uniformity_(program, structure_),
      mark_(mark),
      loop_(structure_.regionOf(mark)) {
  if (!isPlainRepeat() || hasArithmeticLoop()) return;
  bodyStart_ = structure_.constructEnd(loop_ + 3) + 1;
  bodyEnd_ = structure_.regionEnd(loop_) - 1;
  findUses();
  findTies();
  for (std::optional<Id> start = bodyStart_; start; start = findNextStart(*start)) {
    starts_.push_back(*start);
    if (count() == kMostStages) break;
  }
}

bool LoopStages::picksLane(Id value) const {
  const Instruction& shuffle = at(value);
  return shuffle.op == Op::Shuffle && shuffle.type != Type::Bool && at(shuffle.operands[1]).op == Op::Constant;
}

size_t LoopStages::lastStageOf(Id value) const {
  return std::ranges::upper_bound(starts_, std::max(value, facts_[value].lastUse)) - starts_.begin() - 1;
}

// The counter is its only variable, and the test of the counter its only way out.
bool LoopStages::isPlainRepeat() const {
  if (loop_ == kNoId || at(loop_).op != Op::Loop || at(counter()).op != Op::Read) return false;
  const Instruction& test = at(loop_ + 2);
  if (test.op != Op::LessEqualU || test.operands[1] != counter() || at(loop_ + 3).op != Op::If) return false;
  const auto leaves = [&](const Instruction& inner) { return inner.op == Op::Break && inner.immediate <= loop_; };
  return std::count_if(&at(loop_), &at(structure_.regionEnd(loop_)), leaves) == 1;
}

// An inner loop that reads no memory, and follows no such read, gains more from running for several iterations at once.
// The optimising compiler does that, if it finds the outer loop whole.
bool LoopStages::hasArithmeticLoop() const {
  for (Id id = loop_ + 1; !hasEffect(at(id)) && !isLoadOf(at(id), Memory::Mutable); ++id)
    if (at(id).op == Op::EndLoop) return true;
  return false;
}

// Addressing is mostly loads anyway. A mask costs less to make than to store, and a lane less to load than to extract.
// A compiler must see that a quad shares an offset.
void LoopStages::findUses() {
  facts_.resize(bodyEnd_);
  const auto isSource = [&](Id value) {
    return value < bodyStart_ || facts_[value].addressing || at(value).op == Op::Load;
  };
  for (Id id = bodyStart_; id < bodyEnd_; ++id) {
    const Instruction& instruction = at(id);
    if (!startsStatement(id) || !isPure(instruction)) continue;
    Facts& facts = facts_[id];
    facts.addressing =
        isUniform(id) && !isCrossLane(instruction.op) && std::ranges::all_of(operandsOf(instruction), isSource);
    facts.recomputed = facts.addressing || instruction.op == Op::Bitcast || instruction.op == Op::LaneBit ||
                       picksLane(id) || isFirstOfQuad(instruction);
  }
  for (Id id = bodyEnd_; id-- > bodyStart_;) {
    const Id use = isRecomputed(id) ? facts_[id].lastUse : id;
    for (const Id operand : operandsOf(at(id))) facts_[operand].lastUse = std::max(facts_[operand].lastUse, use);
  }
}

// These stay in one stage: a variable's accesses, all that lies between a store and the mark, and the loads from each
// lane's record, which the compilers combine.
void LoopStages::findTies() {
  std::vector<Id> lastAccess(program_.variables.size());
  std::map<std::pair<Id, Id>, Id> lastLoad;
  for (Id id = bodyEnd_; id-- > bodyStart_;) {
    const Instruction& instruction = at(id);
    Id& until = facts_[id].tiedUntil;
    if (instruction.op == Op::Read || instruction.op == Op::Write) {
      until = lastAccess[instruction.immediate] = std::max(lastAccess[instruction.immediate], id);
    } else if (hasEffect(instruction) && instruction.op != Op::Prefetch) {
      until = mark_ - 1;
    } else if (instruction.op == Op::Load && !isUniform(id)) {
      until = lastLoad.try_emplace({instruction.operands[kBase], instruction.operands[kOffset]}, id).first->second;
    }
  }
}

uint32_t LoopStages::costOfPassing(Id value) const {
  const Type type = at(value).type;
  return isUniform(value) || type == Type::Bool ? 1 : kVectorCost * bitWidth(type) / 32;
}

std::optional<Id> LoopStages::findNextStart(Id start) const {
  CriticalPath path(program_, start);
  // What it costs to end the stage here, and by how much that falls after each instruction.
  uint32_t cost = 0;
  std::vector<uint32_t> released(bodyEnd_ - start);
  Id tiedUntil = start;
  std::optional<Id> best;
  uint32_t bestCost = kHighestCost;

  for (Id id = start; id <= mark_; ++id) {
    if (startsStatement(id) && id > tiedUntil) {
      if (best && path.cycles() > kLongestChain) break;
      if (path.cycles() >= kShortestChain && cost <= bestCost) {
        best = id;
        bestCost = cost;
      }
    }
    const Instruction& instruction = at(id);
    tiedUntil = std::max(tiedUntil, facts_[id].tiedUntil);
    path.append(instruction, facts_[id].addressing ? 0 : cyclesOf(instruction.op));
    if (!isRecomputed(id) && facts_[id].lastUse > id) {
      cost += costOfPassing(id);
      released[facts_[id].lastUse - start] += costOfPassing(id);
    }
    // A later stage would pick the lane for nothing, as it loads it.
    cost = cost - released[id - start] + (picksLane(id) ? 1 : 0);
  }
  return best;
}

}  // namespace swivel::ir
