// What an entry point uses, and where each of its variables will live.
#pragma once

#include <map>
#include <set>

#include "shader/spirv/interface.hpp"
#include "shader/spirv/structure.hpp"

namespace swivel::shader::spirv {

struct Variable {
  enum class Backing : uint8_t {
    Registers,
    Frame,
    ConstantTable,
    Stage,
    Output,
    Buffer,
    Handle,
    AccelerationStructure,
    RayQueries,
    ShaderCall,
    PushConstants,
    Workgroup,
    TaskPayload
  };

  const Type* type = nullptr;
  spv::StorageClass storage = spv::StorageClassMax;
  Id initializer = 0;
  Backing backing = Backing::Registers;

  bool dynamicallyIndexed = false;
  // The constant that every store gives the whole variable, unless `varies`.
  Id onlyValue = 0;
  bool varies = false;

  bool perVertex = false;
  std::vector<InterfaceScalar> interface;
  // Has no elements if the pipeline layout lacks the binding.
  texture::ImageBinding binding;
  // What the shader may do to that binding.
  VkAccessFlags2 access = 0;
  ir::Memory memory = ir::Memory::Mutable;
  // The position of a Handle in ShaderInfo::imageBindings, or the byte offset in Workgroup memory.
  uint32_t position = 0;
};

struct Usage {
  // Complete, except for the digest.
  ShaderInfo info;
  std::map<Id, Variable> variables;
  std::map<Id, StructuredFunction> functions;
  uint32_t workgroupBytes = 0;
  bool hasCoherentImages = false;
  bool readsClock = false;
  // Pointers that may lead into Coherent or Volatile memory.
  std::set<Id> coherentPointers;
  // The shader has an atomic or a barrier, so it may see other threads' writes while it runs.
  bool acquires = false;
};

// Whether it is a buffer or an image.
bool isDeviceMemory(spv::StorageClass storage);
// Whether it is memory that only one workgroup can reach.
bool isWorkgroupMemory(spv::StorageClass storage);
bool hasWorkgroups(spv::ExecutionModel model);

// Follows every call from the entry point. Throws ShaderError for what cannot be built.
Usage analyse(const Module& module, const texture::ResourceLayout& layout);

// The second part of analyse(): chooses each variable's backing, and fills in what `info` says of variables.
void placeVariables(const Module& module, const texture::ResourceLayout& layout, Usage& usage);

}  // namespace swivel::shader::spirv
