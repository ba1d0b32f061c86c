#include "shader/spirv/storage.hpp"

#include "shader/spirv/descriptor_place.hpp"
#include "shader/spirv/memory_place.hpp"

namespace swivel::shader::spirv {
namespace {

using Home = Variable::Home;
using ir::UInt;

std::optional<UInt> subgroupMask(spv::BuiltIn which) {
  const auto self = [] { return 1U << ir::laneIndex(); };
  constexpr uint32_t kEnd = 1U << ir::kLanes;
  switch (which) {
    case spv::BuiltInSubgroupEqMask: return self();
    case spv::BuiltInSubgroupGeMask: return kEnd - self();
    case spv::BuiltInSubgroupGtMask: return kEnd - self() * 2U;
    case spv::BuiltInSubgroupLeMask: return self() * 2U - 1U;
    case spv::BuiltInSubgroupLtMask: return self() - 1U;
    default: return {};
  }
}

// Inputs are fetched where they are used, which keeps them out of registers until then.
class Inputs final : public Cells {
 public:
  Inputs(std::span<const InterfaceScalar> scalars, StageInterface& stage, const Storage& storage)
      : scalars_(scalars), stage_(stage), storage_(storage) {}

  Scalar read(uint32_t index, const InputPosition* position) const override {
    const InterfaceScalar& scalar = scalars_[index];
    const Type& leaf = *scalar.leaf;
    const auto word = [&](uint32_t offset) {
      if (scalar.builtIn) return builtIn(*scalar.builtIn, scalar.index + offset);
      return stage_.input(scalar.index + offset, scalar.interpolation,
                          position ? *position : InputPosition{scalar.position});
    };
    if (leaf.bits != 64) return narrow(fromBits(word(0), leaf.isHalf() ? ir::Type::F32 : carrierOf(leaf)), leaf);
    const UInt low = word(0);
    return join(low, word(1), carrierOf(leaf));
  }

  // The validator lets nothing store to an input.
  void write(uint32_t, Scalar) override {}

 private:
  UInt builtIn(spv::BuiltIn which, uint32_t element) const {
    if (const auto mask = subgroupMask(which)) return element == 0 ? *mask : 0U;
    switch (which) {
      case spv::BuiltInSubgroupSize: return ir::kLanes;
      case spv::BuiltInSubgroupLocalInvocationId: return ir::laneIndex();
      case spv::BuiltInDeviceIndex: return 0U;
      case spv::BuiltInHelperInvocation: return ir::convert<UInt>(storage_.isHelper());
      default: return stage_.builtIn(which, element);
    }
  }

  std::span<const InterfaceScalar> scalars_;
  StageInterface& stage_;
  const Storage& storage_;
};

void addOutput(ShaderOutputs& outputs, const InterfaceScalar& scalar, Scalar carried) {
  const Scalar value = widen(carried, *scalar.leaf, scalar.leaf->isSigned);
  for (uint32_t word = 0; word < scalar.slotCount(); ++word) {
    const uint32_t index = scalar.index + word;
    if (scalar.builtIn) {
      outputs.builtIns.push_back({*scalar.builtIn, index, wordOf(value, word)});
    } else {
      (scalar.secondSource ? outputs.secondSource[index % 4] : outputs.slots[index]) = wordOf(value, word);
    }
  }
}

}  // namespace

Storage::Storage(const Usage& usage, const Invocation& invocation, Values& values)
    : usage_(usage), invocation_(invocation), values_(values) {
  for (const auto& [id, variable] : usage.variables) {
    if (variable.home == Home::Frame) frame_.try_emplace(id, *variable.type);
    if (variable.home == Home::Table) frame_.try_emplace(id, *variable.type, values.scalars(variable.onlyValue));
  }
  // A private pointer may start out pointing at another variable.
  for (const bool privates : {false, true}) {
    for (const auto& [id, variable] : usage.variables) {
      if (variable.storage != spv::StorageClassFunction && (variable.storage == spv::StorageClassPrivate) == privates)
        start(id);
    }
  }
}

void Storage::start(Id variable) { values_.set(variable, placeOf(variable, usage_.variables.at(variable))); }

std::shared_ptr<Registers> Storage::startRegisters(const Variable& variable) const {
  auto registers = std::make_shared<Registers>(*variable.type);
  registers->writeAll(variable.initializer != 0 ? values_.scalars(variable.initializer) : zerosOf(*variable.type));
  return registers;
}

PlacePtr Storage::placeOf(Id id, const Variable& variable) {
  const Type& type = *variable.type;
  switch (variable.home) {
    case Home::Registers: return cellPlace(type, startRegisters(variable));
    case Home::Output: return cellPlace(type, outputs_[id] = startRegisters(variable));
    case Home::Input: return cellPlace(type, std::make_shared<Inputs>(variable.interface, invocation_.stage, *this));
    case Home::Buffer: return bufferPlace(type, variable.binding, invocation_.bindings, variable.memory);
    case Home::Handle: return handlePlace(type, variable.position);
    case Home::PushConstants:
      return memoryPlace(type, {.start = {invocation_.bindings + uint64_t{offsetof(Bindings, pushConstants)}},
                                .size = kMaxPushConstantBytes,
                                .memory = ir::Memory::Invariant});
    case Home::Workgroup:
      return memoryPlace(
          type, {.start = {invocation_.workgroupMemory, 0U, variable.position}, .size = usage_.workgroupBytes});
    case Home::Frame:
      frame_.at(id).reset(variable.initializer != 0 ? values_.scalars(variable.initializer) : Scalars());
      break;
    case Home::Table: break;
  }
  return frame_.at(id).place();
}

ShaderOutputs Storage::outputs() const {
  ShaderOutputs outputs{.discarded = discarded()};
  for (const auto& [id, registers] : outputs_) {
    const std::vector<InterfaceScalar>& scalars = usage_.variables.at(id).interface;
    for (uint32_t i = 0; i < scalars.size(); ++i) {
      if (scalars[i].used) addOutput(outputs, scalars[i], registers->read(i));
    }
  }
  return outputs;
}

}  // namespace swivel::shader::spirv
