#include "tools/lib/glsl/glsl.hpp"

#include <glslang/Include/glslang_c_interface.h>
#include <glslang/Public/resource_limits_c.h>

#include <map>
#include <memory>
#include <mutex>
#include <stdexcept>
#include <tuple>

namespace swivel::glsl {
namespace {

glslang_stage_t languageOf(VkShaderStageFlagBits stage) {
  switch (stage) {
    case VK_SHADER_STAGE_VERTEX_BIT: return GLSLANG_STAGE_VERTEX;
    case VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT: return GLSLANG_STAGE_TESSCONTROL;
    case VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT: return GLSLANG_STAGE_TESSEVALUATION;
    case VK_SHADER_STAGE_GEOMETRY_BIT: return GLSLANG_STAGE_GEOMETRY;
    case VK_SHADER_STAGE_FRAGMENT_BIT: return GLSLANG_STAGE_FRAGMENT;
    case VK_SHADER_STAGE_TASK_BIT_EXT: return GLSLANG_STAGE_TASK;
    case VK_SHADER_STAGE_MESH_BIT_EXT: return GLSLANG_STAGE_MESH;
    case VK_SHADER_STAGE_RAYGEN_BIT_KHR: return GLSLANG_STAGE_RAYGEN;
    case VK_SHADER_STAGE_INTERSECTION_BIT_KHR: return GLSLANG_STAGE_INTERSECT;
    case VK_SHADER_STAGE_ANY_HIT_BIT_KHR: return GLSLANG_STAGE_ANYHIT;
    case VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR: return GLSLANG_STAGE_CLOSESTHIT;
    case VK_SHADER_STAGE_MISS_BIT_KHR: return GLSLANG_STAGE_MISS;
    case VK_SHADER_STAGE_CALLABLE_BIT_KHR: return GLSLANG_STAGE_CALLABLE;
    default: return GLSLANG_STAGE_COMPUTE;
  }
}

std::vector<uint32_t> compile(glslang_stage_t stage, const std::string& source, int spirvMinor) {
  [[maybe_unused]] static const int initialised = glslang_initialize_process();
  const glslang_input_t input{
      .language = GLSLANG_SOURCE_GLSL,
      .stage = stage,
      .client = GLSLANG_CLIENT_VULKAN,
      .client_version = GLSLANG_TARGET_VULKAN_1_3,
      .target_language = GLSLANG_TARGET_SPV,
      .target_language_version = glslang_target_language_version_t(GLSLANG_TARGET_SPV_1_0 | spirvMinor << 8),
      .code = source.c_str(),
      .default_version = 460,
      .default_profile = GLSLANG_NO_PROFILE,
      .messages = GLSLANG_MSG_DEFAULT_BIT,
      .resource = glslang_default_resource()};
  const std::unique_ptr<glslang_shader_t, decltype(&glslang_shader_delete)> shader(glslang_shader_create(&input),
                                                                                   glslang_shader_delete);
  if (!glslang_shader_preprocess(shader.get(), &input) || !glslang_shader_parse(shader.get(), &input)) {
    throw std::runtime_error(glslang_shader_get_info_log(shader.get()) + source);
  }
  const std::unique_ptr<glslang_program_t, decltype(&glslang_program_delete)> program(glslang_program_create(),
                                                                                      glslang_program_delete);
  glslang_program_add_shader(program.get(), shader.get());
  if (!glslang_program_link(program.get(), GLSLANG_MSG_SPV_RULES_BIT | GLSLANG_MSG_VULKAN_RULES_BIT)) {
    throw std::runtime_error(glslang_program_get_info_log(program.get()) + source);
  }
  glslang_spv_options_t options{.disable_optimizer = true};
  glslang_program_SPIRV_generate_with_options(program.get(), stage, &options);
  const uint32_t* words = glslang_program_SPIRV_get_ptr(program.get());
  return {words, words + glslang_program_SPIRV_get_size(program.get())};
}

}  // namespace

std::vector<uint32_t> compileGlsl(VkShaderStageFlagBits stage, const std::string& source, int spirvMinor) {
  static std::mutex mutex;
  static std::map<std::tuple<VkShaderStageFlagBits, std::string, int>, std::vector<uint32_t>> compiled;
  const std::lock_guard lock(mutex);
  std::vector<uint32_t>& code = compiled[{stage, source, spirvMinor}];
  if (code.empty()) {
    code = compile(languageOf(stage), source.starts_with("#version") ? source : "#version 460\n" + source, spirvMinor);
  }
  return code;
}

}  // namespace swivel::glsl
