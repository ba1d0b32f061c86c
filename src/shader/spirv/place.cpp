#include "shader/spirv/place.hpp"

#include <fmt/core.h>

#include "base/errors.hpp"

namespace swivel::shader::spirv {
namespace {

[[noreturn]] void throwUnsupported(const Type& type, const char* action) {
  throw ShaderError(fmt::format("the storage class of a pointer to %{} does not allow {}", type.id, action));
}

}  // namespace

ir::Bool BoundedRange::canAccess(uint64_t bytes) const {
  const ir::Bool usable = activeOnly ? valid & ir::activeMask() : valid;
  if (!size.present()) return usable;
  const uint64_t last = start.displacement + bytes - 1;
  if (last >= UINT32_MAX) return false;
  if (Scalar(start.offset).bits() == 0U) return usable & (size > uint32_t(last));
  // The right side is uniform, so this is a single vector comparison.
  return usable & (start.offset < max(size, uint32_t(last)) - uint32_t(last));
}

PlacePtr Place::advanced(Scalar, uint32_t) const { throwUnsupported(type_, "OpPtrAccessChain"); }
PlacePtr Place::reinterpreted(const Type&) const { throwUnsupported(type_, "untyped pointers"); }
void Place::store(ScalarSpan, ir::Bool) const { throwUnsupported(type_, "stores"); }
BoundedRange Place::range() const { throwUnsupported(type_, "atomics or variable pointers"); }

Scalars Place::pointer() const {
  const BoundedRange seen = range();
  if (!seen.size.present()) return {seen.address()};
  return {seen.start.base, seen.position(), select(seen.valid, seen.size, ir::UInt(0U))};
}

Scalars Place::loadChildren() const {
  Scalars value;
  for (uint32_t i = 0; i < type_.childCount(); ++i) value = concatenate(std::move(value), child(i)->load());
  return value;
}

}  // namespace swivel::shader::spirv
