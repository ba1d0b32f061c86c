// Poison covers what is undefined, and nothing else.
#include <algorithm>

#include "tests/driver/dump/inspected_test.hpp"

namespace swivel::test {
namespace {

using namespace client;
using Poison = InspectedTest;

constexpr VkExtent2D kExtent{21, 19};
constexpr VkRect2D kWhole{{}, kExtent};
constexpr VkRect2D kArea{{3, 5}, {14, 9}};
constexpr uint8_t kOld = 0x30;
constexpr auto kLoad = VK_ATTACHMENT_LOAD_OP_LOAD;
constexpr auto kNoLoad = VK_ATTACHMENT_LOAD_OP_DONT_CARE;
constexpr auto kStore = VK_ATTACHMENT_STORE_OP_STORE;
constexpr auto kNoStore = VK_ATTACHMENT_STORE_OP_DONT_CARE;
constexpr auto kLayout = VK_IMAGE_LAYOUT_GENERAL;

struct Aspect {
  VkFormat format;
  VkImageAspectFlags aspect;
  Bytes even;
  Bytes odd;
};
const Aspect kColor{VK_FORMAT_R8G8B8A8_UNORM, VK_IMAGE_ASPECT_COLOR_BIT, {255, 0, 255, 255}, {0, 255, 0, 255}};
const Aspect kDepth{VK_FORMAT_D32_SFLOAT_S8_UINT, VK_IMAGE_ASPECT_DEPTH_BIT, {0, 0, 0x80, 0x3f}, {0, 0, 0, 0}};
const Aspect kStencil{VK_FORMAT_D32_SFLOAT_S8_UINT, VK_IMAGE_ASPECT_STENCIL_BIT, {0xa5}, {0x5a}};

Picture poisonedIn(VkRect2D area, const Aspect& aspect = kColor) {
  Picture picture{kExtent.width, kExtent.height, uint32_t(aspect.even.size())};
  std::ranges::fill(picture.bytes, kOld);
  for (uint32_t y = area.offset.y; y < area.offset.y + area.extent.height; ++y) {
    for (uint32_t x = area.offset.x; x < area.offset.x + area.extent.width; ++x) {
      std::ranges::copy((x / 8 + y / 8) % 2 == 0 ? aspect.even : aspect.odd, picture.texel(x, y));
    }
  }
  return picture;
}

Image oldImage(const Device& device, const Aspect& aspect = kColor, uint32_t layers = 1, int degrees = 0,
               VkImageUsageFlags usage = 0) {
  Image image(device, {.format = aspect.format, .extent = rotated(kExtent, degrees), .layers = layers, .usage = usage});
  for (uint32_t layer = 0; layer < layers; ++layer) {
    image.upload(poisonedIn({}, aspect).bytes, {.layer = layer, .aspect = aspect.aspect});
  }
  return image;
}

void runEmpty(const Device& device, const RenderPassInfo& info) {
  const RenderPass pass(device, info);
  device.run([&](VkCommandBuffer commands) {
    pass.begin(commands);
    for (size_t subpass = 1; subpass < info.subpasses.size(); ++subpass)
      vkCmdNextSubpass(commands, VK_SUBPASS_CONTENTS_INLINE);
    vkCmdEndRenderPass(commands);
  });
}

TEST_F(Poison, FillsNewMemory) {
  for (const VkDeviceSize size : {6, 1 << 20}) {
    const Owned<VkDeviceMemory> memory = device.allocate({size, 1, ~0U});
    void* data = nullptr;
    check(vkMapMemory(device, memory, 0, size, 0, &data), "map memory");
    Bytes expected(size, 255);
    for (size_t green = 1; green < size; green += 4) expected[green] = 0;
    EXPECT_TRUE(std::ranges::equal(std::span(static_cast<uint8_t*>(data), size), expected));
  }
}

TEST_F(Poison, CoversTheRenderAreaOfEachDontCareOperation) {
  for (const Aspect& aspect : {kColor, kDepth, kStencil}) {
    for (const auto& [load, store] : {std::pair(kLoad, kStore), {kNoLoad, kStore}, {kLoad, kNoStore}}) {
      const Picture expected = poisonedIn(load == kLoad && store == kStore ? VkRect2D{} : kArea, aspect);
      const Image inObject = oldImage(device, aspect);
      runEmpty(device, {.attachments = {{&inObject, {}, load, store}}, .area = kArea});
      EXPECT_EQ(inObject.readBack({.aspect = aspect.aspect}), expected);

      const Image inRendering = oldImage(device, aspect);
      const VkRenderingAttachmentInfo attachment{.sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
                                                 .imageView = inRendering.view(),
                                                 .imageLayout = kLayout,
                                                 .loadOp = load,
                                                 .storeOp = store};
      const auto usedAs = [&](VkImageAspectFlags role) { return aspect.aspect == role ? &attachment : nullptr; };
      const VkRenderingInfo info{VK_STRUCTURE_TYPE_RENDERING_INFO,
                                 nullptr,
                                 0,
                                 kArea,
                                 1,
                                 0,
                                 aspect.aspect == VK_IMAGE_ASPECT_COLOR_BIT,
                                 &attachment,
                                 usedAs(VK_IMAGE_ASPECT_DEPTH_BIT),
                                 usedAs(VK_IMAGE_ASPECT_STENCIL_BIT)};
      device.run([&](VkCommandBuffer commands) {
        vkCmdBeginRendering(commands, &info);
        vkCmdEndRendering(commands);
      });
      EXPECT_EQ(inRendering.readBack({.aspect = aspect.aspect}), expected);
    }
  }
}

TEST_F(Poison, TurnsWithThePass) {
  for (const int degrees : kRotations) {
    const Image image = oldImage(device, kColor, 1, degrees);
    runEmpty(device, {.attachments = {{&image, {}, kNoLoad}}, .degrees = degrees});
    EXPECT_EQ(image.readBack(), rotated(poisonedIn(kWhole), degrees));
  }
}

TEST_F(Poison, SparesWhatASuspendedRenderingHasDrawn) {
  const Image image = oldImage(device);
  const VkRenderingAttachmentInfo attachment{.sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
                                             .imageView = image.view(),
                                             .imageLayout = kLayout,
                                             .loadOp = kNoLoad};
  VkRenderingInfo info{
      VK_STRUCTURE_TYPE_RENDERING_INFO, nullptr, VK_RENDERING_SUSPENDING_BIT, kWhole, 1, 0, 1, &attachment};
  device.run([&](VkCommandBuffer commands) {
    const VkClearAttachment clear{VK_IMAGE_ASPECT_COLOR_BIT};
    const VkClearRect rect{kWhole, 0, 1};
    vkCmdBeginRendering(commands, &info);
    vkCmdClearAttachments(commands, 1, &clear, 1, &rect);
    vkCmdEndRendering(commands);
    info.flags = VK_RENDERING_RESUMING_BIT;
    vkCmdBeginRendering(commands, &info);
    vkCmdEndRendering(commands);
  });
  EXPECT_EQ(image.readBack(), (Picture{kExtent.width, kExtent.height}));
}

TEST_F(Poison, WaitsForTheLastSubpassAndKeepsToItsViews) {
  const Image image = oldImage(device, kColor, 2, 0,
                               VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT |
                                   VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT);
  const RenderPass pass(
      device,
      {.attachments = {{&image, {}, kLoad, kNoStore}},
       .subpasses = {{.colors = {0}, .viewMask = 2}, {.colors = {0}, .viewMask = 2}, {.inputs = {0}, .viewMask = 2}}});
  const std::vector<dump::Entry> entries = dumped([&](VkCommandBuffer commands) {
    pass.begin(commands);
    for (int next = 0; next < 2; ++next) vkCmdNextSubpass(commands, VK_SUBPASS_CONTENTS_INLINE);
    vkCmdEndRenderPass(commands);
  });
  EXPECT_EQ(contentsOf(entries.at(1).outputs.at(0)), poisonedIn({}).bytes);
  EXPECT_EQ(image.readBack({.layer = 0}), poisonedIn({}));
  EXPECT_EQ(image.readBack({.layer = 1}), poisonedIn(kWhole));
}

TEST_F(Poison, FollowsABarrierFromUndefined) {
  const Image image = oldImage(device, kStencil, 3);
  image.upload(poisonedIn({}, kDepth).bytes, {.layer = 1, .aspect = kDepth.aspect});
  const auto transition = [&](VkImageLayout from, uint32_t layer) {
    return VkImageMemoryBarrier{.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                .oldLayout = from,
                                .newLayout = kLayout,
                                .image = image,
                                .subresourceRange = {kStencil.aspect, 0, VK_REMAINING_MIP_LEVELS, layer, 1}};
  };
  const VkImageMemoryBarrier barriers[] = {transition(VK_IMAGE_LAYOUT_UNDEFINED, 1), transition(kLayout, 2)};
  device.run([&](VkCommandBuffer commands) {
    constexpr auto kAll = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    vkCmdPipelineBarrier(commands, kAll, kAll, 0, 0, nullptr, 0, nullptr, 2, barriers);
  });
  for (uint32_t layer = 0; layer < 3; ++layer) {
    EXPECT_EQ(image.readBack({.layer = layer, .aspect = kStencil.aspect}),
              poisonedIn(layer == 1 ? kWhole : VkRect2D{}, kStencil));
  }
  EXPECT_EQ(image.readBack({.layer = 1, .aspect = kDepth.aspect}), poisonedIn({}, kDepth));
}

TEST_F(Poison, ReachesBeyondTheRenderAreaWhenAPassStartsFromUndefined) {
  const Image image = oldImage(device);
  const RenderPass compatible(device, {.attachments = {{&image, {}, kNoLoad}}, .area = kArea});
  const VkAttachmentDescription attachment{0,       kColor.format, VK_SAMPLE_COUNT_1_BIT,     kNoLoad, kStore,
                                           kNoLoad, kStore,        VK_IMAGE_LAYOUT_UNDEFINED, kLayout};
  const VkAttachmentReference reference{0, kLayout};
  const VkSubpassDescription subpass{.colorAttachmentCount = 1, .pColorAttachments = &reference};
  const Owned<VkRenderPass> pass =
      create(device, vkCreateRenderPass, vkDestroyRenderPass,
             {VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO, nullptr, 0, 1, &attachment, 1, &subpass});
  VkRenderPassBeginInfo begin = compatible.beginInfo();
  begin.renderPass = pass;
  device.run([&](VkCommandBuffer commands) {
    vkCmdBeginRenderPass(commands, &begin, VK_SUBPASS_CONTENTS_INLINE);
    vkCmdEndRenderPass(commands);
  });
  EXPECT_EQ(image.readBack(), poisonedIn(kWhole));
}

}  // namespace
}  // namespace swivel::test
