// VK_EXT_multisampled_render_to_single_sampled.
#include "tests/driver/passes/passes_test.hpp"
#include "tools/lib/scenes/catalogue/catalogue.hpp"
#include "tools/lib/scenes/catalogue/pass_extensions.hpp"
#include "tools/lib/scenes/harness/checks.hpp"

namespace swivel::test {
namespace {

class ImplicitSamples : public PassTest {
 protected:
  ImplicitSamples() : PassTest({VK_EXT_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_EXTENSION_NAME}) {}

  Image target(int degrees = 0) const {
    Image image(device, {.extent = rotated(kFrame, degrees),
                         .flags = VK_IMAGE_CREATE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_BIT_EXT});
    image.upload(greyPicture(40).bytes);
    return image;
  }

  Pipeline toSamples(const RenderPass& pass, const VkSampleMask& mask, VkRect2D scissor,
                     const VkPipelineRenderingCreateInfo* rendering = nullptr) const {
    return {device,
            pass,
            {.vertex = coveringTriangle(),
             .fragment = painting("pushed"),
             .scissors = {scissor},
             .multisample = {.pSampleMask = &mask},
             .rendering = rendering}};
  }

  void expectTheExplicitResolve(const render::Scene& scene, const render::Conditions& conditions) {
    render::Scene reference = scene;
    reference.singleSampled = false;
    const std::vector<render::Plane> actual = renderer_.render(scene, conditions);
    std::vector<render::Plane> expected = renderer_.render(reference, conditions);
    std::erase_if(expected, [](const render::Plane& plane) { return !plane.resolvedBy; });
    ASSERT_GE(expected.size(), actual.size());
    ASSERT_FALSE(actual.empty());
    EXPECT_EQ(render::differenceInBytes(actual, expected), "") << scene.name;
  }

