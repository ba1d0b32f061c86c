#include "shader/check/shadow.hpp"

#include <array>
#include <utility>

namespace swivel::shader::checking {
namespace {

using ir::UInt;
using spirv::Id;
using spirv::Scalar;

constexpr std::array kPlanes = {&Shadow::origin, &Shadow::blame, &Shadow::twin};
constexpr uint32_t kRowBytes = ir::kLanes * sizeof(uint32_t);

}  // namespace

Shadow select(ir::Bool condition, const Shadow& a, const Shadow& b) {
  Shadow chosen;
  for (const auto plane : kPlanes) chosen.*plane = select(condition, a.*plane, b.*plane);
  return chosen;
}

UInt greatestOrigin(std::span<const Shadow> shadows) {
  UInt greatest = 0U;
  for (size_t i = 0; i < shadows.size(); ++i) {
    if (i == 0 || shadows[i].origin.id() != shadows[i - 1].origin.id()) greatest = max(greatest, shadows[i].origin);
  }
  return greatest;
}

Shadows dependingOn(UInt origin, Shadows shadows) {
  for (Shadow& shadow : shadows) shadow.origin = max(shadow.origin, origin & ~kOnlyCopied);
  return shadows;
}

ShadowVariable::ShadowVariable(uint32_t scalars, bool hasTwins, bool inFrame)
    : scalars_(scalars), planes_(hasTwins ? kPlanes.size() : 1), registers_(inFrame ? 0 : scalars * planes_) {
  if (inFrame) frame_ = ir::allocate(scalars * planes_ * kRowBytes);
}

ir::Pointer ShadowVariable::rowOf(UInt index, uint32_t plane) const {
  return {frame_, ir::laneIndex() * 4U + index * kRowBytes, uint64_t{plane} * scalars_ * kRowBytes};
}

Shadow ShadowVariable::readOne(UInt index) const {
  Shadow shadow;
  const auto known = Scalar(index).bits();
  if (!frame_.present() && !known) {
    for (uint32_t each = 0; each < scalars_; ++each) shadow = select(index == each, readOne(each), shadow);
    return shadow;
  }
  for (uint32_t plane = 0; plane < planes_ && known.value_or(0) < scalars_; ++plane) {
    shadow.*kPlanes[plane] = frame_.present()
                                 ? ir::load<UInt>(rowOf(index, plane), ir::Memory::Mutable, index < scalars_)
                                 : registers_[size_t{plane} * scalars_ + *known].get();
  }
  return shadow;
}

void ShadowVariable::writeOne(UInt index, const Shadow& shadow) const {
  const auto known = Scalar(index).bits();
  if (!frame_.present() && !known) {
    for (uint32_t each = 0; each < scalars_; ++each) writeOne(each, select(index == each, shadow, readOne(each)));
    return;
  }
  for (uint32_t plane = 0; plane < planes_ && known.value_or(0) < scalars_; ++plane) {
    frame_.present() ? ir::store(rowOf(index, plane), shadow.*kPlanes[plane], index < scalars_)
                     : registers_[size_t{plane} * scalars_ + *known].set(shadow.*kPlanes[plane]);
  }
}

void ShadowVariable::reset(const Shadow& initial) const {
  if (frame_.present()) return ir::repeat(scalars_, [&](UInt index) { writeOne(index, initial); });
  for (uint32_t index = 0; index < scalars_; ++index) writeOne(index, initial);
}

Shadows ShadowVariable::read(UInt first, uint32_t count) const {
  Shadows shadows;
  for (uint32_t i = 0; i < count; ++i) shadows.push_back(readOne(first + i));
  return shadows;
}

void ShadowVariable::write(UInt first, const Shadows& shadows) const {
  for (uint32_t i = 0; i < shadows.size(); ++i) writeOne(first + i, shadows[i]);
}

std::span<const ir::Variable<UInt>> ShadowVariable::originsAt(UInt first, size_t count) const {
  if (frame_.present()) return {};
  const auto origins = std::span(registers_).first(scalars_);
  const auto known = Scalar(first).bits();
  if (!known) return origins;
  return *known + count <= scalars_ ? origins.subspan(*known, count) : origins.first(0);
}

Shadows ShadowTable::of(Id id) const {
  if (const Entry* entry = entries_.find(id)) return entry->shadows;
  const spirv::Instruction& definition = module_.definition(id);
  const uint32_t undefined = checking::originOf(Cause::Uninitialised, module_.siteOf(definition)) | kOnlyCopied;
  return Shadows(module_.typeOf(id).scalarCount, {definition.op == spv::OpUndef ? undefined : 0U});
}

Pointee ShadowTable::pointeeOf(Id id) const {
  const Entry* entry = entries_.find(id);
  return entry != nullptr ? entry->pointee : Pointee{};
}

void ShadowTable::set(Id id, Shadows shadows, Pointee pointee) {
  // Specialisation may leave a composite with another length than its parts have.
  shadows.resize(module_.typeOf(id).scalarCount);
  entries_[id] = {std::move(shadows), std::move(pointee)};
}

void ShadowTable::setAll(Id id, UInt origin, Pointee pointee) {
  set(id, Shadows(module_.typeOf(id).scalarCount, {origin}), std::move(pointee));
}

}  // namespace swivel::shader::checking
