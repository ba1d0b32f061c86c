#include "shader/spirv/type.hpp"

#include <algorithm>

#include "base/geometry.hpp"

namespace swivel::shader::spirv {
namespace {

uint32_t saturate(uint64_t value) { return uint32_t(std::min<uint64_t>(value, UINT32_MAX)); }

uint32_t paddedBytes(const Type& type) { return saturate(alignUp<uint64_t>(type.bytes, type.alignment)); }

void measureStruct(Type& type, bool hasExplicitOffsets) {
  for (Member& member : type.members) {
    member.firstScalar = type.scalarCount;
    if (!hasExplicitOffsets) member.byteOffset = saturate(alignUp<uint64_t>(type.bytes, member.type->alignment));
    type.scalarCount = saturate(uint64_t{type.scalarCount} + member.type->scalarCount);
    type.partCount = saturate(uint64_t{type.partCount} + member.type->partCount);
    type.bytes = std::max(type.bytes, saturate(member.byteOffset + extentOf(*member.type, member.matrix)));
    type.alignment = std::max(type.alignment, member.type->alignment);
  }
}

}  // namespace

void Type::measure(bool hasExplicitOffsets) {
  switch (kind) {
    case Kind::Void: break;
    case Kind::Bool:
    case Kind::Int:
    case Kind::Float:
      scalarCount = 1;
      bytes = alignment = kind == Kind::Bool ? 4 : bits / 8;
      break;
    case Kind::Vector:
    case Kind::Matrix:
    case Kind::Array:
      if (stride == 0) stride = paddedBytes(*element);
      scalarCount = saturate(uint64_t{length} * element->scalarCount);
      partCount = saturate(uint64_t{length} * element->partCount + 1);
      bytes = saturate(extentOf(*this, {}));
      alignment = element->alignment;
      break;
    case Kind::Struct: measureStruct(*this, hasExplicitOffsets); break;
    case Kind::Pointer:
      // A logical pointer carries its bounds.
      scalarCount = isPhysicalPointer() ? 1 : 3;
      bytes = alignment = 8;
      if (stride == 0 && element != nullptr) stride = paddedBytes(*element);
      break;
    case Kind::Image:
    case Kind::Sampler: scalarCount = kHandleScalars; break;
    case Kind::SampledImage: scalarCount = 2 * kHandleScalars; break;
  }
}

uint32_t strideOf(const Type& type, MatrixLayout matrix) {
  if (matrix.stride == 0) return type.stride;
  if (type.kind == Type::Kind::Matrix) return matrix.rowMajor ? type.component().bytes : matrix.stride;
  return type.kind == Type::Kind::Vector && matrix.rowMajor ? matrix.stride : type.stride;
}

uint64_t extentOf(const Type& type, MatrixLayout matrix) {
  if (!type.isSequence()) return type.bytes;
  if (type.length == 0) return 0;
  return saturate(uint64_t{type.length - 1} * strideOf(type, matrix) + extentOf(*type.element, matrix));
}

ir::Type carrierOf(const Type& leaf) {
  if (leaf.kind == Type::Kind::Bool) return ir::Type::Bool;
  if (leaf.kind == Type::Kind::Float && !leaf.isHalf()) return leaf.bits == 64 ? ir::Type::F64 : ir::Type::F32;
  return leaf.bytes == 8 ? ir::Type::I64 : ir::Type::I32;
}

std::vector<ir::Type> carriersOf(const Type& type) {
  std::vector<ir::Type> carriers;
  carriers.reserve(type.scalarCount);
  forEachLeaf(type, [&](const Type& leaf) {
    if (leaf.scalarCount == 1) {
      carriers.push_back(carrierOf(leaf));
    } else if (leaf.kind == Type::Kind::Pointer) {
      carriers.insert(carriers.end(),
                      {ir::Type::I64, leaf.pointsToDescriptors() ? ir::Type::I64 : ir::Type::I32, ir::Type::I32});
    } else {
      for (uint32_t i = 0; i < leaf.scalarCount; i += kHandleScalars) {
        carriers.insert(carriers.end(), {ir::Type::Void, ir::Type::I32});
      }
    }
  });
  return carriers;
}

void forEachLeaf(const Type& type, FunctionRef<void(const Type&)> visit) {
  if (type.scalarCount == 0) return;
  if (!type.isComposite()) return visit(type);
  for (uint32_t index = 0; index < type.childCount(); ++index) forEachLeaf(type.child(index), visit);
}

}  // namespace swivel::shader::spirv