 private:
  render::Renderer renderer_{device};
};

TEST_F(ImplicitSamples, GiveTheBytesOfAnExplicitResolve) {
  for (const render::Scene& scene : render::singleSampledScenes()) {
    if (!scene.earlier.empty()) continue;
    for (const auto samples : {VK_SAMPLE_COUNT_2_BIT, VK_SAMPLE_COUNT_4_BIT, VK_SAMPLE_COUNT_8_BIT})
      expectTheExplicitResolve(scene, {kFrame, samples});
  }
}

TEST_F(ImplicitSamples, LastWhenTheBinsFill) {
  render::Scene scene = render::overflowingScene(kFrame);
  scene.singleSampled = true;
  // Half a pixel wide, so that the samples differ.
  for (auto& vertex : scene.draws[0].vertices) vertex.position.x /= 2;
  expectTheExplicitResolve(scene, {kFrame, kFourSamples});
}

// The first draw reaches one tile, and the second another too. A resolve between them would blur the first.
TEST_F(ImplicitSamples, KeepTheirSamplesAcrossAFlush) {
  constexpr VkRect2D kFirst = {{3, 5}, {30, 20}};
  constexpr VkRect2D kSecond = {{20, 10}, {60, 30}};
  for (const int degrees : kRotations) {
    for (const auto load : {VK_ATTACHMENT_LOAD_OP_LOAD, VK_ATTACHMENT_LOAD_OP_CLEAR}) {
      const Image image = target(degrees);
      const RenderPass pass(device, {.attachments = {{&image, clearGrey(80), load}},
                                     .subpasses = {{.colors = {0}, .implicitSamples = kFourSamples}},
                                     .degrees = degrees});
      const Pipeline first = toSamples(pass, 0b0011, kFirst);
      const Pipeline second = toSamples(pass, 0b0110, kSecond);
      device.run([&](VkCommandBuffer commands) {
        resetFlush(commands);
        pass.begin(commands);
        drawWith(commands, first, 200);
        flush(commands);
        drawWith(commands, second, 120);
        vkCmdEndRenderPass(commands);
      });
      const Picture expected = pictureOf([&](int32_t x, int32_t y) {
        std::array<int, 4> samples;
        samples.fill(load == VK_ATTACHMENT_LOAD_OP_LOAD ? 40 : 80);
        if (holds(kFirst, x, y)) samples[0] = samples[1] = 200;
        if (holds(kSecond, x, y)) samples[1] = samples[2] = 120;
        return grey((samples[0] + samples[1] + samples[2] + samples[3]) / 4);
      });
      const Picture actual = image.readBack({.degrees = degrees});
      EXPECT_TRUE(picturesMatch(actual, expected)) << degrees << " degrees, load " << load;
      recordForMatrix(actual.bytes);
    }
  }
}

TEST_F(ImplicitSamples, ReachTheImageOnlyIfStored) {
  for (const auto store :
       {VK_ATTACHMENT_STORE_OP_STORE, VK_ATTACHMENT_STORE_OP_DONT_CARE, VK_ATTACHMENT_STORE_OP_NONE}) {
    const Image image = target();
    const RenderPass like(device,
                          {.attachments = {{&image}}, .subpasses = {{.colors = {0}, .implicitSamples = kFourSamples}}});
    const Pipeline pipeline = toSamples(like, 0b0001, kWholeFrame, &kOneColor);
    VkRenderingAttachmentInfo color = renderingTo(image, VK_ATTACHMENT_LOAD_OP_LOAD);
    color.resolveMode = VK_RESOLVE_MODE_AVERAGE_BIT;
    color.storeOp = store;
    const VkMultisampledRenderToSingleSampledInfoEXT samples{
        VK_STRUCTURE_TYPE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_INFO_EXT, nullptr, VK_TRUE, kFourSamples};
    const VkRenderingInfo rendering = renderingOf(color, &samples);
    device.run([&](VkCommandBuffer commands) {
      resetFlush(commands);
      vkCmdBeginRendering(commands, &rendering);
      drawWith(commands, pipeline, 200);
      flush(commands);
      vkCmdEndRendering(commands);
    });
    EXPECT_TRUE(picturesMatch(image.readBack(), greyPicture(store == VK_ATTACHMENT_STORE_OP_STORE ? 80 : 40)));
  }
}

TEST_F(ImplicitSamples, AreEachThePixelOfASingleSampledInput) {
  const Image input(device, {.extent = kFrame,
                             .usage = VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT,
                             .flags = VK_IMAGE_CREATE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_BIT_EXT});
  const Picture picture = pictureOf([](int32_t x, int32_t y) { return grey(x + y); });
  input.upload(picture.bytes);
  const Image image = target();
  const RenderPass pass(device, {.attachments = {{&image}, {&input, {}, VK_ATTACHMENT_LOAD_OP_LOAD}},
                                 .subpasses = {{.colors = {0}, .inputs = {1}, .implicitSamples = kFourSamples}}});
  const DescriptorSet set(device, {inputAttachment(input.view())});
  const Pipeline copy(
      device, pass,
      {.vertex = coveringTriangle(),
       .fragment = painting("subpassLoad(given, gl_SampleID) * 255",
                            "layout(input_attachment_index = 0, binding = 0) uniform subpassInputMS given;"),
       .sets = {&set}});
  runPass(device, pass, [&](VkCommandBuffer commands) { drawWith(commands, copy); });
  EXPECT_TRUE(picturesMatch(image.readBack(), picture));
}

TEST_F(ImplicitSamples, AreRefusedBeyondTheLimit) {
  const Image image = target();
  const VkRenderingAttachmentInfo color = renderingTo(image);
  const VkMultisampledRenderToSingleSampledInfoEXT samples{
      VK_STRUCTURE_TYPE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_INFO_EXT, nullptr, VK_TRUE, VK_SAMPLE_COUNT_16_BIT};
  const VkRenderingInfo rendering = renderingOf(color, &samples);
  EXPECT_TRUE(refuses([&](VkCommandBuffer commands) { vkCmdBeginRendering(commands, &rendering); },
                      "rasterizationSamples-parameter", "use 2, 4 or 8"));
}

}  // namespace
}  // namespace swivel::test
