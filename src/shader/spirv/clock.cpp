#include "shader/spirv/clock.hpp"

#include <utility>

#include "shader/spirv/conversion.hpp"
#include "shader/spirv/subgroup.hpp"

namespace swivel::shader::spirv {

using ir::ULong;

bool readsDeviceClock(const Module& module, const Instruction& instruction) {
  return instruction.op == spv::OpReadClockKHR && module.constant(instruction[0]) != spv::ScopeSubgroup;
}

Clocks::Clocks(ir::Address bindings)
    : bindings_(bindings), executed_{ir::allocate(2 * sizeof(uint64_t))}, addedToDevice_(executed_ + sizeof(uint64_t)) {
  ir::store(executed_, ULong(0));
  ir::store(addedToDevice_, ULong(0));
}

void Clocks::flush() {
  if (pending_ != 0) ir::store(executed_, ir::load<ULong>(executed_) + std::exchange(pending_, 0));
}

Scalars Clocks::read(const Operation& operation) {
  flush();
  const auto now = ir::load<ULong>(executed_);
  const Scalar time = readsDeviceClock(operation.module(), operation.instruction()) ? advanceDeviceClock(now) : now;
  return regroupBits(Scalars{time}, 64, operation.type().kind == Type::Kind::Vector ? 32 : 64);
}

// One lane adds what the subgroup has executed since it last did so. As an atomic whose result is used, that is
// ordered.
ULong Clocks::advanceDeviceClock(ULong now) const {
  const ULong elapsed = now - ir::load<ULong>(addedToDevice_);
  ir::store(addedToDevice_, now);
  const auto clock = ir::loadInvariant<ir::Address>(ir::Pointer{bindings_} + offsetof(texture::Bindings, clock));
  const ir::UInt lane = firstActiveLane();
  const ULong before = ir::atomic(ir::AtomicOp::Add, {clock}, elapsed, (ir::laneIndex() == lane) & (clock != 0));
  return select(clock != 0, ir::shuffle(before, lane) + elapsed, ULong(0));
}

}  // namespace swivel::shader::spirv
