#include "shader/exec/baseline/avx2/lane_addresses.hpp"

namespace swivel::shader::baseline::avx2 {

LaneAddresses::LaneAddresses(Values& values, const Site& site, uint64_t displacement, size_t half, bool forStore)
    : out_(values.out()),
      stride_(site.stride),
      displacement_(displacement),
      firstLane_(uint32_t(half) * kHalfLanes),
      place_(kLaneAddresses + int32_t(firstLane_ * sizeof(uint64_t))) {
  if (!isGuarded(site) && values.isUniform(site.base)) {
    base_ = values.scalar(site.base);
    if (stride_ == 0) keep(values.lanes(site.offset)[half], 0);
    return;
  }
  Reg harmless = kNoReg;
  if (isGuarded(site)) {
    const Address before = out_.addressOf(nowhere(out_, forStore), -displacement);
    harmless = values.spread(out_.general({.opcode = widened(gpr::kLea), .address = before}), sizeof(uint64_t));
  }
  for (const size_t part : {2 * half, 2 * half + 1}) {
    Reg addresses = values.parts(site.base)[part];
    if (values.constantBits(site.offset) != 0U) {
      const Reg offsets = values.widen(ymm::kExtendWordsU, values.lanes(site.offset), part);
      addresses = out_.vector({ymm::add(true), addresses, offsets});
    }
    if (isGuarded(site))
      addresses = values.blend(values.widen(ymm::kExtendWordsS, site.guard, part), addresses, harmless);
    keep(addresses, int32_t(part % 2) * kVectorBytes);
  }
}

Address LaneAddresses::of(uint32_t lane) {
  if (base_ == kNoReg) return out_.addressOf(recall(lane, 8), displacement_);
  if (stride_ != 0) return out_.addressOf(base_, displacement_ + (firstLane_ + lane) * stride_);
  return out_.addressOf(base_, displacement_, recall(lane, 4));
}

void LaneAddresses::keep(Reg vector, int32_t offset) {
  out_.add({.opcode = ymm::kStore, .first = vector, .address = {kWorkArea, place_ + offset}});
}

Reg LaneAddresses::recall(uint32_t lane, uint32_t bytes) {
  return out_.general({.opcode = gpr::load(bytes), .address = {kWorkArea, place_ + int32_t(lane * bytes)}});
}

}  // namespace swivel::shader::baseline::avx2
