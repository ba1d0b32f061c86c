#include "shader/spirv/memory_place.hpp"

#include <algorithm>
#include <stdexcept>
#include <vector>

#include "shader/spirv/conversion.hpp"
#include "shader/spirv/hole_guard.hpp"

namespace swivel::shader::spirv {

void forEachScalar(const Type& type, MatrixLayout matrix, uint64_t offset,
                   FunctionRef<void(const Type&, uint64_t)> visit) {
  if (type.scalarCount == 0) return;
  if (!type.isComposite() && type.bytes == 0) throw std::logic_error("an image or sampler is in memory");
  if (!type.isComposite()) return visit(type, offset);
  for (const Member& member : type.members)
    forEachScalar(*member.type, member.matrix, offset + member.byteOffset, visit);
  for (uint64_t i = 0; i < type.length; ++i)
    forEachScalar(*type.element, matrix, offset + i * strideOf(type, matrix), visit);
}

namespace {

// One access: to a scalar, or to `count` narrow ones that fill a word, which is as cheap as each of them.
struct Piece {
  const Type* leaf;
  uint64_t offset;
  uint32_t count = 1;
};

std::vector<Piece> piecesOf(const Type& type, MatrixLayout matrix, bool joinsNarrow = true) {
  std::vector<Piece> pieces;
  forEachScalar(type, matrix, 0, [&](const Type& leaf, uint64_t offset) {
    pieces.push_back({&leaf, offset});
    const uint32_t count = 4 / leaf.bytes;
    if (!joinsNarrow || count < 2 || pieces.size() < count) return;
    for (uint32_t back = 1; back < count; ++back) {
      const Piece& earlier = pieces[pieces.size() - 1 - back];
      if (earlier.leaf != &leaf || earlier.count != 1 || earlier.offset + back * leaf.bytes != offset) return;
    }
    pieces.resize(pieces.size() - count + 1);
    pieces.back().count = count;
  });
  return pieces;
}

class MemoryPlace final : public Place {
 public:
  MemoryPlace(const Type& type, const BoundedRange& range, MatrixLayout matrix)
      : Place(type), range_(range), matrix_(matrix) {}

  PlacePtr child(ir::UInt index) const override {
    const auto known = Scalar(index).bits();
    if (type().kind == Type::Kind::Struct) return member(type().members.at(known.value_or(UINT32_MAX)));
    const uint32_t stride = strideOf(type(), matrix_);
    BoundedRange inner = range_;
    if (known) {
      inner.start.displacement += *known * stride;
    } else {
      inner.start.offset = inner.start.offset + index * stride;
      if (isBuffer()) inner.valid = inner.valid & (index <= INT32_MAX / std::max(stride, 1U));
    }
    return std::make_shared<MemoryPlace>(*type().element, inner, matrix_);
  }

  PlacePtr advanced(Scalar count, uint32_t stride) const override {
    BoundedRange moved = range_;
    if (range_.size.present()) {
      moved.start = {range_.start.base, range_.position() + wordOf(count, 0) * stride};
    } else {
      moved.start.base = moved.start.base + resize(count, ir::Type::I64, true).as<ir::ULong>() * uint64_t{stride};
    }
    return std::make_shared<MemoryPlace>(type(), moved, matrix_);
  }

  // A part of a matrix keeps its layout, as it would through a typed pointer.
  PlacePtr reinterpreted(const Type& other) const override {
    return std::make_shared<MemoryPlace>(other, range_, &other == &type() ? matrix_ : MatrixLayout{});
  }

  Scalars load() const override { return loadAs(range_.memory); }
  Scalars loadCoherent() const override { return loadAs(ir::Memory::Volatile); }

  void store(ScalarSpan value, ir::Bool mayStore) const override {
    const ir::Bool guard = range_.canAccess(extentOf(type(), matrix_)) & mayStore;
    // Narrow scalars that fill a word need not be aligned to one, and so could reach into a hole.
    for (const auto& [leaf, offset, count] : piecesOf(type(), matrix_, !HoleGuard::isActive())) {
      const ir::Pointer to = range_.start + offset;
      const Scalar whole = count == 1 ? value[0] : regroupBits(value.first(count), 8 * leaf->bytes, 32)[0];
      storeScalar(to, whole, count * leaf->bytes, guard & HoleGuard::allowsWrite(to));
      value = value.subspan(count);
    }
  }

  BoundedRange range() const override { return range_; }
  MatrixLayout matrixLayout() const override { return matrix_; }

 private:
  // Robust buffer access must not let a huge index wrap around into bounds. Elsewhere that is harmless.
  bool isBuffer() const { return range_.size.present() && !Scalar(range_.size).bits(); }

  PlacePtr member(const Member& chosen) const {
    BoundedRange inner = range_;
    inner.start.displacement += chosen.byteOffset;
    if (chosen.coherent) inner.memory = ir::Memory::Volatile;
    return std::make_shared<MemoryPlace>(*chosen.type, inner, chosen.matrix);
  }

  // One guard covers the whole object, so that the back end can combine its loads.
  Scalars loadAs(ir::Memory memory) const {
    if (range_.noHoist && memory == ir::Memory::Invariant) memory = ir::Memory::Mutable;
    const ir::Bool guard = range_.canAccess(extentOf(type(), matrix_));
    Scalars value;
    for (const auto& [leaf, offset, count] : piecesOf(type(), matrix_)) {
      const Scalars whole{loadScalar(range_.start + offset, carrierOf(*leaf), count * leaf->bytes, memory, guard)};
      for (const Scalar part : count == 1 ? whole : regroupBits(whole, 32, 8 * leaf->bytes)) value.push_back(part);
    }
    return value;
  }

  BoundedRange range_;
  MatrixLayout matrix_;
};

}  // namespace

PlacePtr memoryPlace(const Type& type, const BoundedRange& range, MatrixLayout matrix) {
  return std::make_shared<MemoryPlace>(type, range, matrix);
}

PlacePtr placeAt(const Type& pointerType, ScalarSpan pointer) {
  BoundedRange range{.start = {pointer[0].as<ir::Address>()}, .activeOnly = true};
  if (!pointerType.isPhysicalPointer()) {
    range.start.offset = pointer[1].as<ir::UInt>();
    range.size = pointer[2].as<ir::UInt>();
  }
  return memoryPlace(*pointerType.element, range);
}

Scalar loadScalar(ir::Pointer from, ir::Type carrier, uint32_t bytes, ir::Memory memory, ir::Bool guard) {
  switch (carrier) {
    case ir::Type::F32: return ir::load<ir::Float>(from, memory, guard);
    case ir::Type::F64: return ir::load<ir::Double>(from, memory, guard);
    case ir::Type::I64: return ir::load<ir::ULong>(from, memory, guard);
    default: return fromBits(ir::load<ir::UInt>(from, memory, guard, uint8_t(bytes)), carrier);
  }
}

void storeScalar(ir::Pointer to, Scalar value, uint32_t bytes, ir::Bool guard) {
  ir::store(to, value.type() == ir::Type::Bool ? toBits(value) : value, guard, uint8_t(bytes));
}

}  // namespace swivel::shader::spirv
