#include "shader/spirv/stage_place.hpp"

#include "shader/spirv/local_place.hpp"
#include "shader/spirv/operation.hpp"
#include "shader/spirv/subgroup_lanes.hpp"

namespace swivel::shader::spirv {
namespace {

using ir::UInt;

struct StageVariable {
  const Variable& variable;
  StageInterface& stage;
  const ir::Variable<ir::Bool>& helper;
};

// Values are fetched where they are used, which keeps them out of registers until then.
class StageCells final : public Cells {
 public:
  // `vertex` is present for a variable that is an array over vertices.
  StageCells(const StageVariable& source, UInt vertex) : source_(source), vertex_(vertex) {}

  Scalar read(uint32_t index, const InputPosition* position) const override {
    const InterfaceScalar& scalar = source_.variable.interface[index];
    const Type& leaf = *scalar.leaf;
    const UInt low = readWord(scalar, 0, position);
    if (leaf.bits == 64) return join(low, readWord(scalar, 1, position), carrierOf(leaf));
    return narrow(fromBits(low, leaf.isHalf() ? ir::Type::F32 : carrierOf(leaf)), leaf);
  }

  void write(uint32_t index, Scalar value, ir::Bool where) override {
    const InterfaceScalar& scalar = source_.variable.interface[index];
    for (uint32_t word = 0; word < scalar.slotCount(); ++word) {
      source_.stage.setSharedOutput(vertex_, scalar.item(word), interfaceWord(scalar, value, word), where);
    }
  }

 private:
  UInt readWord(const InterfaceScalar& scalar, uint32_t word, const InputPosition* position) const {
    StageInterface& stage = source_.stage;
    if (source_.variable.storage == spv::StorageClassOutput) return stage.sharedOutput(vertex_, scalar.item(word));
    if (vertex_.present()) return stage.vertexInput(vertex_, scalar.item(word));
    if (scalar.builtIn) return builtIn(*scalar.builtIn, scalar.index);
    return stage.input(scalar.item(word), scalar.interpolation, position ? *position : InputPosition{scalar.position});
  }

  UInt builtIn(spv::BuiltIn which, uint32_t element) const {
    const Subgroup subgroup(source_.stage);
    if (const auto mask = subgroupMask(subgroup, which)) return maskWord(*mask, element);
    switch (which) {
      case spv::BuiltInSubgroupSize: return subgroup.size();
      case spv::BuiltInSubgroupLocalInvocationId: return subgroup.invocation();
      case spv::BuiltInDeviceIndex: return 0U;
      case spv::BuiltInHelperInvocation: return ir::convert<UInt>(source_.helper.get());
      default: return source_.stage.builtIn(which, element);
    }
  }

  StageVariable source_;
  UInt vertex_;
};

class VertexArrayPlace final : public Place {
 public:
  explicit VertexArrayPlace(const StageVariable& source) : Place(*source.variable.type), source_(source) {}

  PlacePtr child(UInt vertex) const override {
    return cellPlace(*type().element, std::make_shared<StageCells>(source_, vertex));
  }
  Scalars load() const override { return loadChildren(); }
  void store(ScalarSpan value, ir::Bool mayStore) const override {
    const size_t size = type().element->scalarCount;
    for (uint32_t i = 0; i < type().length; ++i) child(i)->store(value.subspan(i * size, size), mayStore);
  }

 private:
  StageVariable source_;
};

}  // namespace

PlacePtr stagePlace(const Variable& variable, StageInterface& stage, const ir::Variable<ir::Bool>& helper) {
  const StageVariable source{variable, stage, helper};
  if (variable.perVertex) return std::make_shared<VertexArrayPlace>(source);
  return cellPlace(*variable.type, std::make_shared<StageCells>(source, UInt()));
}

UInt interfaceWord(const InterfaceScalar& scalar, Scalar carried, uint32_t word) {
  return wordOf(widen(carried, *scalar.leaf, scalar.leaf->isSigned), word);
}

}  // namespace swivel::shader::spirv
