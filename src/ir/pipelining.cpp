// In turn t of the new loop, stage s works on iteration t - s. Values pass between stages through rings in the frame.
#include "ir/pipelining.hpp"

#include <algorithm>
#include <bit>
#include <map>
#include <vector>

#include "ir/builder.hpp"
#include "ir/loop_stages.hpp"
#include "ir/passes.hpp"

namespace swivel::ir {
namespace {

// As the immediate of a Fence.
constexpr uint64_t kRunAheadEnd = 2;
static_assert(kRunAheadEnd != kBetweenLanes);

constexpr uint32_t kVectorBytes = kLanes * 4;
constexpr uint32_t kScalarBytes = 8;

bool isMark(const Instruction& instruction) {
  return instruction.op == Op::Fence && instruction.immediate == kRunAheadEnd;
}

class Pipeliner {
 public:
  Pipeliner(const Program& program, const LoopStages& stages)
      : program_(program),
        stages_(stages),
        result_{{}, program.variables, program.frameBytes},
        mapped_(program.instructions.size(), kNoId) {
    result_.instructions.reserve(mapped_.size() * 3 / 2);
    // Vectors come first, so that they are aligned.
    placeValues(true);
    placeValues(false);
  }

  Program run() {
    for (Id id = 0; id < stages_.loop(); ++id) copy(id);
    always_ = add(Op::Constant, Type::Bool, kNoId, kNoId, 1);
    zero_ = constant(0);
    const Id lane = add(Op::LaneIndex, Type::I32);
    laneOffsets_ = {add(Op::ShiftLeft, Type::I32, lane, constant(2)), add(Op::ShiftLeft, Type::I32, lane, constant(3))};
    for (auto& [records, ring] : rings_) {
      ring.recordBytes = (ring.recordBytes + kVectorBytes - 1) & -kVectorBytes;
      ring.start = add(Op::Frame, Type::I64, kNoId, kNoId, result_.frameBytes);
      result_.frameBytes += records * ring.recordBytes;
    }
    writeLoop();
    for (Id id = stages_.structure().regionEnd(stages_.loop()) + 1; id < mapped_.size(); ++id) copy(id);
    return std::move(result_);
  }

 private:
  // A record for each iteration in flight.
  struct Ring {
    uint32_t recordBytes = 0;
    Id start = kNoId;
    // The record of the stage that is being written.
    Id current = kNoId;
  };
  struct Place {
    const Ring* ring;
    uint32_t offset;
  };

  const Instruction& at(Id id) const { return program_.instructions[id]; }
  // A Bool is stored as its ballot.
  bool isStoredAsVector(Id value) const { return !stages_.isUniform(value) && at(value).type != Type::Bool; }

  void placeValues(bool vectors) {
    for (size_t stage = 0; stage + 1 < stages_.count(); ++stage) {
      for (Id id = stages_.start(stage); id < stages_.end(stage); ++id) {
        if (stages_.isRecomputed(id) || isStoredAsVector(id) != vectors || stages_.lastStageOf(id) == stage) continue;
        Ring& ring = rings_[std::bit_ceil(uint32_t(stages_.lastStageOf(id) - stage + 1))];
        places_[id] = {&ring, ring.recordBytes};
        ring.recordBytes += vectors ? kLanes * bitWidth(at(id).type) / 8 : kScalarBytes;
      }
    }
  }

  Id add(const Instruction& instruction) {
    result_.instructions.push_back(instruction);
    return Id(result_.instructions.size() - 1);
  }
  Id add(Op op, Type type = Type::Void, Id a = kNoId, Id b = kNoId, uint64_t immediate = 0) {
    return add({.op = op, .type = type, .operands = {a, b, kNoId, kNoId, kNoId}, .immediate = immediate});
  }
  Id constant(uint32_t value) { return add(Op::Constant, Type::I32, kNoId, kNoId, value); }
  void copy(Id id) { mapped_[id] = add(renumbered(at(id), mapped_)); }

  void writeLoop() {
    const uint64_t turnVariable = at(stages_.counter()).immediate;
    const Id count = mapped_[stages_.tripCount()];
    const Id turns = add(Op::Add, Type::I32, count, constant(uint32_t(stages_.count() - 1)));
    const Id loop = add(Op::Loop);
    const Id turn = add(Op::Read, Type::I32, kNoId, kNoId, turnVariable);
    add(Op::Break, Type::Void, add(Op::LessEqualU, Type::Bool, turns, turn), kNoId, loop);
    for (uint32_t stage = 0; stage < stages_.count(); ++stage) {
      const Id iteration = stage == 0 ? turn : add(Op::Add, Type::I32, turn, constant(-stage));
      add(Op::If, Type::Void, add(Op::LessU, Type::Bool, iteration, count), kNoId, kLikely);
      writeStage(stage, iteration);
      add(Op::Else);
      add(Op::EndIf);
    }
    add(Op::Write, Type::Void, add(Op::Add, Type::I32, turn, constant(1)), kNoId, turnVariable);
    add(Op::EndLoop);
  }

