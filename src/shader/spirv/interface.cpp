#include "shader/spirv/interface.hpp"

#include <fmt/core.h>

#include "base/errors.hpp"
#include "base/geometry.hpp"
#include "shader/spirv/limits.hpp"

namespace swivel::shader::spirv {
namespace {

// Follows "Location Assignment", "Component Assignment" and "Transform Feedback" in the specification.
class Flattener {
 public:
  Flattener(const Module& module, Id variable) : decorations_(module.decorations()), variable_(variable) {
    const Type& type = *module.typeOf(variable).element;
    checkValueSize(type);
    addDecorated(isPerVertex(module, variable) ? *type.element : type, variable, Decorations::kWhole, {});
  }

  std::vector<InterfaceScalar> scalars;

 private:
  // `traits` holds the decorations inherited from the enclosing variable or member.
  void addDecorated(const Type& type, Id target, uint32_t member, InterfaceScalar traits) {
    const auto find = [&](spv::Decoration decoration) { return decorations_.find(target, decoration, member); };
    if (const auto builtIn = find(spv::DecorationBuiltIn)) traits.builtIn = spv::BuiltIn(*builtIn);
    if (find(spv::DecorationNoPerspective)) traits.interpolation = Interpolation::Linear;
    if (find(spv::DecorationPerPrimitiveEXT)) traits.perPrimitive = true;
    if (find(spv::DecorationFlat) || traits.perPrimitive) traits.interpolation = Interpolation::Flat;
    if (find(spv::DecorationCentroid)) traits.position = InputPosition::Kind::Centroid;
    if (find(spv::DecorationSample)) traits.position = InputPosition::Kind::OwnSample;
    if (find(spv::DecorationIndex) == 1U) traits.secondSource = true;
    location_ = find(spv::DecorationLocation).value_or(location_);

    traits.capture.stream = find(spv::DecorationStream).value_or(traits.capture.stream);
    traits.capture.buffer = find(spv::DecorationXfbBuffer).value_or(traits.capture.buffer);
    traits.capture.stride = find(spv::DecorationXfbStride).value_or(traits.capture.stride);
    if (const auto offset = find(spv::DecorationOffset); offset && !traits.captured) {
      traits.captured = !type.component().isBlock;
      captureOffset_ = *offset;
    }

    traits.builtIn ? addBuiltIn(type, traits) : add(type, find(spv::DecorationComponent).value_or(0), traits);
  }

  void add(const Type& type, uint32_t component, const InterfaceScalar& traits) {
    captureOffset_ = alignUp(captureOffset_, type.alignment);
    if (type.kind == Type::Kind::Struct) {
      for (uint32_t i = 0; i < type.childCount(); ++i) addDecorated(type.child(i), type.id, i, traits);
      if (type.isBlock) ++earlierBlocks_;
    } else if (type.kind == Type::Kind::Array || type.kind == Type::Kind::Matrix) {
      for (uint32_t i = 0; i < type.length; ++i) add(*type.element, component, traits);
    } else {
      addVector(type, component, traits);
    }
    captureOffset_ = alignUp(captureOffset_, type.alignment);
  }

  void addBuiltIn(const Type& type, InterfaceScalar scalar) {
    scalar.leaf = &type.component();
    if (scalar.leaf->bits == 0 || scalar.leaf->bits > 32) {
      throw ShaderError(fmt::format("built-in %{} must be made of 32-bit numbers", variable_));
    }
    for (; scalar.index < type.scalarCount; ++scalar.index) push(scalar);
  }

  void addVector(const Type& type, uint32_t component, InterfaceScalar scalar) {
    scalar.leaf = &type.component();
    if (scalar.leaf->kind != Type::Kind::Float || scalar.leaf->bits == 64) scalar.interpolation = Interpolation::Flat;
    const uint64_t first = uint64_t{location_} * 4 + component;
    const uint64_t end = first + type.scalarCount * scalar.slotCount();
    if (end > kMaxSlots || scalar.leaf->bits == 0) {
      throw ShaderError(fmt::format("variable %{} must be numbers at locations below {}", variable_, kMaxLocations));
    }
    for (scalar.index = uint32_t(first); scalar.index < end; scalar.index += scalar.slotCount()) push(scalar);
    location_ = divideRoundingUp(uint32_t(end), 4U);
  }

  void push(InterfaceScalar scalar) {
    scalar.capture.buffer += earlierBlocks_;
    scalar.capture.offset = captureOffset_;
    captureOffset_ += scalar.slotCount() * sizeof(uint32_t);
    scalars.push_back(scalar);
  }

  const Decorations& decorations_;
  Id variable_;
  uint32_t location_ = 0;
  uint32_t captureOffset_ = 0;
  // The blocks of an array are captured in consecutive buffers.
  uint32_t earlierBlocks_ = 0;
};

}  // namespace

bool isPerVertex(const Module& module, Id variable) {
  const Type& pointer = module.typeOf(variable);
  const spv::ExecutionModel model = module.model();
  const bool readsVertices = model == spv::ExecutionModelTessellationEvaluation || model == spv::ExecutionModelGeometry;
  const bool writesMesh = model == spv::ExecutionModelMeshEXT && pointer.storage == spv::StorageClassOutput;
  if (model != spv::ExecutionModelTessellationControl && !writesMesh &&
      !(readsVertices && pointer.storage == spv::StorageClassInput)) {
    return false;
  }
  const Decorations& decorations = module.decorations();
  const auto builtIn = decorations.find(variable, spv::DecorationBuiltIn);
  const bool perPatch = decorations.has(variable, spv::DecorationPatch) ||
                        decorations.has(pointer.element->component().id, spv::DecorationPatch, 0) ||
                        builtIn == spv::BuiltInTessLevelOuter || builtIn == spv::BuiltInTessLevelInner;
  return pointer.element->kind == Type::Kind::Array && !perPatch;
}

std::vector<InterfaceScalar> interfaceOf(const Module& module, Id variable) {
  return Flattener(module, variable).scalars;
}

}  // namespace swivel::shader::spirv
