#include "shader/check/matrix_shadows.hpp"

namespace swivel::shader::checking {
namespace {

using cooperative::SharedElements;
using ir::UInt;
using spirv::Scalars;

Scalars originsOf(const Shadows& shadows) {
  Scalars origins;
  for (const Shadow& shadow : shadows) origins.emplace_back(shadow.origin);
  return origins;
}

// An element depends only on its own row of A and column of B, so undefined padding stays in the padding.
Shadows ofProduct(const spirv::Operation& product, const ShadowTable& table, spirv::Subgroup& subgroup,
                  cooperative::Scratch& scratch) {
  const spirv::Type& type = product.type();
  const uint32_t terms = product.operandType(0).columns;
  const SharedElements a(subgroup, scratch, originsOf(table.of(product.literal(0))), 0);
  const SharedElements b(subgroup, scratch, originsOf(table.of(product.literal(1))), 1);
  const SharedElements sums(subgroup, scratch, originsOf(table.of(product.literal(2))), 2);
  const UInt ofFactors = max(table.originOf(product.literal(0)), table.originOf(product.literal(1)));
  const spirv::Scalar undefined = subgroup.ballot(ofFactors != 0U);
  ir::repeat(select(isEqual(undefined, undefined.withBits(0)), UInt(0U), UInt(type.length * terms)), [&](UInt step) {
    const auto read = [](const SharedElements& from, UInt index) { return from.read(index, ir::Type::I32).as<UInt>(); };
    const UInt element = cooperative::elementOf(subgroup, step / terms);
    const UInt k = step % terms;
    const auto [row, column] = cooperative::Coordinates(type, element);
    sums.write(element, max(read(sums, element), max(read(a, row * terms + k), read(b, k * type.columns + column))));
  });
  Shadows shadows;
  for (uint32_t i = 0; i < type.length; ++i)
    shadows.push_back({sums.readOwn(i, ir::Type::I32).as<UInt>() & ~kOnlyCopied});
  return shadows;
}

}  // namespace

Shadows matrixShadows(const spirv::Operation& operation, const ShadowTable& table, spirv::Subgroup& subgroup,
                      cooperative::Scratch& scratch) {
  if (operation.op() == spv::OpCooperativeMatrixMulAddKHR) return ofProduct(operation, table, subgroup, scratch);
  Shadows shadows(operation.type().scalarCount);
  if (operation.op() != spv::OpCooperativeMatrixTransposeNV) return shadows;
  const Scalars origins =
      cooperative::transposed(operation.operandType(0), originsOf(table.of(operation.literal(0))), subgroup, scratch);
  for (size_t i = 0; i < shadows.size(); ++i) shadows[i].origin = origins.at(i).as<UInt>();
  return shadows;
}

}  // namespace swivel::shader::checking
