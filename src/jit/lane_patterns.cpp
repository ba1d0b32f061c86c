#include "jit/lane_patterns.hpp"

#include <algorithm>
#include <bit>
#include <numeric>
#include <tuple>

#include "ir/addresses.hpp"

namespace swivel::jit {
namespace {

using namespace ir;

constexpr uint32_t kMaxAnchors = 4;
// Each pass can carry a wrong guess through another loop's phi. One that is left costs only time.
constexpr int kMaxPasses = 3;

// `unknownOf` gives something that is equal for the lanes that share their unknown.
template <typename UnknownOf, typename ConstantOf>
LanePattern patternOf(UnknownOf unknownOf, ConstantOf constantOf) {
  LanePattern pattern;
  for (uint32_t lane = 0; lane < kLanes; ++lane) pattern.constants[lane] = int32_t(constantOf(lane));
  for (uint8_t lane = 0; lane < kLanes; ++lane) {
    uint8_t& anchor = pattern.anchors[lane] = lane;
    for (uint8_t other = kLanes; other-- > 0;)
      if (pattern.constants[other] <= pattern.constants[anchor] && unknownOf(other) == unknownOf(lane)) anchor = other;
  }
  return pattern;
}

// A known operation with a constant applies to the lanes' constants.
std::optional<LanePattern> withConstant(Op op, const LanePattern& a, uint32_t b) {
  const auto each = [&](auto apply) {
    return patternOf([&](uint32_t lane) { return a.anchors[lane]; },
                     [&](uint32_t lane) { return apply(int64_t{a.constants[lane]}); });
  };
  switch (op) {
    case Op::Mul: return each([&](int64_t x) { return x * int32_t(b); });
    case Op::ShiftLeft: return each([&](int64_t x) { return x << b % 32; });
    case Op::ShiftRightS:
    case Op::ShiftRightU: return each([&](int64_t x) { return x >> b % 32; });
    case Op::And: return each([&](int64_t x) { return x & b; });
    case Op::Xor: return each([&](int64_t x) { return x ^ b; });
    default: return {};
  }
}

bool haveOneShape(const LanePattern& a, const LanePattern& b) {
  for (uint32_t lane = 0; lane < kLanes; ++lane)
    if (a.placeOf(lane) != b.placeOf(lane)) return false;
  return true;
}

// Pixel coordinates pass through floats, where a constant is taken to have no fraction.
bool keepsConstants(Op op) {
  return op == Op::IntToFloatS || op == Op::IntToFloatU || op == Op::FloatToInt || op == Op::Floor;
}

bool isIndexed(const Plan& plan, Id id) {
  return (plan.at(id).op == Op::Load || plan.at(id).op == Op::Store) &&
         plan.kindOf(id).addressing == Addressing::Indexed;
}

// A vector in the frame is like a variable. A pipelined loop passes values between its stages that way.
bool isVectorInFrame(const Plan& plan, Id access) {
  const Instruction& base = plan.at(plan.at(access).operands[kBase]);
  return base.op == Op::Add && plan.at(base.operands[0]).op == Op::Frame &&
         plan.kindOf(access).addressing == Addressing::Contiguous;
}

// The value that it puts in a variable or the frame, or kNoId.
Id keptBy(const Plan& plan, Id id) {
  const Instruction& in = plan.at(id);
  if (in.op == Op::Write) return in.operands[0];
  return in.op == Op::Store && isVectorInFrame(plan, id) ? in.operands[kStored] : kNoId;
}

}  // namespace

std::vector<uint32_t> LanePattern::allLanes() {
  std::vector<uint32_t> lanes(kLanes);
  std::iota(lanes.begin(), lanes.end(), 0);
  return lanes;
}

std::vector<uint32_t> LanePattern::distinctLanes() const {
  const auto place = [&](uint32_t lane) { return placeOf(lane); };
  std::vector<uint32_t> lanes = allLanes();
  std::ranges::sort(lanes, {}, place);
  lanes.erase(std::ranges::unique(lanes, {}, place).begin(), lanes.end());
  return lanes;
}

uint32_t LanePattern::runLength(std::span<const uint32_t> lanes, uint32_t step) const {
  size_t breaks = lanes.size();
  for (size_t i = 1; i < lanes.size(); ++i)
    if (anchors[lanes[i]] != anchors[lanes[i - 1]] || distanceOf(lanes[i]) != distanceOf(lanes[i - 1]) + step)
      breaks |= i;
  return 1U << std::countr_zero(breaks);
}

LanePatterns::LanePatterns(const Plan& plan) : plan_(plan), values_(plan.size()) {
  // Only the values that offsets derive from are worth a guess.
  std::vector<uint8_t> isWanted(plan.size());
  for (Id id = plan.size(); id-- > 0;) {
    const Instruction& instruction = plan.at(id);
    if (isIndexed(plan, id)) isWanted[instruction.operands[kOffset]] = 1;
    if (const Id kept = keptBy(plan, id); kept != kNoId) isWanted[kept] |= plan.at(kept).type == Type::I32;
    if (!isWanted[id] || !isLanewise(instruction.op)) continue;
    for (const Id operand : operandsOf(instruction)) isWanted[operand] = bitWidth(plan.at(operand).type) == 32;
  }
  bool isSettled = false;
  for (int pass = 0; pass < kMaxPasses && !isSettled; ++pass) {
    isSettled = true;
    for (Id id = 0; id < plan.size(); ++id) {
      if (isWanted[id]) values_[id] = guessFor(id);
      if (const Id kept = keptBy(plan, id); kept != kNoId) isSettled &= keep(cellOf(plan.at(id)), values_[kept]);
    }
  }
}

bool LanePatterns::keep(Cell cell, const Guess& value) {
  Guess& held = cells_.try_emplace(cell, value).first->second;
  if (!held || (value && haveOneShape(*value, *held))) return true;
  held.reset();
  return false;
}

LanePatterns::Guess LanePatterns::guessFor(Id id) const {
  const Instruction& in = plan_.at(id);
  if (plan_.uniformity.isUniform(id)) {
    LanePattern same;
    same.constants.fill(in.op == Op::Constant && in.type == Type::I32 ? int32_t(in.immediate) : 0);
    return same;
  }
  if (in.op == Op::LaneIndex) return patternOf([](uint32_t) { return 0; }, [](uint32_t lane) { return lane; });
  if (in.op == Op::Read || (in.op == Op::Load && isVectorInFrame(plan_, id))) {
    const auto held = cells_.find(cellOf(in));
    return held == cells_.end() ? Guess() : held->second;
  }
  if (keepsConstants(in.op)) return values_[in.operands[0]];
  if (!isLanewise(in.op) || operandCount(in) < 2) return {};

  const auto [left, right] =
      in.op == Op::Select ? std::pair(in.operands[1], in.operands[2]) : std::pair(in.operands[0], in.operands[1]);
  if (!values_[left] || !values_[right]) return {};
  const LanePattern& a = *values_[left];
  const LanePattern& b = *values_[right];
  if (plan_.at(right).op == Op::Constant) {
    if (Guess known = withConstant(in.op, a, uint32_t(b.constants[0]))) return known;
  }
  const auto unknowns = [&](uint32_t lane) { return std::pair(a.anchors[lane], b.anchors[lane]); };
  switch (in.op) {
    case Op::Add:
    case Op::FAdd:
    case Op::Or: return patternOf(unknowns, [&](uint32_t i) { return int64_t{a.constants[i]} + b.constants[i]; });
    case Op::Sub: return patternOf(unknowns, [&](uint32_t i) { return int64_t{a.constants[i]} - b.constants[i]; });
    case Op::Select:
      // As a conversion saturates.
      if (has(plan_.at(in.operands[0]).op, kComparison) && plan_.at(left).op == Op::Constant) return b;
      if (has(plan_.at(in.operands[0]).op, kComparison) && plan_.at(right).op == Op::Constant) return a;
      return plan_.uniformity.isUniform(in.operands[0]) && haveOneShape(a, b) ? Guess(a) : Guess();
    case Op::FMin:
    case Op::FMax:
    case Op::MinS:
    case Op::MinU:
    case Op::MaxS:
    case Op::MaxU:
      if (plan_.uniformity.isUniform(left)) return b;
      if (plan_.uniformity.isUniform(right)) return a;
      [[fallthrough]];
    default:
      // Equal operands give equal results.
      return patternOf([&](uint32_t lane) { return std::tuple(unknowns(lane), a.constants[lane], b.constants[lane]); },
                       [](uint32_t) { return 0; });
  }
}

const LanePattern* LanePatterns::ofAccess(Id id) const {
  if (!isIndexed(plan_, id)) return nullptr;
  const auto& operands = plan_.at(id).operands;
  const Guess& guess = values_[operands[kOffset]];
  const bool hasFixedAddresses =
      strideOf(plan_.program, operands[kOffset]) != 0 && plan_.at(operands[kGuard]).op == Op::Constant;
  if (!guess || hasFixedAddresses || plan_.uniformity.isUniform(operands[kOffset])) return nullptr;
  uint32_t anchors = 0;
  for (uint32_t lane = 0; lane < kLanes; ++lane) {
    if (guess->distanceOf(lane) > INT32_MAX) return nullptr;
    anchors += guess->anchors[lane] == lane;
  }
  return anchors <= kMaxAnchors ? &*guess : nullptr;
}

}  // namespace swivel::jit
