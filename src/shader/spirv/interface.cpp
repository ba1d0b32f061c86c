#include "shader/spirv/interface.hpp"

#include <fmt/core.h>

#include "base/errors.hpp"
#include "base/geometry.hpp"
#include "shader/spirv/operation.hpp"

namespace swivel::shader::spirv {
namespace {

// Follows "Location Assignment" and "Component Assignment" in the specification.
class Flattener {
 public:
  Flattener(const Module& module, Id variable) : decorations_(module.decorations()), variable_(variable) {
    const Type& type = *module.typeOf(variable).element;
    checkValueSize(type);
    addDecorated(type, variable, Decorations::kWhole, {});
  }

  std::vector<InterfaceScalar> scalars;

 private:
  // `traits` is what the enclosing variable or member has said so far.
  void addDecorated(const Type& type, Id target, uint32_t member, InterfaceScalar traits) {
    const auto find = [&](spv::Decoration decoration) { return decorations_.find(target, decoration, member); };
    if (const auto builtIn = find(spv::DecorationBuiltIn)) traits.builtIn = spv::BuiltIn(*builtIn);
    if (find(spv::DecorationNoPerspective)) traits.interpolation = Interpolation::Linear;
    if (find(spv::DecorationFlat)) traits.interpolation = Interpolation::Flat;
    if (find(spv::DecorationCentroid)) traits.position = InputPosition::Kind::Centroid;
    if (find(spv::DecorationSample)) traits.position = InputPosition::Kind::OwnSample;
    if (find(spv::DecorationIndex) == 1U) traits.secondSource = true;
    location_ = find(spv::DecorationLocation).value_or(location_);
    if (traits.builtIn) {
      forEachLeaf(type, [&](const Type& leaf) {
        if (leaf.bits == 0 || leaf.bits > 32)
          throw ShaderError(fmt::format("built-in %{} must be made of 32-bit numbers", variable_));
        traits.leaf = &leaf;
        scalars.push_back(traits);
        ++traits.index;
      });
    } else {
      add(type, find(spv::DecorationComponent).value_or(0), traits);
    }
  }

  void add(const Type& type, uint32_t component, const InterfaceScalar& traits) {
    if (type.kind == Type::Kind::Struct) {
      for (uint32_t i = 0; i < type.childCount(); ++i) addDecorated(type.child(i), type.id, i, traits);
    } else if (type.kind == Type::Kind::Array || type.kind == Type::Kind::Matrix) {
      for (uint32_t i = 0; i < type.length; ++i) add(*type.element, component, traits);
    } else {
      addVector(type, component, traits);
    }
  }

  void addVector(const Type& type, uint32_t component, InterfaceScalar scalar) {
    scalar.leaf = &type.component();
    if (scalar.leaf->kind != Type::Kind::Float || scalar.leaf->bits == 64) scalar.interpolation = Interpolation::Flat;
    const uint64_t first = uint64_t{location_} * 4 + component;
    const uint64_t end = first + type.scalarCount * scalar.slotCount();
    if (end > kMaxSlots || scalar.leaf->bits == 0) {
      throw ShaderError(fmt::format("variable %{} must be numbers at locations below {}", variable_, kMaxLocations));
    }
    for (scalar.index = uint32_t(first); scalar.index < end; scalar.index += scalar.slotCount())
      scalars.push_back(scalar);
    location_ = divideRoundingUp(uint32_t(end), 4U);
  }

  const Decorations& decorations_;
  Id variable_;
  uint32_t location_ = 0;
};

}  // namespace

std::vector<InterfaceScalar> interfaceOf(const Module& module, Id variable) {
  return Flattener(module, variable).scalars;
}

}  // namespace swivel::shader::spirv
