// Differences between the lanes of a quad.
#include "shader/spirv/operation.hpp"
#include "texture/probe/probe.hpp"

namespace swivel::shader::spirv {
namespace {

using ir::Op;
using ir::UInt;

// The bits of a lane's number that give its column and row in a quad.
constexpr uint32_t kColumn = 1;
constexpr uint32_t kRow = 2;

// A coarse difference is taken along the quad's top row or left column.
Scalar difference(Scalar value, uint32_t axis, bool coarse) {
  const uint32_t cleared = coarse ? kColumn | kRow : axis;
  return permute(value, [=](uint32_t lane) { return (lane & ~cleared) | axis; }) -
         permute(value, [=](uint32_t lane) { return lane & ~cleared; });
}

Scalars derivative(const Operation& operation, uint32_t axis, bool coarse) {
  return operation.result(map(operation.numbers(0), [=](Scalar value) { return difference(value, axis, coarse); }));
}

Scalars width(const Operation& operation, bool coarse) {
  return operation.result(map(operation.numbers(0), [=](Scalar value) {
    return apply(Op::FAbs, difference(value, kColumn, coarse)) + apply(Op::FAbs, difference(value, kRow, coarse));
  }));
}

std::optional<Scalars> valueOf(const Operation& operation) {
  switch (operation.op()) {
    case spv::OpDPdx:
    case spv::OpDPdxFine: return derivative(operation, kColumn, false);
    case spv::OpDPdy:
    case spv::OpDPdyFine: return derivative(operation, kRow, false);
    case spv::OpFwidth:
    case spv::OpFwidthFine: return width(operation, false);
    case spv::OpDPdxCoarse: return derivative(operation, kColumn, true);
    case spv::OpDPdyCoarse: return derivative(operation, kRow, true);
    case spv::OpFwidthCoarse: return width(operation, true);
    default: return {};
  }
}

void probeDerivative(const Operation& operation, const Scalars& result) {
  static constexpr std::array kNames = {"DPdx",       "DPdy",       "Fwidth",     "DPdxFine",    "DPdyFine",
                                        "FwidthFine", "DPdxCoarse", "DPdyCoarse", "FwidthCoarse"};
  const auto floats = [&](const char* name, const Scalars& carried) {
    std::vector<UInt> words;
    for (const Scalar value : carried) {
      const Scalar number = widen(value, operation.type().component(), false);
      words.push_back(wordOf(number.width() == 64 ? cast(Op::FloatResize, ir::Type::F32, number) : number, 0));
    }
    return texture::probe::Field(name, texture::NumberType::Float, words);
  };
  texture::probe::event("derivative", {{"operation", kNames[operation.op() - spv::OpDPdx]},
                                       floats("operand", operation.operand(0)),
                                       floats("value", result)});
}

}  // namespace

std::optional<Scalars> evaluateDerivative(const Operation& operation) {
  std::optional<Scalars> result = valueOf(operation);
  if (result && texture::probe::active()) probeDerivative(operation, *result);
  return result;
}

}  // namespace swivel::shader::spirv
