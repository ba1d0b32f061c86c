// Seeded structured programs, against an evaluator that runs one lane at a time and knows nothing of masks.
#include <cstring>

#include "scalar_model.hpp"
#include "support.hpp"

namespace swivel::ir {
namespace {

constexpr uint32_t kVariables = 4;
constexpr uint32_t kWordsPerLane = 8;
constexpr uint32_t kFlags = 256;

// No two lanes write different values to one place.
struct Data {
  std::array<uint32_t, 32> input;
  std::array<uint32_t, kLanes * kWordsPerLane> columns;
  std::array<uint32_t, kLanes * kWordsPerLane> records;
  // One for each uniform Store or Call, set when it is reached.
  std::array<uint32_t, kFlags> flags;
};

void setFlag(uint64_t data, uint64_t index, uint64_t) { reinterpret_cast<Data*>(data)->flags[index] = 1; }

// Writes instructions directly, so that the builder is under test as well.
class Generator {
 public:
  explicit Generator(uint32_t seed) : random_(seed) {
    program.variables.assign(kVariables, Type::I32);
    data_ = add(Op::Parameter, Type::I64, {}, 0);
    lane_ = add(Op::LaneIndex, Type::I32, {});
    values_ = {lane_, constant(3), load(constant(0), 0, Memory::Invariant),
               load(times(lane_, 4), 4, Memory::Invariant)};
    body(0, 12);
    for (uint32_t i = 0; i < kVariables; ++i)
      store(times(lane_, 4), offsetof(Data, columns) + i * kLanes * 4, add(Op::Read, Type::I32, {}, i), always());
  }

  Program program;

 private:
  struct Target {
    Id id;
    // How many values every lane has passed when it leaves.
    size_t passed = SIZE_MAX;
  };

  uint32_t below(size_t limit) { return random_() % limit; }
  Id add(Op op, Type type, std::vector<Id> operands, uint64_t immediate = 0, uint8_t flags = 0) {
    Instruction instruction{
        .op = op, .type = type, .bytes = uint8_t(accessesMemory(op) ? 4 : 0), .flags = flags, .immediate = immediate};
    std::copy(operands.begin(), operands.end(), instruction.operands.begin());
    program.instructions.push_back(instruction);
    return Id(program.instructions.size() - 1);
  }
  Id mark(Op op, std::vector<Id> operands = {}, uint64_t immediate = 0) {
    return add(op, Type::Void, std::move(operands), immediate);
  }
  Id constant(uint32_t value) { return add(Op::Constant, Type::I32, {}, value); }
  Id always() { return add(Op::Constant, Type::Bool, {}, 1); }
  Id times(Id value, uint32_t factor) { return add(Op::Mul, Type::I32, {value, constant(factor)}); }
  Id lowBits(Id value, uint32_t mask) { return add(Op::And, Type::I32, {value, constant(mask)}); }
  Id load(Id offset, uint64_t displacement, Memory memory, Id guard = kNoId) {
    return add(Op::Load, Type::I32, {data_, offset, guard == kNoId ? always() : guard}, displacement, uint8_t(memory));
  }
  void store(Id offset, uint64_t displacement, Id value, Id guard) {
    mark(Op::Store, {data_, offset, guard, value}, displacement);
  }

  Id value() {
    if (below(4) == 0) return add(Op::Read, Type::I32, {}, below(kVariables));
    return values_[values_.size() - 1 - below(below(2) ? values_.size() : std::min<size_t>(4, values_.size()))];
  }
  Id condition() {
    switch (below(10)) {
      case 0: return add(Op::LaneBit, Type::Bool, {load(constant(0), 4 * below(32), Memory::Invariant)});
      case 1: return add(Op::LaneBit, Type::Bool, {value()});
      case 2:
      case 3: return add(kLogicOps[below(3)], Type::Bool, {condition(), condition()});
      default: return add(below(2) ? Op::Equal : Op::LessU, Type::Bool, {lowBits(value(), 3), constant(below(4))});
    }
  }
  Id guard() { return below(3) ? always() : condition(); }

