#include <algorithm>
#include <fstream>

#include "tests/driver/dump/inspected_test.hpp"

namespace swivel::test {
namespace {

using namespace client;

// Adds an OpExtInstWithForwardRefsKHR, which SPIRV-Tools 2023.1 and SPIRV-Cross 2021 cannot read.
Spirv withNewDebugInstruction(Spirv module) {
  constexpr uint32_t kMemoryModel = 3 << 16 | 14;
  constexpr uint32_t kTypeVoid = 2 << 16 | 19;
  const uint32_t set = module[3]++;
  const uint32_t result = module[3]++;
  const auto type = std::ranges::find(module, kTypeVoid);
  module.insert(type + 2, {5 << 16 | 4433, type[1], result, set, 0});
  Spirv import = {6 << 16 | 11, set, 0, 0, 0, 0};
  std::memcpy(&import[2], "NonSemantic.New", 16);
  module.insert(std::ranges::find(module, kMemoryModel), import.begin(), import.end());
  return module;
}

TEST_F(InspectedTest, DumpsAShaderWithDebugInstructionsNewerThanTheLibraries) {
  const Buffer buffer(device, 4);
  const DescriptorSet set(device, {storageBuffer(buffer)});
  const Spirv shader = compileGlsl(VK_SHADER_STAGE_COMPUTE_BIT,
                                   "layout(binding = 0) buffer B { uint word; }; void main() { word = 9; }");
  const Pipeline pipeline(device, {.shader = withNewDebugInstruction(shader), .sets = {&set}});
  const std::vector<dump::Entry> entries = dumped([&](VkCommandBuffer commands) {
    pipeline.bind(commands);
    vkCmdDispatch(commands, 1, 1, 1);
  });
  EXPECT_EQ(contentsOf(entries.at(0).outputs.at(0)), (Bytes{9, 0, 0, 0}));
  const dump::Shader& kept = entries[0].shaders.at(0);
  EXPECT_EQ(kept.glslError, "");
  std::string text;
  std::getline(std::ifstream(pathOf(kept.text)), text, '\0');
  EXPECT_NE(text.find("OpStore"), std::string::npos) << text;
}

}  // namespace
}  // namespace swivel::test
