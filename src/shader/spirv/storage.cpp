#include "shader/spirv/storage.hpp"

#include <cassert>

#include "shader/spirv/descriptor_place.hpp"
#include "shader/spirv/memory_place.hpp"
#include "shader/spirv/ray_queries.hpp"
#include "shader/spirv/stage_place.hpp"

namespace swivel::shader::spirv {
namespace {

using Backing = Variable::Backing;

void addOutput(ShaderOutputs& outputs, const InterfaceScalar& scalar, Scalar carried) {
  for (uint32_t word = 0; word < scalar.slotCount(); ++word) {
    const uint32_t index = scalar.index + word;
    assert(scalar.builtIn || index < kMaxSlots);
    const ir::UInt value = interfaceWord(scalar, carried, word);
    if (scalar.builtIn) {
      outputs.builtIns.push_back({*scalar.builtIn, index, value});
    } else {
      (scalar.secondSource ? outputs.secondSource[index % 4] : outputs.slots[index]) = value;
    }
  }
}

}  // namespace

Storage::Storage(const Usage& usage, const Invocation& invocation, ValueTable& values)
    : usage_(usage), invocation_(invocation), values_(values), helper_(invocation.helper) {
  for (const auto& [id, variable] : usage.variables) {
    if (variable.backing == Backing::Frame) frame_.try_emplace(id, *variable.type);
    if (variable.backing == Backing::RayQueries) queries_[id] = ir::allocate(variable.type->bytes);
    if (variable.backing == Backing::ConstantTable)
      frame_.try_emplace(id, *variable.type, values.scalars(variable.onlyValue));
  }
  // A private pointer may start out pointing at another variable.
  for (const bool privates : {false, true}) {
    for (const auto& [id, variable] : usage.variables) {
      if (variable.storage != spv::StorageClassFunction && (variable.storage == spv::StorageClassPrivate) == privates)
        start(id);
    }
  }
}

void Storage::discard() const {
  discarded_.set(true);
  helper_.set(true);
}

void Storage::start(Id variable) { values_.set(variable, placeOf(variable, usage_.variables.at(variable))); }

std::shared_ptr<Registers> Storage::startRegisters(const Variable& variable) const {
  auto registers = std::make_shared<Registers>(*variable.type);
  registers->writeAll(variable.initializer != 0 ? values_.scalars(variable.initializer) : zerosOf(*variable.type));
  return registers;
}

PlacePtr Storage::startInStage(const Variable& variable) const {
  PlacePtr place = stagePlace(variable, invocation_.stage, helper_);
  if (variable.initializer == 0) return place;
  // Only the first invocation of a patch or a workgroup does this, so that it cannot undo what another has written.
  ir::ifThen(invocation_.stage.builtIn(spv::BuiltInInvocationId, 0) == 0U,
             [&] { place->store(values_.scalars(variable.initializer), true); });
  return place;
}

PlacePtr Storage::placeOf(Id id, const Variable& variable) {
  const Type& type = *variable.type;
  switch (variable.backing) {
    case Backing::Registers: return cellPlace(type, startRegisters(variable));
    case Backing::Output: return cellPlace(type, outputs_[id] = startRegisters(variable));
    case Backing::Stage: return startInStage(variable);
    case Backing::Buffer: return bufferPlace(type, variable.binding, invocation_.bindings, variable.memory);
    case Backing::Handle: return handlePlace(type, variable.position);
    case Backing::AccelerationStructure: return structurePlace(type, variable.binding, invocation_.bindings);
    case Backing::RayQueries: return startQueries(type, queries_.at(id));
    case Backing::ShaderCall: return shaderCalls_.start(id, variable, values_);
    case Backing::PushConstants:
      return memoryPlace(type, {.start = {invocation_.bindings + uint64_t{offsetof(texture::Bindings, pushConstants)}},
                                .size = texture::kMaxPushConstantBytes,
                                .memory = ir::Memory::Invariant});
    case Backing::Workgroup:
      return memoryPlace(
          type, {.start = {invocation_.workgroupMemory, 0U, variable.position}, .size = usage_.workgroupBytes});
    case Backing::TaskPayload:
      return memoryPlace(type, {.start = {invocation_.stage.taskPayload()}, .size = usage_.info.payloadBytes});
    case Backing::Frame:
      frame_.at(id).reset(variable.initializer != 0 ? values_.scalars(variable.initializer) : Scalars());
      break;
    case Backing::ConstantTable: break;
  }
  return frame_.at(id).place();
}

ShaderOutputs Storage::outputs() const {
  ShaderOutputs outputs{.discarded = usage_.info.discards ? discarded_.get() : false};
  for (const auto& [id, registers] : outputs_) {
    const std::vector<InterfaceScalar>& scalars = usage_.variables.at(id).interface;
    for (uint32_t i = 0; i < scalars.size(); ++i) {
      if (scalars[i].used) addOutput(outputs, scalars[i], registers->read(i));
    }
  }
  return outputs;
}

}  // namespace swivel::shader::spirv
