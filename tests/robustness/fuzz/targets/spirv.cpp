// The input is a SPIR-V module. The seeds are the GLSL and assembly in ../shaders.

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <map>
#include <set>

#include "shader/spirv/stripping.hpp"
#include "tests/robustness/fuzz/targets/spirv_mutator.hpp"
#include "tests/robustness/fuzz/targets/spirv_run.hpp"
#include "tests/robustness/fuzz/targets/targets.hpp"
#include "tests/support/modules/modules.hpp"

namespace swivel::fuzz {
namespace {

using Module = std::vector<uint32_t>;

std::string bytesOf(const Module& module) { return {reinterpret_cast<const char*>(module.data()), module.size() * 4}; }

Module wordsOf(std::string_view bytes) {
  Module module(bytes.size() / 4);
  std::copy_n(bytes.data(), module.size() * 4, reinterpret_cast<char*>(module.data()));
  return module;
}

Module load(const std::filesystem::path& file) {
  static const std::map<std::string, VkShaderStageFlagBits> kStages{
      {".vert", VK_SHADER_STAGE_VERTEX_BIT},   {".tesc", VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT},
      {".geom", VK_SHADER_STAGE_GEOMETRY_BIT}, {".tese", VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT},
      {".frag", VK_SHADER_STAGE_FRAGMENT_BIT}, {".comp", VK_SHADER_STAGE_COMPUTE_BIT}};
  std::ifstream stream(file);
  const std::string text(std::istreambuf_iterator<char>(stream), {});
  return file.extension() == ".spvasm" ? test::assemble(text) : test::glsl(text, kStages.at(file.extension()));
}

// Names would only be more for the mutator to waste its time on.
std::vector<std::string> seeds() {
  const std::set<std::filesystem::path> files(std::filesystem::directory_iterator(SWIVEL_SEED_SHADERS), {});
  std::vector<std::string> modules;
  for (const std::filesystem::path& file : files) {
    const Module module = shader::spirv::withoutDebugInformation(load(file), false);
    modules.push_back(bytesOf(module));
    if (file.extension() != ".spvasm") modules.push_back(bytesOf(test::optimized(module)));
  }
  return modules;
}

bool run(std::string_view input) { return buildAndRun(wordsOf(input)); }

std::string mutate(std::string_view input, std::mt19937& random) {
  return bytesOf(mutateSpirv(wordsOf(input), random));
}

}  // namespace

Target spirvTarget() { return {"spirv", seeds, run, mutate}; }

}  // namespace swivel::fuzz
