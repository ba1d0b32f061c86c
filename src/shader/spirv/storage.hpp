// The variables of one run of a shader.
#pragma once

#include "shader/spirv/local_place.hpp"
#include "shader/spirv/operation.hpp"
#include "shader/spirv/shader_calls.hpp"
#include "shader/spirv/usage.hpp"

namespace swivel::shader::spirv {

class Storage {
 public:
  // Gives every global variable its place in `values`, and its initial value.
  Storage(const Usage& usage, const Invocation& invocation, ValueTable& values);

  // The same for a function's variable, on each entry to the function.
  void start(Id variable);

  void discard() const;
  ir::Bool isHelper() const { return usage_.info.discards ? helper_.get() : invocation_.helper; }
  ShaderOutputs outputs() const;
  ShaderCalls& shaderCalls() { return shaderCalls_; }

 private:
  PlacePtr startInStage(const Variable& variable) const;
  PlacePtr placeOf(Id id, const Variable& variable);
  std::shared_ptr<Registers> startRegisters(const Variable& variable) const;

  const Usage& usage_;
  const Invocation& invocation_;
  ValueTable& values_;
  ir::Variable<ir::Bool> helper_;
  ir::Variable<ir::Bool> discarded_{false};
  std::map<Id, FrameVariable> frame_;
  std::map<Id, ir::Address> queries_;
  ShaderCalls shaderCalls_{values_.module().model()};
  std::map<Id, std::shared_ptr<Registers>> outputs_;
};

}  // namespace swivel::shader::spirv
