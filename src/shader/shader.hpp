// One entry point of a SPIR-V module, ready to be built into routines.
#pragma once

#include <bitset>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "shader/atomic_use.hpp"
#include "shader/stage_interface.hpp"
#include "texture/sampling/image_access.hpp"

namespace swivel::shader {

class ShaderRoutines;
struct Symbols;

struct ShaderSource {
  std::span<const uint32_t> spirv;
  VkShaderStageFlagBits stage = VK_SHADER_STAGE_VERTEX_BIT;
  std::string entryPoint = "main";
  const VkSpecializationInfo* specialization = nullptr;
  // The module's, for messages.
  std::string debugName;
  // VK_PIPELINE_CREATE_VIEW_INDEX_FROM_DEVICE_INDEX_BIT.
  bool viewIndexFromDeviceIndex = false;
};

// Such as "tessellation control".
const char* nameOfStage(VkShaderStageFlagBits stage);

// One word of an output that is decorated for transform feedback.
struct Capture {
  uint32_t item = 0;
  uint32_t stream = 0;
  uint32_t buffer = 0;
  uint32_t offset = 0;
  uint32_t stride = 0;
};

// A binding whose memory the entry point may access.
struct ResourceUse {
  uint32_t set = 0;
  uint32_t binding = 0;
  // A uniform or storage buffer; otherwise an image or a texel buffer.
  bool isBuffer = false;
  VkAccessFlags2 access = 0;
  texture::BindingLayout layout;
};

// A subpass input variable that the entry point uses.
struct InputAttachment {
  // Its InputAttachmentIndex, or for an array that of the first element. Under dynamic rendering, a variable without
  // one reads the depth or stencil attachment.
  std::optional<uint32_t> index;
  // Its position in ShaderInfo::imageBindings, whose layout gives the length of an array.
  uint32_t imageBinding = 0;
  // Tells a stencil aspect from a depth aspect.
  bool isInteger = false;
};

// What the entry point statically uses.
struct ShaderInfo {
  // Covers the source and the resource layout.
  Digest digest;
  VkShaderStageFlagBits stage = VK_SHADER_STAGE_VERTEX_BIT;
  // A bit for each set that holds one of its resources.
  uint32_t descriptorSets = 0;
  std::vector<texture::ImageBinding> imageBindings;
  // Sorted by set and binding.
  std::vector<ResourceUse> resources;
  std::vector<InputAttachment> inputAttachments;
  // How it accesses memory through buffer device addresses.
  VkAccessFlags2 addressAccess = 0;
  std::bitset<kMaxSlots> inputs;
  std::bitset<kMaxSlots> outputs;
  // Those of a mesh shader's outputs that are decorated PerPrimitiveEXT.
  std::bitset<kMaxSlots> primitiveOutputs;
  std::vector<spv::BuiltIn> builtInInputs;
  std::vector<spv::BuiltIn> builtInOutputs;
  // Array lengths: of the outputs, or in a fragment shader of the inputs.
  uint32_t clipDistances = 0;
  uint32_t cullDistances = 0;

  // Of SPIR-V, with calls inlined.
  uint32_t instructionCount = 0;
  bool hasLoops = false;
  // Stores or atomics on buffers or images.
  bool writesMemory = false;
  // None are listed if SWIVEL_ATOMIC_ORDER is `any`.
  AtomicUse atomics;
  // A loop looks at memory that other workgroups write, as a spin lock does.
  bool mayWaitForOthers = false;
  // Kill, terminate or demote.
  bool discards = false;
  // Derivatives, implicit LOD, quad operations or RequireFullQuadsKHR.
  bool usesQuads = false;
  bool usesSubgroups = false;
  bool usesCentroid = false;
  // The subgroups of a workgroup wait for one another.
  bool yields = false;
  bool earlyFragmentTests = false;
  bool postDepthCoverage = false;
  // SampleId, SamplePosition or an input decorated Sample.
  bool runsPerSample = false;

  std::array<uint32_t, 3> workgroupSize{1, 1, 1};

  // Of the variable that a task shader passes to its mesh workgroups.
  uint32_t payloadBytes = 0;

  // All execution modes, and the operands of OutputVertices, OutputPrimitivesEXT and Invocations.
  std::vector<spv::ExecutionMode> modes;
  uint32_t outputVertices = 0;
  uint32_t outputPrimitives = 0;
  uint32_t invocations = 1;
  std::vector<Capture> captures;

  // Null unless shaders of its stage are traced.
  std::shared_ptr<const Symbols> symbols;

  bool reads(spv::BuiltIn which) const;
  bool writes(spv::BuiltIn which) const;
  bool hasMode(spv::ExecutionMode mode) const;
};

struct Invocation {
  StageInterface& stage;
  // What to specialise on (nothing, if it has no sets), and where the routine finds the Bindings when it runs.
  const texture::Bindings& bound;
  ir::Address bindings;
  // Fragment shaders: lanes that run only to feed their quad.
  ir::Bool helper = false;
  // Compute, task and mesh shaders: Shader::workgroupBytes() of memory.
  ir::Address workgroupMemory = {};
};

// Valid after the shader, in the control flow that built it. What the shader never writes is not present().
struct ShaderOutputs {
  std::array<ir::UInt, kMaxSlots> slots;
  // Fragment outputs decorated Index 1.
  std::array<ir::UInt, 4> secondSource;
  struct BuiltIn {
    spv::BuiltIn which;
    uint32_t element;
    ir::UInt value;
  };
  std::vector<BuiltIn> builtIns;
  // Killed, terminated or demoted.
  ir::Bool discarded;

  ir::UInt builtIn(spv::BuiltIn which, uint32_t element = 0) const;
};

// Immutable, and safe to use from many threads.
class Shader {
 public:
  // Copies what it needs. Throws ShaderError for anything that build() could not handle.
  static std::shared_ptr<const Shader> create(const ShaderSource& source, const texture::ResourceLayout& layout);
  // The ShaderInfo::digest that create() would give, for looking a shader up in a cache.
  static Digest keyOf(const ShaderSource& source, const texture::ResourceLayout& layout);
  virtual ~Shader() = default;

  virtual const ShaderInfo& info() const = 0;
  virtual uint32_t workgroupBytes() const = 0;
  // Emits one run of the shader, for the active lanes, into the current builder. It may be inside a loop.
  virtual ShaderOutputs build(const Invocation& invocation) const = 0;
  // The routines that it is part of.
  virtual ShaderRoutines& routines() const = 0;
};

using ShaderPtr = std::shared_ptr<const Shader>;

}  // namespace swivel::shader
