#include "shader/cooperative/memory.hpp"

#include <fmt/core.h>

#include <bit>
#include <cstddef>
#include <optional>
#include <utility>

#include "base/errors.hpp"
#include "ir/ops.hpp"
#include "shader/cooperative/kernels.hpp"
#include "shader/spirv/hole_guard.hpp"
#include "shader/spirv/memory_place.hpp"
#include "shader/spirv/pointers.hpp"

namespace swivel::shader::cooperative {
namespace {

using ir::Address;
using ir::Bool;
using ir::kLanes;
using ir::Pointer;
using ir::UInt;
using ir::ULong;
using spirv::Operation;
using spirv::Scalar;
using spirv::Scalars;
using spirv::ScalarSpan;
using spirv::Type;

// The stride and the memory operands follow it.
size_t layoutOperandOf(const Operation& access) { return access.op() == spv::OpCooperativeMatrixLoadKHR ? 1 : 2; }

bool namesColumnMajor(const Operation& access) {
  const uint32_t layout = access.constant(layoutOperandOf(access));
  if (layout > spv::CooperativeMatrixLayoutColumnMajorKHR)
    throw ShaderError(
        fmt::format("cooperative matrix layout {} is not supported: use row-major or column-major", layout));
  return layout == spv::CooperativeMatrixLayoutColumnMajorKHR;
}

ULong strideInBytes(const Operation& access, const Type& matrix) {
  const size_t operand = layoutOperandOf(access) + 1;
  if (operand >= access.operandCount()) throw ShaderError("a cooperative matrix load or store needs a stride");
  const Type& pointer = access.operandType(0);
  const Type& unit = pointer.isUntypedPointer() ? *matrix.element : *pointer.element;
  return ir::convert<ULong>(access.index(operand)) * uint64_t{unit.bytes};
}

// Lines that need no bounds checks. Both members are uniform.
struct Lines {
  Address start;
  ULong stride;
};

// Moves a matrix 16 elements at a time. One that may not be accessed as a whole goes through a copy in the frame.
class VectorAccess {
 public:
  VectorAccess(const MatrixInMemory& matrix, Context& context, bool mayBeDirect)
      : matrix_(matrix),
        context_(context),
        type_(matrix.type),
        bytes_(type_.element->bytes),
        carrier_(carrierOf(*type_.element)),
        isDirect_(mayBeDirect ? ir::ballot(isAccessible() & ir::activeMask()) == ir::kAllLanes : false),
        copy_(block(0)),
        lines_{select(isDirect_, ir::shuffle(matrix.range.address(), 0U), copy_),
               select(isDirect_, ir::shuffle(matrix.stride, 0U), ULong(matrix.lineBytes()))} {}

  Scalars load() const {
    unlessDirect([&](const spirv::Place& element, Pointer copied) {
      spirv::storeScalar(copied, element.load()[0], bytes_, true);
    });
    const Lines rows = denseRowsOrLines();
    if (matrix_.isColumnMajor) copyColumns(offsetof(MatrixKernels, loadColumns), rows.start);
    Scalars scalars;
    for (uint32_t i = 0; i < type_.length; ++i) {
      const auto [low, high] = halvesOf(rows, i);
      scalars.push_back(high ? select(isLowLane(), loadVector(low), loadVector(*high)) : loadVector(low));
    }
    return scalars;
  }

  void store(ScalarSpan scalars) const {
    const Lines rows = denseRowsOrLines();
    for (uint32_t i = 0; i < type_.length; ++i) {
      const auto [low, high] = halvesOf(rows, i);
      storeVector(low, scalars[i], high ? isLowLane() : true);
      if (high) storeVector(*high, scalars[i], !isLowLane());
    }
    if (matrix_.isColumnMajor) copyColumns(offsetof(MatrixKernels, storeColumns), rows.start);
    unlessDirect(
        [&](const spirv::Place& element, Pointer copied) { element.store(Scalars{loadVector(copied)}, true); });
  }

 private:
  static constexpr uint32_t kHalf = kLanes / 2;

  static Bool isLowLane() { return ir::laneIndex() < kHalf; }
  Address block(uint32_t number) const { return context_.scratch.block(type_.length * kLanes * bytes_, number); }

  Bool isAccessible() const {
    const spirv::BoundedRange& range = matrix_.range;
    Bool accessible = range.valid & (matrix_.stride <= uint64_t{UINT32_MAX});
    // A load of half a vector runs on into the gap between two rows, so there must be a next row to bound it.
    if (type_.columns % kLanes != 0) accessible = accessible & (matrix_.stride >= uint64_t{kHalf} * bytes_);
    if (!range.size.present()) return accessible;
    const ULong lastLine = ir::convert<ULong>(range.start.offset) + matrix_.stride * uint64_t{matrix_.lines() - 1};
    return accessible & (lastLine + (range.start.displacement + matrix_.lineBytes()) <= ir::convert<ULong>(range.size));
  }

