#include "jit/x86/avx2/lane_addresses.hpp"

namespace swivel::jit::x86::avx2 {

Reg ScalarPairs::pair(YmmValueMap& values, uint32_t index) {
  if (pairs_[index] != kNoReg) return pairs_[index];
  Reg& quad = quads_[index / 2];
  if (quad == kNoReg) quad = values.quadOf(vector_, index / 2);
  return pairs_[index] = values.elementOf(quad, index % 2, true);
}

Reg ScalarPairs::word(YmmValueMap& values, uint32_t index) {
  if (words_[index] != kNoReg) return words_[index];
  const Reg both = pair(values, index / 2);
  if (index % 2 == 0) return words_[index] = values.out().general({.opcode = gpr::kMov, .second = both});
  return words_[index] = values.out().general({widened(gpr::shiftByImmediate(gpr::kRightU)), kNoReg, kNoReg, 32, both});
}

LaneAddresses::LaneAddresses(YmmValueMap& values, const Site& site, uint64_t displacement, size_t half, bool forStore,
                             ScalarPairs* offsets)
    : values_(values),
      out_(values.out()),
      stride_(site.stride),
      displacement_(displacement),
      firstLane_(uint32_t(half) * kHalfLanes),
      offsets_(offsets ? *offsets : own_[0]) {
  if (!isGuarded(site) && values.isUniform(site.base)) {
    base_ = values.scalar(site.base);
    const Reg vector = values.lanes(site.offset)[half];
    if (offsets_.vector() != vector) offsets_ = ScalarPairs(vector);
    return;
  }
  Reg harmless = kNoReg;
  if (isGuarded(site)) {
    const Address before = out_.addressOf(dummyAddress(out_, forStore), -displacement);
    harmless = values.spread(out_.general({.opcode = widened(gpr::kLea), .address = before}), sizeof(uint64_t));
  }
  for (const size_t part : {2 * half, 2 * half + 1}) {
    Reg addresses = values.parts(site.base)[part];
    if (values.constantBits(site.offset) != 0U) {
      const Reg offsets = values.widen(avx::kExtendWordsU, values.lanes(site.offset), part);
      addresses = out_.vector({avx::add(true), addresses, offsets});
    }
    if (isGuarded(site))
      addresses = values.blend(values.widen(avx::kExtendWordsS, site.guard, part), addresses, harmless);
    own_[part % 2] = ScalarPairs(addresses);
  }
}

Address LaneAddresses::of(uint32_t lane) {
  if (base_ == kNoReg) return out_.addressOf(own_[lane / 4].pair(values_, lane % 4), displacement_);
  if (stride_ != 0) return out_.addressOf(base_, displacement_ + (firstLane_ + lane) * stride_);
  return out_.addressOf(base_, displacement_, offsets_.word(values_, lane));
}

}  // namespace swivel::jit::x86::avx2
