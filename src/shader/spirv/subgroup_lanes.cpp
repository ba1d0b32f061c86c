#include "shader/spirv/subgroup_lanes.hpp"

#include "shader/spirv/memory_place.hpp"
#include "shader/subgroup_size.hpp"

namespace swivel::shader::spirv {

using ir::kLanes;
using ir::Pointer;
using ir::UInt;

Subgroup::Subgroup(StageInterface& stage) : size_(subgroupSize()), part_(stage.subgroupPart()) {}

UInt Subgroup::partIndex() const {
  return parts() == 1 ? 0U : ir::loadInvariant<UInt>(Pointer{part_} + offsetof(SubgroupPart, index)) % parts();
}

Scalar Subgroup::ownBit() const {
  return apply(ir::Op::ShiftLeft, Scalar::constant(maskType(), 1), resize(invocation(), maskType()));
}

Scalar Subgroup::ballot(ir::Bool value) {
  const UInt local = ir::ballot(value & ir::activeMask());
  if (size_ < kLanes) return Scalar(local >> (ir::laneIndex() & ~(size_ - 1))) & allBits();
  Scalar mask = Scalar::constant(maskType(), 0);
  uint32_t shift = 0;
  for (const Scalar bits : fromEachPart(local, UInt(0U))) {
    mask = mask | resize(bits, maskType()) << shift;
    shift += kLanes;
  }
  return mask;
}

Scalar Subgroup::read(Scalar value, UInt invocation) {
  if (size_ < kLanes) return shuffle(value, (ir::laneIndex() & ~(size_ - 1)) | invocation % size_);
  const Scalars values = fromEachPart(value, value.withBits(0));
  Scalar result = shuffle(values[0], invocation);
  for (uint32_t part = 1; part < values.size(); ++part)
    result = select(invocation / kLanes == part, shuffle(values[part], invocation), result);
  return result;
}

Scalars Subgroup::fromEachPart(Scalar value, Scalar absent) {
  if (parts() == 1) return {value};
  const uint32_t bytes = value.width() / 8;
  const Pointer lanes{part_, ir::laneIndex() * bytes};
  const Pointer offered = lanes + offsetof(SubgroupPart, offered);
  const Scalar bits = toBits(value);
  bytes == 8 ? ir::storeAllLanes(offered, bits.as<ir::ULong>()) : ir::storeAllLanes(offered, bits.as<UInt>());
  storePosition();
  ir::Builder::current().emit(ir::Op::Yield, ir::Type::Void);

  const auto present = ir::load<UInt>(Pointer{part_} + offsetof(SubgroupPart, present));
  Scalars values;
  for (uint32_t part = 0; part < parts(); ++part) {
    const Pointer received = lanes + (offsetof(SubgroupPart, received) + part * sizeof(SubgroupPart::Lanes));
    values.push_back(select((present & 1U << part) != 0U,
                            loadScalar(received, value.type(), bytes, ir::Memory::Mutable, true), absent));
  }
  return values;
}

void Subgroup::storePosition() {
  std::vector<UInt> position = loops_;
  position.emplace_back(nextNumber_++);
  const Pointer words{ir::allocate(uint32_t(position.size() * sizeof(uint32_t)))};
  for (size_t i = 0; i < position.size(); ++i) ir::store(words + i * sizeof(uint32_t), position[i]);
  ir::store(Pointer{part_} + offsetof(SubgroupPart, position), words.base);
  ir::store(Pointer{part_} + offsetof(SubgroupPart, positionLength), UInt(uint32_t(position.size())));
}

void Subgroup::loop(FunctionRef<void(ir::Exit)> body) {
  if (parts() == 1) return ir::loop(body);
  const ir::Variable<UInt> iteration(0U);
  ir::loop([&](ir::Exit exit) {
    iteration.set(iteration.get() + 1U);
    loops_.insert(loops_.end(), {nextNumber_++, iteration.get()});
    body(exit);
    loops_.resize(loops_.size() - 2);
  });
}

std::optional<Scalar> subgroupMask(const Subgroup& subgroup, spv::BuiltIn which) {
  const auto below = [&] { return subgroup.ownBit() - Scalar::constant(subgroup.maskType(), 1); };
  switch (which) {
    case spv::BuiltInSubgroupEqMask: return subgroup.ownBit();
    case spv::BuiltInSubgroupGeMask: return subgroup.allBits() ^ below();
    case spv::BuiltInSubgroupGtMask: return subgroup.allBits() ^ (subgroup.ownBit() | below());
    case spv::BuiltInSubgroupLeMask: return subgroup.ownBit() | below();
    case spv::BuiltInSubgroupLtMask: return below();
    default: return {};
  }
}

UInt maskWord(Scalar mask, uint32_t word) { return word < mask.width() / 32 ? wordOf(mask, word) : 0U; }

}  // namespace swivel::shader::spirv
