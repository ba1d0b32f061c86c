#include "shader/spirv/symbols.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "shader/spirv/source_map.hpp"
#include "shader/symbols.hpp"
#include "shader/trace/listing.hpp"

namespace swivel::shader::spirv {
namespace {

// Narrow numbers are widened in their slots.
texture::NumberType numberTypeOf(const Type& leaf) {
  using enum texture::NumberType;
  if (leaf.kind == Type::Kind::Float) return leaf.bits == 64 ? Double : Float;
  if (leaf.bits == 64) return leaf.isSigned ? Long : ULong;
  return leaf.isSigned ? Int : UInt;
}

using InterfaceScalars = std::span<const InterfaceScalar>;

void addUsedComponents(std::vector<Symbols::Vector>& list, const std::string& name, InterfaceScalars scalars) {
  constexpr std::string_view kComponents = "xyzw";
  for (size_t first = 0, end = 0; first < scalars.size(); first = end + 1) {
    for (end = first; end < scalars.size() && scalars[end].used && !scalars[end].builtIn;) ++end;
    if (end == first) continue;
    const size_t count = end - first;
    const bool isPart = count < scalars.size() && end <= kComponents.size() && !name.empty();
    const InterfaceScalar& scalar = scalars[first];
    list.push_back({isPart ? fmt::format("{}.{}", name, kComponents.substr(first, count)) : name,
                    numberTypeOf(*scalar.leaf), scalar.index, uint32_t(count) * scalar.slotCount(),
                    scalar.interpolation, scalar.position, scalar.secondSource});
  }
}

void addVectors(std::vector<Symbols::Vector>& list, const Names& names, const std::string& name, const Type& type,
                InterfaceScalars scalars) {
  if (!type.isComposite() || type.kind == Type::Kind::Vector) return addUsedComponents(list, name, scalars);
  for (uint32_t index = 0; index < type.childCount(); ++index) {
    std::string childName = type.kind == Type::Kind::Struct ? names.of(type.id, index) : "";
    if (!name.empty()) childName = childName.empty() ? fmt::format("{}[{}]", name, index) : name + "." + childName;
    const Type& child = type.child(index);
    addVectors(list, names, childName, child, scalars.subspan(type.firstScalarOf(index), child.scalarCount));
  }
}

}  // namespace

std::shared_ptr<const Symbols> findSymbols(const ShaderSource& source, const Module& module, const Usage& usage) {
  const Names names(source.spirv);
  const auto symbols = std::make_shared<Symbols>();
  symbols->source = std::make_shared<tracing::TracedSource>(source);
  for (const auto& [id, variable] : usage.variables) {
    if (variable.backing == Variable::Backing::Handle) {
      const texture::ImageBinding& binding = usage.info.imageBindings[variable.position];
      const uint32_t number = module.decorations().find(id, spv::DecorationBinding).value_or(0);
      if (binding.layout.count != 0)
        symbols->images.push_back({names.of(id), binding.set, number, binding.layout.offset});
    } else if (!variable.interface.empty() && !variable.perVertex) {
      addVectors(variable.storage == spv::StorageClassInput ? symbols->inputs : symbols->outputs, names, names.of(id),
                 *variable.type, variable.interface);
    }
  }
  const auto place = [](const Symbols::Vector& vector) { return std::pair(vector.secondSource, vector.firstSlot); };
  std::ranges::sort(symbols->inputs, {}, place);
  std::ranges::sort(symbols->outputs, {}, place);
  return symbols;
}

}  // namespace swivel::shader::spirv
