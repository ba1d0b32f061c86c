#include "tests/support/modules/modules.hpp"

#include <spirv-tools/optimizer.hpp>
#include <stdexcept>

namespace swivel::test {

Spirv glsl(const std::string& source, VkShaderStageFlagBits stage) {
  std::string prelude;
  for (const char* extension :
       {"EXT_shader_explicit_arithmetic_types", "EXT_scalar_block_layout", "EXT_nonuniform_qualifier",
        "EXT_buffer_reference2", "EXT_shader_atomic_int64", "EXT_shader_atomic_float", "EXT_shader_16bit_storage",
        "EXT_demote_to_helper_invocation", "KHR_memory_scope_semantics", "KHR_shader_subgroup_arithmetic",
        "KHR_shader_subgroup_ballot", "KHR_shader_subgroup_vote", "KHR_shader_subgroup_shuffle",
        "KHR_shader_subgroup_shuffle_relative", "KHR_shader_subgroup_clustered", "KHR_shader_subgroup_quad"}) {
    prelude += std::string("#extension GL_") + extension + " : enable\n";
  }
  return compileGlsl(stage, prelude + source);
}

Spirv assemble(const std::string& text) {
  spvtools::SpirvTools tools(SPV_ENV_UNIVERSAL_1_6);
  std::string problem;
  tools.SetMessageConsumer(
      [&](spv_message_level_t, const char*, const spv_position_t&, const char* message) { problem = message; });
  Spirv module;
  if (!tools.Assemble(text, &module)) throw std::runtime_error("the test's SPIR-V does not assemble: " + problem);
  return module;
}

Spirv optimized(const Spirv& module) {
  spvtools::Optimizer optimizer(SPV_ENV_UNIVERSAL_1_6);
  optimizer.RegisterPassesFromFlags({"--eliminate-dead-branches", "--merge-return", "--inline-entry-points-exhaustive",
                                     "--ssa-rewrite", "--merge-blocks"});
  Spirv result;
  if (!optimizer.Run(module.data(), module.size(), &result)) throw std::runtime_error("the optimiser failed");
  return result;
}

}  // namespace swivel::test
