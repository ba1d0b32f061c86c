#include "dump/shader_code.hpp"

#include <algorithm>
#include <bit>
#include <set>
#include <spirv-tools/libspirv.hpp>
#include <spirv_glsl.hpp>

namespace swivel::dump {
namespace {

// Stage bits and execution models both run from vertex to compute in the pipeline's order.
int indexOf(VkShaderStageFlagBits stage) { return std::countr_zero(uint32_t(stage)); }

void chooseEntryPoint(spirv_cross::Compiler& compiler, const ShaderCode& code) {
  compiler.set_entry_point(code.entryPoint, spv::ExecutionModel(indexOf(code.stage)));
}

}  // namespace

const char* stageNameOf(const ShaderCode& code) {
  return std::array{"vert", "tesc", "tese", "geom", "frag", "comp"}.at(indexOf(code.stage));
}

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
  chooseEntryPoint(compiler, code);
  spirv_cross::CompilerGLSL::Options options;
  options.version = 460;
  options.vulkan_semantics = true;
  compiler.set_common_options(options);
  return compiler.compile();
}

std::vector<WritableBinding> writableBindingsOf(const ShaderCode& code) try {
  spirv_cross::Compiler compiler(code.stripped);
  chooseEntryPoint(compiler, code);
  const spirv_cross::ShaderResources used = compiler.get_shader_resources(compiler.get_active_interface_variables());
  std::set<WritableBinding> bindings;
  const auto add = [&](uint32_t id, const spirv_cross::Bitset& decorations, bool isBuffer) {
    if (decorations.get(spv::DecorationNonWritable)) return;
    bindings.insert({compiler.get_decoration(id, spv::DecorationDescriptorSet),
                     compiler.get_decoration(id, spv::DecorationBinding), isBuffer});
  };
  for (const auto& buffer : used.storage_buffers) add(buffer.id, compiler.get_buffer_block_flags(buffer.id), true);
  for (const auto& image : used.storage_images) add(image.id, compiler.get_decoration_bitset(image.id), false);
  return {bindings.begin(), bindings.end()};
} catch (const std::runtime_error&) {
  return {};
}

}  // namespace swivel::dump
