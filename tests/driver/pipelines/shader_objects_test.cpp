// Binding shader objects, their binaries, and what a draw with them may lack.
#include "tests/driver/pipelines/pipelines_test.hpp"

namespace swivel::test {
namespace {

using Bytes = std::vector<std::byte>;

class ShaderObject : public PipelinesTest {
 protected:
  Pipeline objectsOf(GraphicsPipelineInfo info) const {
    info.construction = Construction::ShaderObjects;
    return {device, pass, info};
  }

  void bind(VkCommandBuffer commands, VkShaderStageFlagBits stage, VkShaderEXT shader) const {
    SWIVEL_COMMAND(device, vkCmdBindShadersEXT)(commands, 1, &stage, shader ? &shader : nullptr);
  }

  Bytes binaryOf(VkShaderEXT shader) const {
    size_t size = 0;
    check(getBinary(device, shader, &size, nullptr), "measure a binary");
    Bytes binary(size);
    check(getBinary(device, shader, &size, binary.data()), "get a binary");
    return binary;
  }

  static VkShaderCreateInfoEXT fromBinary(const Bytes& binary,
                                          VkShaderStageFlagBits stage = VK_SHADER_STAGE_FRAGMENT_BIT) {
    return {.sType = VK_STRUCTURE_TYPE_SHADER_CREATE_INFO_EXT,
            .stage = stage,
            .codeType = VK_SHADER_CODE_TYPE_BINARY_EXT,
            .codeSize = binary.size(),
            .pCode = binary.data()};
  }

  bool isIncompatible(const VkShaderCreateInfoEXT& info) const {
    VkShaderEXT shader = fragment;
    return createShaders(device, 1, &info, nullptr, &shader) == VK_INCOMPATIBLE_SHADER_BINARY_EXT && !shader;
  }

  // Draws with `objects`, after `change` has bound something else.
  uint32_t drawnAfter(FunctionRef<void(VkCommandBuffer)> change) const {
    return drawn([&](VkCommandBuffer commands) {
      objects.bind(commands);
      change(commands);
      vkCmdDraw(commands, 3, 1, 0, 0);
    });
  }