  void writeStage(size_t stage, Id iteration) {
    stageStart_ = stages_.start(stage);
    std::fill(mapped_.begin() + stages_.start(0), mapped_.begin() + stageStart_, kNoId);
    mapped_[stages_.counter()] = iteration;
    for (auto& [records, ring] : rings_) {
      const Id record = add(Op::And, Type::I32, iteration, constant(records - 1));
      const Id offset = add(Op::Mul, Type::I32, record, constant(ring.recordBytes));
      ring.current = add(Op::Add, Type::I64, ring.start, add(Op::ExtendU, Type::I64, offset));
    }
    for (Id id = stageStart_; id < stages_.end(stage); ++id) {
      if (isMark(at(id)) || stages_.isRecomputed(id)) continue;
      if (stages_.startsStatement(id)) fetchScalars(id);
      write(id);
    }
    std::for_each(places_.lower_bound(stageStart_), places_.lower_bound(stages_.end(stage)),
                  [&](const auto& passed) { save(passed.first); });
  }

  // Vectors are fetched where they are used, since a construct would otherwise spill those that it may need.
  void write(Id id) {
    const Instruction& instruction = at(id);
    if (closesRegion(instruction.op)) {
      for (const Id value : fetched_.back()) mapped_[value] = kNoId;
      fetched_.pop_back();
    }
    mapped_[id] = stages_.picksLane(id) ? restoreLane(instruction) : kNoId;
    if (mapped_[id] == kNoId) {
      for (const Id operand : operandsOf(instruction)) fetch(operand);
      copy(id);
    }
    if (opensRegion(instruction.op)) fetched_.emplace_back();
  }

  // Before an instruction or a whole construct, so that they are in scope for the rest of the stage.
  void fetchScalars(Id statement) {
    const Id last = opensRegion(at(statement).op) ? stages_.structure().constructEnd(statement) : statement;
    for (Id id = statement; id <= last; ++id) {
      for (const Id operand : operandsOf(at(id)))
        if (operand < statement && stages_.isUniform(operand)) fetch(operand);
    }
  }

  // A chain of addressing may be too long for recursion.
  void fetch(Id value) {
    if (mapped_[value] != kNoId) return;
    for (std::vector<Id> wanted = {value}; !wanted.empty();) {
      const Id id = wanted.back();
      if (mapped_[id] == kNoId) mapped_[id] = restore(id);
      if (mapped_[id] != kNoId) {
        if (!fetched_.empty()) fetched_.back().push_back(id);
        wanted.pop_back();
        continue;
      }
      for (const Id operand : operandsOf(at(id)))
        if (mapped_[operand] == kNoId) wanted.push_back(operand);
      if (wanted.back() == id) copy(id);
    }
  }

  Instruction accessTo(Id value, Op op) const {
    const Type type = at(value).type == Type::Bool ? Type::I32 : at(value).type;
    const Id offset = isStoredAsVector(value) ? laneOffsets_[isWide(type)] : zero_;
    const Place place = places_.at(value);
    return {op,          type, uint8_t(bitWidth(type) / 8), 0, {place.ring->current, offset, always_, kNoId, kNoId},
            place.offset};
  }

  void save(Id value) {
    Instruction store = accessTo(value, Op::Store);
    store.type = Type::Void;
    store.operands[kStored] =
        at(value).type == Type::Bool ? add(Op::Ballot, Type::I32, mapped_[value]) : mapped_[value];
    add(store);
  }

  // Gives kNoId for a value that must be computed.
  Id restore(Id value) {
    if (stages_.isRecomputed(value)) return stages_.picksLane(value) ? restoreLane(at(value)) : kNoId;
    const Id bits = add(accessTo(value, Op::Load));
    if (at(value).type != Type::Bool) return bits;
    return stages_.isUniform(value) ? add(Op::NotEqual, Type::Bool, bits, zero_) : add(Op::LaneBit, Type::Bool, bits);
  }

  Id restoreLane(const Instruction& shuffle) {
    const Id vector = shuffle.operands[0];
    if (vector >= stageStart_ || !places_.contains(vector) || !isStoredAsVector(vector)) return kNoId;
    Instruction load = accessTo(vector, Op::Load);
    load.operands[kOffset] = zero_;
    load.immediate += at(shuffle.operands[1]).immediate % kLanes * load.bytes;
    return add(load);
  }

  const Program& program_;
  const LoopStages& stages_;
  Program result_;
  std::vector<Id> mapped_;
  // By their number of records.
  std::map<uint32_t, Ring> rings_;
  // Of the values that are passed on.
  std::map<Id, Place> places_;
  // For each open region of the stage, the values that are in scope only there.
  std::vector<std::vector<Id>> fetched_;
  Id always_ = kNoId;
  Id zero_ = kNoId;
  // For lanes of 32 and of 64 bits.
  std::array<Id, 2> laneOffsets_{};
  Id stageStart_ = 0;
};

}  // namespace

void endRunAhead() { Builder::current().emit(Op::Fence, Type::Void, {}, kRunAheadEnd); }

Program pipelineLoops(Program program) {
  for (;;) {
    const auto mark = std::ranges::find_if(program.instructions, isMark);
    if (mark == program.instructions.end()) return program;
    const LoopStages stages(program, Id(mark - program.instructions.begin()));
    if (stages.count() < 2) *mark = {.op = Op::Nop};
    program = removeDeadCode(stages.count() < 2 ? program : Pipeliner(program, stages).run(), IdleLoops::Keep);
  }
}

}  // namespace swivel::ir
