// Differences between the lanes of a quad.
#include "base/variant.hpp"
#include "shader/spirv/operation.hpp"
#include "texture/probe/probe.hpp"

namespace swivel::shader::spirv {
namespace {

using ir::Op;
using ir::UInt;

// The bits of a lane's number that give its column and row in a quad.
constexpr uint32_t kColumn = 1;
constexpr uint32_t kRow = 2;

// In the order of their opcodes: three forms, at each of three precisions.
constexpr std::array kNames = {"DPdx",       "DPdy",       "Fwidth",     "DPdxFine",    "DPdyFine",
                               "FwidthFine", "DPdxCoarse", "DPdyCoarse", "FwidthCoarse"};
enum Form { kAlongX, kAlongY, kWidth, kFormCount };

// A coarse difference is taken along the quad's top row or left column.
Scalar difference(Scalar value, uint32_t axis, bool coarse) {
  const uint32_t cleared = coarse ? kColumn | kRow : axis;
  return permute(value, [=](uint32_t lane) { return (lane & ~cleared) | axis; }) -
         permute(value, [=](uint32_t lane) { return lane & ~cleared; });
}

void probeDerivative(const Operation& operation, const Scalars& result) {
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
  if (operation.op() < spv::OpDPdx || operation.op() > spv::OpFwidthCoarse) return {};
  const int form = (operation.op() - spv::OpDPdx) % kFormCount;
  // The plain instructions may be either.
  const bool coarse =
      operation.op() >= spv::OpDPdxCoarse || (operation.op() <= spv::OpFwidth && variant().rounding > 0);
  Scalars result = operation.result(map(operation.numbers(0), [=](Scalar value) {
    if (form != kWidth) return difference(value, form == kAlongX ? kColumn : kRow, coarse);
    return apply(Op::FAbs, difference(value, kColumn, coarse)) + apply(Op::FAbs, difference(value, kRow, coarse));
  }));
  if (texture::probe::active()) probeDerivative(operation, result);
  return result;
}

}  // namespace swivel::shader::spirv
