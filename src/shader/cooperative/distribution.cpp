#include "shader/cooperative/distribution.hpp"

#include "shader/spirv/memory_place.hpp"

namespace swivel::shader::cooperative {
namespace {

using ir::kLanes;
using ir::UInt;
using spirv::Scalar;

constexpr uint32_t kElementBytes = 4;

}  // namespace

ir::Address Scratch::block(uint32_t bytes, uint32_t number) {
  ir::Address& memory = blocks_[{bytes, number}];
  if (!memory.present()) memory = ir::allocate(bytes);
  return memory;
}

SharedElements::SharedElements(spirv::Subgroup& subgroup, Scratch& scratch, uint32_t count, uint32_t block)
    : subgroup_(subgroup),
      bytes_(count * kElementBytes),
      copies_(kLanes / subgroup.localLanes()),
      memory_(scratch.block(copies_ * bytes_, block)) {}

SharedElements::SharedElements(spirv::Subgroup& subgroup, Scratch& scratch, spirv::ScalarSpan scalars, uint32_t block)
    : SharedElements(subgroup, scratch, uint32_t(scalars.size()) * subgroup.size(), block) {
  ir::Pointer next = at(subgroup.localInvocation());
  for (const Scalar own : scalars) {
    for (const Scalar part : subgroup.fromEachPart(own, own.withBits(0))) {
      ir::storeAllLanes(next, toBits(part).as<UInt>());
      next.displacement += subgroup.localLanes() * kElementBytes;
    }
  }
}

ir::Pointer SharedElements::at(UInt element) const {
  return {memory_, element * kElementBytes + (copies_ == 1 ? 0U : ir::laneIndex() / subgroup_.size() * bytes_)};
}

Scalar SharedElements::read(UInt element, ir::Type carrier) const {
  // Inactive lanes read too, and may hold any index.
  const ir::Pointer from = at(min(element, bytes_ / kElementBytes - 1));
  return spirv::loadScalar(from, carrier, kElementBytes, ir::Memory::Mutable, true);
}

void SharedElements::write(UInt element, Scalar value) const {
  spirv::storeScalar(at(element), value, kElementBytes, true);
}

Scalar SharedElements::readOwn(uint32_t scalar, ir::Type carrier) const {
  const ir::Pointer from = at(subgroup_.invocation()) + size_t{scalar} * subgroup_.size() * kElementBytes;
  return spirv::loadScalar(from, carrier, kElementBytes, ir::Memory::Mutable, true);
}

void SharedElements::forEachCopy(FunctionRef<void(ir::Address)> visit) const {
  for (uint64_t copy = 0; copy < copies_; ++copy) visit(memory_ + copy * bytes_);
}

spirv::Scalars transposed(const spirv::Type& from, spirv::ScalarSpan scalars, spirv::Subgroup& subgroup,
                          Scratch& scratch) {
  const SharedElements source(subgroup, scratch, scalars);
  spirv::Scalars result;
  for (uint32_t i = 0; i < scalars.size(); ++i) {
    const UInt element = elementOf(subgroup, i);
    result.push_back(source.read(element % from.rows * from.columns + element / from.rows, scalars[i].type()));
  }
  return result;
}

}  // namespace swivel::shader::cooperative