  const PFN_vkCreateShadersEXT createShaders = SWIVEL_COMMAND(device, vkCreateShadersEXT);
  const PFN_vkGetShaderBinaryDataEXT getBinary = SWIVEL_COMMAND(device, vkGetShaderBinaryDataEXT);
  const Pipeline objects =
      objectsOf({.vertex = passing("1"),
                 .fragment = forwarding("passed + kAdded", "layout(constant_id = 0) const uint kAdded = 0;"),
                 .constants = {10}});
  const VkShaderEXT fragment = objects.shaderObjects().shader(VK_SHADER_STAGE_FRAGMENT_BIT);
};

TEST_F(ShaderObject, OneStageIsReplacedOrUnbound) {
  const Pipeline other = objectsOf({.vertex = passing("2")});
  EXPECT_EQ(drawnAfter([&](VkCommandBuffer commands) {
              vkCmdDraw(commands, 3, 1, 0, 0);
              bind(commands, VK_SHADER_STAGE_VERTEX_BIT, other.shaderObjects().shader(VK_SHADER_STAGE_VERTEX_BIT));
            }),
            12U);
  EXPECT_EQ(drawnAfter([&](VkCommandBuffer commands) { bind(commands, VK_SHADER_STAGE_FRAGMENT_BIT, nullptr); }), 0U);
}

TEST_F(ShaderObject, AlternatesWithPipelines) {
  const Pipeline whole(device, pass, {.vertex = coveringTriangle(), .fragment = writing("7")});
  const Pipeline masked(device, pass, {.vertex = coveringTriangle(), .fragment = writing("8"), .blends = {{}}});
  EXPECT_EQ(drawnAfter([&](VkCommandBuffer commands) {
              vkCmdDraw(commands, 3, 1, 0, 0);
              whole.bind(commands);
            }),
            7U);
  EXPECT_EQ(drawnAfter([&](VkCommandBuffer commands) {
              drawWith(commands, masked);
              objects.bind(commands);
            }),
            11U);
}

TEST_F(ShaderObject, Computes) {
  const Buffer result(device, 4);
  const DescriptorSet set(device, {storageBuffer(result)});
  const std::string header = "layout(binding = 0) buffer Result { uint word; };";
  const Pipeline tripling(device, {.shader = computing(header + "void main() { word *= 3; }"), .sets = {&set}});
  const Spirv code = computing(header + "void main() { word += 5; }");
  const VkDescriptorSetLayout layout = set.layout();
  const auto adding = createShader(device, {.sType = VK_STRUCTURE_TYPE_SHADER_CREATE_INFO_EXT,
                                            .stage = VK_SHADER_STAGE_COMPUTE_BIT,
                                            .codeType = VK_SHADER_CODE_TYPE_SPIRV_EXT,
                                            .codeSize = code.size() * 4,
                                            .pCode = code.data(),
                                            .pName = "main",
                                            .setLayoutCount = 1,
                                            .pSetLayouts = &layout});
  device.run([&](VkCommandBuffer commands) {
    for (int round = 0; round < 2; ++round) {
      tripling.bind(commands);
      vkCmdDispatch(commands, 1, 1, 1);
      barrier(commands);
      bind(commands, VK_SHADER_STAGE_COMPUTE_BIT, adding);
      vkCmdDispatch(commands, 1, 1, 1);
      barrier(commands);
    }
  });
  EXPECT_EQ(result.read<uint32_t>()[0], 20U);

  EXPECT_THROW(device.run([&](VkCommandBuffer commands) {
    tripling.bind(commands);
    bind(commands, VK_SHADER_STAGE_COMPUTE_BIT, nullptr);
    vkCmdDispatch(commands, 1, 1, 1);
  }),
               VulkanError);
  EXPECT_TRUE(reported(device, "08606", "vkCmdBindShadersEXT"));
}

TEST_F(ShaderObject, ABinaryKeepsTheCodeAndItsSpecialisation) {
  const Bytes binary = binaryOf(fragment);
  const auto copy = createShader(device, fromBinary(binary));
  EXPECT_EQ(drawnAfter([&](VkCommandBuffer commands) { bind(commands, VK_SHADER_STAGE_FRAGMENT_BIT, copy); }), 11U);
  EXPECT_EQ(binaryOf(copy), binary);
}

TEST_F(ShaderObject, ABinaryIsWrittenWholeOrNotAtAll) {
  Bytes room(binaryOf(fragment).size() - 1);
  size_t size = room.size();
  EXPECT_EQ(getBinary(device, fragment, &size, room.data()), VK_INCOMPLETE);
  EXPECT_EQ(size, 0U);
  EXPECT_EQ(room, Bytes(room.size()));
}

TEST_F(ShaderObject, ADamagedBinaryIsIncompatible) {
  const Bytes binary = binaryOf(fragment);
  for (size_t at = 0; at < binary.size(); ++at) {
    Bytes changed = binary;
    changed[at] ^= std::byte(1 << at % 8);
    ASSERT_TRUE(isIncompatible(fromBinary(changed))) << at;
    changed.resize(at);
    ASSERT_TRUE(isIncompatible(fromBinary(changed))) << at;
  }
  EXPECT_TRUE(isIncompatible(fromBinary(binary, VK_SHADER_STAGE_VERTEX_BIT)));
}

TEST_F(ShaderObject, TheFirstNullHandleIsTheOneThatFailed) {
  const Bytes good = binaryOf(fragment);
  const Bytes bad(good.size());
  const VkShaderCreateInfoEXT infos[] = {fromBinary(good), fromBinary(bad), fromBinary(good)};
  VkShaderEXT shaders[] = {nullptr, fragment, fragment};
  EXPECT_EQ(createShaders(device, 3, infos, nullptr, shaders), VK_INCOMPATIBLE_SHADER_BINARY_EXT);
  EXPECT_TRUE(shaders[0] && !shaders[1] && shaders[2] != fragment);
  for (VkShaderEXT shader : shaders) SWIVEL_COMMAND(device, vkDestroyShaderEXT)(device, shader, nullptr);
}

TEST_F(ShaderObject, TheStateOfAnAbsentExtensionIsReportedAndSkipped) {
  EXPECT_EQ(drawnAfter([&](VkCommandBuffer commands) {
              SWIVEL_COMMAND(device, vkCmdSetCoverageToColorEnableNV)(commands, VK_TRUE);
            }),
            11U);
  EXPECT_TRUE(reported(device, "absent-feature", "VK_NV_fragment_coverage_to_color"));
}

TEST_F(ShaderObject, APipelineUnbindsEveryStage) {
  const Pipeline whole(device, pass, {.vertex = coveringTriangle(), .fragment = writing("7")});
  EXPECT_THROW(drawnAfter([&](VkCommandBuffer commands) {
                 whole.bind(commands);
                 bind(commands, VK_SHADER_STAGE_FRAGMENT_BIT, fragment);
               }),
               VulkanError);
  EXPECT_TRUE(reported(device, "08606", "vertex shader"));
}

TEST_F(ShaderObject, MismatchedStagesAreRefused) {
  EXPECT_THROW(drawnAfter([&](VkCommandBuffer commands) { bind(commands, VK_SHADER_STAGE_GEOMETRY_BIT, fragment); }),
               VulkanError);
  EXPECT_TRUE(reported(device, "08469", "another stage"));

  const Pipeline lone = objectsOf({.vertex = passing("1"),
                                   .tessellationControl = compileGlsl(VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT,
                                                                      "layout(vertices = 3) out; void main() {}")});
  EXPECT_THROW(drawnAfter([&](VkCommandBuffer commands) { lone.bind(commands); }), VulkanError);
  EXPECT_TRUE(reported(device, "10745", "both or neither"));
}

}  // namespace
}  // namespace swivel::test
