#include "shader/trace/values.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "texture/probe/scalar_code.hpp"

namespace swivel::shader::tracing {
namespace {

namespace probe = texture::probe;
using spirv::Type;

// Of a larger value, a step has only the start.
constexpr uint32_t kMaxParts = 128;
constexpr uint32_t kMaxSpelledScalars = 4;

char codeOf(const Type& leaf) {
  if (leaf.kind == Type::Kind::Bool) return probe::kBoolCode;
  if (leaf.kind == Type::Kind::Float) return probe::floatCode(leaf.bits);
  return leaf.kind == Type::Kind::Int ? probe::integerCode(leaf.bits, leaf.isSigned) : probe::integerCode(64, false);
}

std::string layoutOf(const Type& type) {
  if (!type.isComposite()) return {codeOf(type)};
  std::string layout = "(";
  for (uint32_t index = 0; index < type.childCount(); ++index) layout += layoutOf(type.child(index));
  return layout + ")";
}

std::string layoutOfStart(const Type& type) {
  std::string codes;
  forEachLeaf(type, [&](const Type& leaf) {
    if (codes.size() < kMaxParts) codes += codeOf(leaf);
  });
  return "(" + codes + ")";
}

}  // namespace

bool isShown(const Type& type) {
  if (type.scalarCount == 0) return false;
  bool shown = true;
  forEachLeaf(type, [&](const Type& leaf) {
    shown &= leaf.isNumber() || leaf.kind == Type::Kind::Bool || leaf.isPhysicalPointer();
  });
  return shown;
}

void addValue(probe::Fields& fields, const spirv::ValueTable& values, spirv::Id id) {
  const Type& type = values.module().typeOf(id);
  if (!isShown(type)) return;
  const bool isWhole = type.partCount <= kMaxParts;
  const spirv::Scalars scalars = values.scalars(id);
  std::vector<ir::UInt> words;
  for (const spirv::Scalar scalar : std::span(scalars).first(std::min<size_t>(scalars.size(), kMaxParts))) {
    for (uint32_t word = 0; word < scalar.width() / 32; ++word) words.push_back(wordOf(toBits(scalar), word));
  }
  fields.push_back(probe::Field::value(isWhole ? layoutOf(type) : layoutOfStart(type), words));
  if (scalars.size() > kMaxParts) fields.emplace_back("scalars", ir::UInt(type.scalarCount));
}

std::string spellConstant(const spirv::Module& module, spirv::Id id) {
  if (module.findConstant(id) == nullptr || module.definition(id).op == spv::OpUndef) return "";
  const Type& type = module.typeOf(id);
  if (type.scalarCount > kMaxSpelledScalars || !isShown(type)) return "";
  std::string text;
  size_t next = 0;
  forEachLeaf(type, [&](const Type& leaf) {
    const auto number = probe::decodeScalar(codeOf(leaf), module.constant(id, next++));
    text += std::visit([&](auto value) { return fmt::format("{}{}", text.empty() ? "" : ", ", value); }, number);
  });
  return type.isComposite() ? "(" + text + ")" : text;
}

}  // namespace swivel::shader::tracing
