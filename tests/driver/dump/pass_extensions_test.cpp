// What dumps hold of the render pass extensions.
#include <map>

#include "tests/driver/dump/inspected_test.hpp"

namespace swivel::test {
namespace {

using namespace client;
using PassExtensionDumps = InspectedTest;

TEST_F(PassExtensionDumps, HoldTheResolveOfImplicitSamplesInEachViewsArea) {
  const Image image(
      device, {.extent = {8, 6}, .layers = 2, .flags = VK_IMAGE_CREATE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_BIT_EXT});
  const RenderPass pass(device,
                        {.attachments = {{&image, {.color = {{1, 1, 1, 1}}}}},
                         .subpasses = {{.colors = {0}, .viewMask = 0b11, .implicitSamples = VK_SAMPLE_COUNT_4_BIT}},
                         .viewAreas = {{{1, 1}, {2, 3}}, {{3, 0}, {5, 1}}}});
  const std::vector<dump::Entry> entries = dumped([&](VkCommandBuffer commands) {
    pass.begin(commands);
    vkCmdEndRenderPass(commands);
  });
  ASSERT_EQ(entries.size(), 1);
  std::map<std::string, Bytes> outputs;
  for (const dump::Output& output : entries[0].outputs) outputs[output.name] = contentsOf(output);
  const std::map<std::string, Bytes> expected{{"color0-resolve-layer0", Bytes(6 * 4, 255)},
                                              {"color0-resolve-layer1", Bytes(5 * 4, 255)}};
  EXPECT_EQ(outputs, expected);
}

}  // namespace
}  // namespace swivel::test
