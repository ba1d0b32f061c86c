#include "dump/shader_code.hpp"

#include <array>
#include <bit>
#include <spirv-tools/libspirv.hpp>
#include <spirv_glsl.hpp>

namespace swivel::dump {
namespace {

struct Stage {
  const char* name;
  spv::ExecutionModel model;
};

// In the order of their bits.
constexpr std::array<Stage, 14> kStages{{{"vert", spv::ExecutionModelVertex},
                                         {"tesc", spv::ExecutionModelTessellationControl},
                                         {"tese", spv::ExecutionModelTessellationEvaluation},
                                         {"geom", spv::ExecutionModelGeometry},
                                         {"frag", spv::ExecutionModelFragment},
                                         {"comp", spv::ExecutionModelGLCompute},
                                         {"task", spv::ExecutionModelTaskEXT},
                                         {"mesh", spv::ExecutionModelMeshEXT},
                                         {"rgen", spv::ExecutionModelRayGenerationKHR},
                                         {"rahit", spv::ExecutionModelAnyHitKHR},
                                         {"rchit", spv::ExecutionModelClosestHitKHR},
                                         {"rmiss", spv::ExecutionModelMissKHR},
                                         {"rint", spv::ExecutionModelIntersectionKHR},
                                         {"rcall", spv::ExecutionModelCallableKHR}}};

const Stage& stageOf(const ShaderCode& code) { return kStages.at(std::countr_zero(uint32_t(code.stage))); }

}  // namespace

const char* stageNameOf(const ShaderCode& code) { return stageOf(code).name; }
uint32_t executionModelOf(const ShaderCode& code) { return stageOf(code).model; }

std::string spirvTextOf(const ShaderCode& code) {
  spvtools::SpirvTools tools(SPV_ENV_UNIVERSAL_1_6);
  std::string complaints;
  tools.SetMessageConsumer([&](spv_message_level_t, const char*, const spv_position_t&, const char* message) {
    complaints += std::string("; ") + message + "\n";
  });
  std::string text;
  constexpr uint32_t kOptions = SPV_BINARY_TO_TEXT_OPTION_INDENT | SPV_BINARY_TO_TEXT_OPTION_FRIENDLY_NAMES;
  if (!tools.Disassemble(code.spirv, &text, kOptions)) tools.Disassemble(code.stripped, &text, kOptions);
  return complaints + text;
}

std::string glslOf(const ShaderCode& code) {
  spirv_cross::CompilerGLSL compiler(code.stripped);
  compiler.set_entry_point(code.entryPoint, stageOf(code).model);
  spirv_cross::CompilerGLSL::Options options;
  options.version = 460;
  options.vulkan_semantics = true;
  // Only checking leaves an OpLine in, to find an instruction's place.
  options.emit_line_directives = true;
  compiler.set_common_options(options);
  return compiler.compile();
}

}  // namespace swivel::dump