  std::pair<Id, uint64_t> ownWord() {
    const uint32_t word = below(kWordsPerLane);
    if (below(2)) return {times(lane_, 4), offsetof(Data, columns) + word * kLanes * 4};
    return {times(lane_, 4 * kWordsPerLane), offsetof(Data, records) + word * 4};
  }

  Id expression() {
    constexpr Op kOps[] = {Op::Add, Op::Add, Op::Sub, Op::Mul, Op::Xor, Op::ShiftRightU, Op::MinS, Op::Or};
    const auto [offset, displacement] = ownWord();
    switch (below(8)) {
      case 0: return constant(below(5));
      case 1: return add(Op::Select, Type::I32, {condition(), value(), value()});
      case 2: return load(times(lowBits(value(), 15), 4), 4 * below(16), Memory::Invariant, guard());
      case 3: return load(offset, displacement, Memory::Mutable, guard());
      case 4: return add(Op::Select, Type::I32, {add(Op::ActiveMask, Type::Bool, {}), value(), constant(77)});
      default: return add(kOps[below(std::size(kOps))], Type::I32, {value(), below(2) ? value() : constant(below(9))});
    }
  }

  void leave(Id condition) {
    if (targets_.empty()) return;
    Target& target = targets_[below(2) ? targets_.size() - 1 : below(targets_.size())];
    target.passed = std::min(target.passed, values_.size());
    mark(Op::Break, {condition}, target.id);
  }

  void forgetFrom(size_t count) {
    values_.resize(count);
    for (Target& target : targets_)
      if (target.passed != SIZE_MAX) target.passed = std::min(target.passed, count);
  }

  void branch(int depth) {
    const size_t before = values_.size();
    mark(Op::If, {condition()});
    for (int side = 0; side < 2; ++side) {
      body(depth + 1, below(4));
      if (below(4) == 0) leave(always());
      forgetFrom(before);
      if (side == 1 || below(2)) break;
      mark(Op::Else);
    }
    mark(Op::EndIf);
  }

  // Values that every lane has passed stay usable after the construct.
  void construct(int depth, bool loops) {
    const auto counter = uint32_t(program.variables.size());
    program.variables.push_back(Type::I32);
    const Id limit = below(3) ? lowBits(value(), 3) : constant(below(depth == 0 ? 40 : 4));
    mark(Op::Write, {constant(0)}, counter);
    targets_.push_back({mark(loops ? Op::Loop : Op::Block)});
    if (loops) {
      const Id count = add(Op::Read, Type::I32, {}, counter);
      mark(Op::Write, {add(Op::Add, Type::I32, {count, constant(1)})}, counter);
      values_.push_back(count);
      body(depth + 1, below(3));
      targets_.back().passed = std::min(targets_.back().passed, values_.size());
      mark(Op::Break, {add(Op::LessEqualU, Type::Bool, {limit, count})}, targets_.back().id);
    }
    body(depth + 1, below(6));
    mark(loops ? Op::EndLoop : Op::EndBlock);
    forgetFrom(std::min(values_.size(), targets_.back().passed));
    targets_.pop_back();
  }

  void flag() {
    const uint32_t index = flags_++ % kFlags;
    if (below(2)) return store(constant(0), offsetof(Data, flags) + 4 * index, constant(1), guard());
    const Id number = add(Op::Constant, Type::I64, {}, index);
    mark(Op::Call, {add(Op::Parameter, Type::I64, {}, 1), data_, number, number});
  }

  void body(int depth, uint32_t statements) {
    for (uint32_t i = 0; i < statements; ++i) {
      const uint32_t kind = below(depth < 4 ? 20 : 13);
      if (kind < 4) values_.push_back(expression());
      if (kind >= 4 && kind < 8) mark(Op::Write, {expression()}, below(kVariables));
      if (kind == 8 || kind == 9) {
        const auto [offset, displacement] = ownWord();
        store(offset, displacement, value(), guard());
      }
      if (kind == 10 || kind == 11) leave(condition());
      if (kind == 12) below(3) ? flag() : void(mark(Op::Yield));
      if (kind >= 13 && kind < 17) branch(depth);
      if (kind >= 17) construct(depth, kind >= 18);
    }
  }

