// The variables and instructions by which the shaders of a ray tracing pipeline call one another.
#pragma once

#include <map>

#include "shader/spirv/operation.hpp"
#include "shader/spirv/usage.hpp"

namespace swivel::shader::spirv {

// Payloads, callable data and hit attributes. They are packed, whatever layout their types have.
bool passesBetweenShaders(spv::StorageClass storage);

bool isShaderCall(spv::Op op);
// The variable that a shader call passes, or 0.
Id payloadOf(const Instruction& instruction);

// For one run of a shader. Its routine has the parameters of raytracing/shader_call.hpp.
class ShaderCalls {
 public:
  explicit ShaderCalls(spv::ExecutionModel model) : model_(model) {}

  // For a variable that passes between shaders, or a shader record. An outgoing one starts as zeros.
  PlacePtr start(Id id, const Variable& variable, const ValueTable& values);
  // `end` leaves the shader.
  Scalars emit(const Operation& operation, ir::Exit end);
  // Before a terminator that ends the invocation.
  void emitVerdict(spv::Op terminator) const;

  // Each word of an object has a row.
  struct Rows {
    ir::Pointer first;
    // For each lane. Accesses beyond it are dropped, since the caller's type may be smaller.
    ir::UInt bytes;
  };

 private:
  Rows rowsOf(const Type& type, spv::StorageClass storage) const;
  void passPayload(const Operation& operation, ir::Pointer request) const;
  void traceRay(const Operation& operation);
  void executeCallable(const Operation& operation);
  ir::Bool reportIntersection(const Operation& operation, ir::Exit end);

  spv::ExecutionModel model_;
  std::map<Id, Rows> variables_;
  // Frame memory that all the calls share: a raytracing::Trace, and a raytracing::Request for the others.
  ir::Address trace_;
  ir::Address request_;
};

}  // namespace swivel::shader::spirv
