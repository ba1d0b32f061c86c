#include "shader/cooperative/callbacks.hpp"

#include <array>
#include <vector>

#include "base/geometry.hpp"
#include "shader/spirv/local_place.hpp"

namespace swivel::shader::cooperative {
namespace {

using ir::UInt;
using spirv::Operation;
using spirv::PlacePtr;
using spirv::Scalars;
using spirv::Type;

// The elements that a reduction combines into one.
struct Block {
  uint32_t rows;
  uint32_t columns;
};

Block blockOf(const Type& matrix, uint32_t mask) {
  if ((mask & spv::CooperativeMatrixReduce2x2Mask) != 0) return {2, 2};
  return {(mask & spv::CooperativeMatrixReduceColumnMask) != 0 ? matrix.rows : 1,
          (mask & spv::CooperativeMatrixReduceRowMask) != 0 ? matrix.columns : 1};
}

// So that a loop can index its scalars.
PlacePtr inFrame(const Type& matrix, spirv::ScalarSpan scalars) {
  const spirv::FrameVariable variable(matrix);
  variable.reset(scalars);
  return variable.place();
}

}  // namespace

// Each lane folds one block after another, along its rows. The result repeats them where it is larger.
Scalars reduce(const Operation& operation, Context& context, InlineCall call) {
  const Type& matrix = operation.operandType(0);
  const ir::Type carrier = carrierOf(*matrix.element);
  const Block block = blockOf(matrix, operation.literal(1));
  const uint32_t down = matrix.rows / block.rows;
  const uint32_t across = matrix.columns / block.columns;
  spirv::Subgroup& subgroup = context.subgroup;
  const SharedElements source(subgroup, context.scratch, operation.operand(0));
  const SharedElements folded(subgroup, context.scratch, down * across, 1);
  ir::repeat(divideRoundingUp(down * across, subgroup.localLanes()), [&](UInt step) {
    const UInt index = min(step * subgroup.localLanes() + subgroup.localInvocation(), down * across - 1);
    const UInt first = index / across * (block.rows * matrix.columns) + index % across * block.columns;
    spirv::Registers sum(*matrix.element);
    sum.write(0, source.read(first, carrier), true);
    ir::repeat(block.rows * block.columns - 1, [&](UInt done) {
      const UInt next = first + (done + 1U) / block.columns * matrix.columns + (done + 1U) % block.columns;
      sum.writeAll(call(operation.literal(2), std::array{sum.readAll(), Scalars{source.read(next, carrier)}}));
    });
    folded.write(index, sum.read(0));
  });
  Scalars result;
  for (uint32_t i = 0; i < operation.type().length; ++i) {
    const auto [row, column] = Coordinates(operation.type(), elementOf(subgroup, i));
    result.push_back(folded.read(min(row, down - 1) * across + min(column, across - 1), carrier));
  }
  return result;
}

// The function takes a row, a column and then the operands, of which each matrix gives its element.
Scalars applyToElements(const Operation& operation, Context& context, InlineCall call) {
  constexpr size_t kFunction = 1;
  std::vector<PlacePtr> matrices(operation.operandCount());
  for (size_t i = 0; i < matrices.size(); ++i) {
    if (i != kFunction && operation.operandType(i).isCooperativeMatrix())
      matrices[i] = inFrame(operation.operandType(i), operation.operand(i));
  }
  ir::repeat(operation.type().length, [&](UInt scalar) {
    const auto [row, column] = Coordinates(operation.type(), elementOf(context.subgroup, scalar));
    std::vector<Scalars> arguments{Scalars{row}, Scalars{column}};
    for (size_t i = 0; i < matrices.size(); ++i) {
      if (i != kFunction)
        arguments.push_back(matrices[i] ? matrices[i]->child(scalar)->load() : operation.anyOperand(i));
    }
    matrices[0]->child(scalar)->store(call(operation.literal(kFunction), arguments), true);
  });
  return matrices[0]->load();
}

}  // namespace swivel::shader::cooperative