  void unlessDirect(FunctionRef<void(const spirv::Place& element, Pointer copied)> move) const {
    const auto moveVector = [&](UInt vector) {
      const UInt index = vector * kLanes + ir::laneIndex();
      // Inactive lanes load too, and their counter may be anything.
      const Pointer copied{copy_, min(index, type_.length * kLanes - 1) * bytes_};
      move(*matrix_.element(index / matrix_.lineLength(), index % matrix_.lineLength()), copied);
    };
    // A count that is not a constant keeps this rare loop from being unrolled.
    ir::ifLikely(isDirect_, [] {}, [&] { ir::repeat(select(isDirect_, UInt(0U), UInt(type_.length)), moveVector); });
  }

  Lines denseRowsOrLines() const {
    return matrix_.isColumnMajor ? Lines{block(1), uint64_t{type_.columns} * bytes_} : lines_;
  }

  void copyColumns(size_t kernel, Address rows) const {
    const ColumnLayout layout{uint8_t(type_.rows / kGranularity), uint8_t(type_.columns / kGranularity),
                              uint16_t(bytes_), 0};
    const ULong stride = lines_.stride << uint64_t{8 * offsetof(ColumnLayout, stride)};
    ir::call(context_.kernel(kernel), rows, lines_.start, stride | std::bit_cast<uint64_t>(layout));
  }

  // Where the lanes of a scalar lie. The second is for the upper 8, if they do not follow the others.
  std::pair<Pointer, std::optional<Pointer>> halvesOf(const Lines& rows, uint32_t scalar) const {
    const uint64_t row = scalar * kLanes / type_.columns;
    const uint64_t column = scalar * kLanes % type_.columns;
    const Pointer low{rows.start + rows.stride * row, ir::laneIndex() * bytes_, column * bytes_};
    if (column + kLanes <= type_.columns || matrix_.isColumnMajor) return {low, {}};
    return {low, Pointer{low.base + rows.stride - uint64_t{kHalf} * bytes_, low.offset}};
  }

  // Never Invariant, since it may be in the frame.
  Scalar loadVector(Pointer from) const {
    const bool isCoherent = matrix_.range.memory == ir::Memory::Volatile;
    return spirv::loadScalar(from, carrier_, bytes_, isCoherent ? ir::Memory::Volatile : ir::Memory::Mutable, true);
  }

  // Either all lanes are active, or this is in the frame.
  void storeVector(Pointer to, Scalar value, Bool guard) const {
    ir::emitAccess(ir::Op::Store, ir::Type::Void, uint8_t(bytes_), ir::kIgnoresMask, to, guard, value.id());
  }

  const MatrixInMemory& matrix_;
  Context& context_;
  const Type& type_;
  uint32_t bytes_;
  ir::Type carrier_;
  Bool isDirect_;
  Address copy_;
  // The matrix itself, or the copy.
  Lines lines_;
};

}  // namespace

MatrixInMemory::MatrixInMemory(const Operation& access)
    : type(access.op() == spv::OpCooperativeMatrixLoadKHR ? access.type() : access.operandType(1)),
      range(access.place(0)->range()),
      isColumnMajor(namesColumnMajor(access)),
      stride(strideInBytes(access, type)) {
  if (spirv::loadsCoherent(access, 0, layoutOperandOf(access) + 2)) range.memory = ir::Memory::Volatile;
}

spirv::PlacePtr MatrixInMemory::element(UInt line, UInt along) const {
  const ULong distance = ir::convert<ULong>(line) * stride + ir::convert<ULong>(along * type.element->bytes);
  spirv::BoundedRange moved = range;
  if (range.size.present()) {
    const ULong offset = ir::convert<ULong>(range.start.offset) + distance;
    moved.start.offset = ir::convert<UInt>(offset);
    moved.valid = range.valid & (offset <= uint64_t{UINT32_MAX});
  } else {
    moved.start.base = range.start.base + distance;
  }
  return memoryPlace(*type.element, moved);
}

spirv::PlacePtr MatrixInMemory::ownElement(const spirv::Subgroup& subgroup, uint32_t scalar) const {
  const auto [row, column] = Coordinates(type, elementOf(subgroup, scalar));
  return isColumnMajor ? element(column, row) : element(row, column);
}

Scalars loadMatrix(const Operation& operation, Context& context) {
  const MatrixInMemory matrix(operation);
  if (context.hasWholeVectors()) return VectorAccess(matrix, context, true).load();
  Scalars scalars;
  for (uint32_t i = 0; i < matrix.type.length; ++i)
    scalars.push_back(matrix.ownElement(context.subgroup, i)->load()[0]);
  return scalars;
}

void storeMatrix(const Operation& operation, Context& context) {
  const MatrixInMemory matrix(operation);
  const Scalars scalars = operation.operand(1);
  const bool mayMeetHoles =
      spirv::HoleGuard::isActive() && operation.operandType(0).storage != spv::StorageClassWorkgroup;
  if (context.hasWholeVectors()) return VectorAccess(matrix, context, !mayMeetHoles).store(scalars);
  // The parts of a wide subgroup meet on both sides, so that it stores as one.
  context.subgroup.barrier();
  for (uint32_t i = 0; i < scalars.size(); ++i) matrix.ownElement(context.subgroup, i)->store({&scalars[i], 1}, true);
  context.subgroup.barrier();
}

}  // namespace swivel::shader::cooperative