  std::mt19937 random_;
  Id data_;
  Id lane_;
  uint32_t flags_ = 0;
  std::vector<Id> values_;
  std::vector<Target> targets_;
};

// The marker that closes the region opened at `opener`.
Id endOf(const Program& program, Id opener) {
  for (Id id = opener + 1, depth = 0;; ++id) {
    const Op op = program.instructions[id].op;
    if (closesRegion(op) && depth-- == 0) return id;
    if (opensRegion(op)) ++depth;
  }
}

void evaluateLane(const Program& program, uint32_t lane, Data& data) {
  std::vector<uint64_t> values(program.instructions.size());
  std::vector<uint64_t> variables(program.variables.size());
  std::vector<Id> loopOf(program.instructions.size());
  for (Id id = 0; id < values.size(); ++id) {
    const Instruction& in = program.instructions[id];
    const auto operand = [&](size_t i) { return in.operands[i] == kNoId ? 0 : values[in.operands[i]]; };
    const auto word = [&] { return reinterpret_cast<uint32_t*>(operand(kBase) + operand(kOffset) + in.immediate); };
    switch (in.op) {
      case Op::Constant: values[id] = in.immediate; break;
      case Op::Parameter: values[id] = argument(&data); break;
      case Op::LaneIndex: values[id] = lane; break;
      case Op::ActiveMask: values[id] = 1; break;
      case Op::LaneBit: values[id] = operand(0) >> lane & 1; break;
      case Op::Load: values[id] = operand(kGuard) ? *word() : 0; break;
      case Op::Store: *word() = operand(kGuard) ? uint32_t(operand(kStored)) : *word(); break;
      case Op::Call: setFlag(operand(1), operand(2), 0); break;
      case Op::Read: values[id] = variables[in.immediate]; break;
      case Op::Write: variables[in.immediate] = operand(0); break;
      case Op::If: id = operand(0) ? id : endOf(program, id); break;
      case Op::Else: id = endOf(program, id); break;
      case Op::Loop: loopOf[endOf(program, id)] = id; break;
      case Op::EndLoop: id = loopOf[id]; break;
      case Op::Break: id = operand(0) ? endOf(program, Id(in.immediate)) : id; break;
      default:
        if (isLanewise(in.op)) values[id] = modelOf(in, Type::I32, operand(0), operand(1), operand(2));
    }
  }
}

Program throughBuilder(const Program& raw) {
  return programOf([&] {
    for (const Type type : raw.variables) Builder::current().addVariable(type);
    std::vector<Id> mapped;
    for (const Instruction& instruction : raw.instructions)
      mapped.push_back(Builder::current().emit(renumbered(instruction, mapped)));
  });
}

void checkSeeds(Tier tier, uint32_t count) {
  for (uint32_t seed = 0; seed < count; ++seed) {
    const Program raw = Generator(seed).program;
    Data expected{};
    std::mt19937 random(seed);
    for (uint32_t& word : expected.input) word = random();
    Data actual = expected;
    for (uint32_t lane = 0; lane < kLanes; ++lane) evaluateLane(raw, lane, expected);
    runInSteps(*routineOf(throughBuilder(raw), tier), {argument(&actual), argument(setFlag)});
    ASSERT_EQ(std::memcmp(&actual, &expected, sizeof actual), 0) << "seed " << seed << "\n" << toText(raw);
  }
}

TEST(RandomPrograms, InterpretAsEachLaneAloneWould) { checkSeeds(Tier::Interpret, 600); }
TEST(RandomPrograms, AssembleAsEachLaneAloneWould) {
  if (!hasBaseline()) GTEST_SKIP() << "this CPU level has no baseline tier";
  checkSeeds(Tier::Baseline, 600);
}
TEST(RandomPrograms, CompileAsEachLaneAloneWould) { checkSeeds(Tier::Compile, 40); }

}  // namespace
}  // namespace swivel::ir
