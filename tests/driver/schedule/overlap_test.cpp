// Commands overlap only where their accesses allow, so without any barrier they give the result of running in order.
#include <algorithm>
#include <deque>
#include <random>

#include "tests/driver/api/api_test.hpp"

namespace swivel::test {
namespace {

// Large enough that each command becomes a task.
constexpr uint32_t kSide = 160;
constexpr uint32_t kWords = kSide * kSide;
constexpr VkDeviceSize kBytes = 4 * kWords;
constexpr uint32_t kBuffers = 4;
constexpr uint32_t kImages = 3;

// Parts of one buffer, some images, and what the host expects each to hold.
class Overlap : public OwnDeviceTest {
 protected:
  Overlap() {
    for (uint32_t index = 0; index < kImages; ++index) {
      const Image& image = images_.emplace_back(device, ImageInfo{VK_FORMAT_R32_UINT, {kSide, kSide}});
      passes_.emplace_back(device, RenderPassInfo{.attachments = {{&image, {}, VK_ATTACHMENT_LOAD_OP_LOAD}}});
      image.upload(std::vector<uint8_t>(kBytes));
    }
    for (uint32_t from = 0; from < kBuffers; ++from) {
      for (uint32_t to = 0; to < kBuffers; ++to) computeSets_.emplace_back(device, std::vector{part(from), part(to)});
      for (const Image& image : images_)
        drawSets_.emplace_back(device, std::vector{part(from), sampledTexture(image.view(), nearest_)});
    }
    mix_.emplace(device, ComputePipelineInfo{computing(R"(
        layout(local_size_x = 160) in;
        layout(binding = 0) readonly buffer From { uint from[]; };
        layout(binding = 1) buffer To { uint to[]; };
        void main() { uint i = gl_GlobalInvocationID.x; to[i] = 3 * to[i] + from[i] + i; })"),
                                             {&computeSets_[0]}});
    paint_.emplace(device, passes_[0],
                   GraphicsPipelineInfo{.vertex = compileGlsl(VK_SHADER_STAGE_VERTEX_BIT, R"(
        layout(binding = 0) readonly buffer From { uint from[]; };
        layout(location = 0) in uint fetched;
        layout(location = 0) flat out uint sum;
        void main() {
          sum = fetched + from[from.length() - 1];
          gl_Position = vec4(ivec2(gl_VertexIndex & 1, gl_VertexIndex >> 1) * 4 - 1, 0.5, 1);
        })"),
                                        .fragment = writing("sum + texelFetch(source, 159 - ivec2(gl_FragCoord), 0).r",
                                                            R"(layout(location = 0) flat in uint sum;
                                                               layout(binding = 1) uniform usampler2D source;)"),
                                        .sets = {&drawSets_[0]},
                                        .attributes = {VK_FORMAT_R32_UINT}});
  }

  Descriptor part(uint32_t index) const { return storageBuffer(buffer_, index * kBytes, kBytes); }
  uint32_t any(uint32_t count) { return random_() % count; }
  uint32_t another(uint32_t than, uint32_t count) { return (than + 1 + any(count - 1)) % count; }
  std::span<uint32_t> expected(uint32_t index) { return std::span(words_).subspan(index * kWords, kWords); }

  void fill(VkCommandBuffer commands) {
    const uint32_t to = any(kBuffers), value = random_();
    // A small one runs on the queue's thread if it can.
    const uint32_t count = any(2) == 0 ? kWords : 4;
    vkCmdFillBuffer(commands, buffer_, to * kBytes, 4 * count, value);
    std::ranges::fill(expected(to).first(count), value);
  }

  void copy(VkCommandBuffer commands) {
    const uint32_t index = any(kBuffers), image = any(kImages);
    const VkBufferImageCopy region{index * kBytes, 0, 0, {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1}, {}, {kSide, kSide, 1}};
    if (any(2) == 0) {
      vkCmdCopyBufferToImage(commands, buffer_, images_[image], VK_IMAGE_LAYOUT_GENERAL, 1, &region);
      std::ranges::copy(expected(index), texels_[image].begin());
    } else {
      vkCmdCopyImageToBuffer(commands, images_[image], VK_IMAGE_LAYOUT_GENERAL, buffer_, 1, &region);
      std::ranges::copy(texels_[image], expected(index).begin());
    }
  }

  void dispatch(VkCommandBuffer commands) {
    const uint32_t from = any(kBuffers), to = another(from, kBuffers), groups = kSide - any(8);
    bind(commands, *mix_, VK_PIPELINE_BIND_POINT_COMPUTE, computeSets_[from * kBuffers + to]);
    if (any(2) == 0) {
      vkCmdDispatch(commands, groups, 1, 1);
    } else {
      const VkDispatchIndirectCommand arguments{groups, 1, 1};
      vkCmdFillBuffer(commands, arguments_, 0, kBytes, 1);
      vkCmdUpdateBuffer(commands, arguments_, 0, sizeof arguments, &arguments);
      vkCmdDispatchIndirect(commands, arguments_, 0);
    }
    for (uint32_t index = 0; index < groups * kSide; ++index)
      expected(to)[index] = 3 * expected(to)[index] + expected(from)[index] + index;
  }

  // Some passes change their resources too often for them to be listed. The last draw hides the others.
  void draw(VkCommandBuffer commands) {
    const uint32_t to = any(kImages);
    passes_[to].begin(commands);
    uint32_t source = 0, from = 0, vertices = 0;
    for (uint32_t draws = any(4) == 0 ? 12 : 1; draws > 0; --draws) {
      source = another(to, kImages), from = any(kBuffers), vertices = any(kBuffers);
      bind(commands, *paint_, VK_PIPELINE_BIND_POINT_GRAPHICS, drawSets_[from * kImages + source]);
      const VkBuffer buffer = buffer_;
      const VkDeviceSize offset = vertices * kBytes;
      vkCmdBindVertexBuffers(commands, 0, 1, &buffer, &offset);
      vkCmdDraw(commands, 3, 1, 0, 0);
    }
    vkCmdEndRenderPass(commands);
    const uint32_t sum = expected(vertices).front() + expected(from).back();
    std::ranges::transform(texels_[source], texels_[to].rbegin(), [&](uint32_t texel) { return sum + texel; });
  }

  static void bind(VkCommandBuffer commands, const Pipeline& pipeline, VkPipelineBindPoint point, VkDescriptorSet set) {
    vkCmdBindPipeline(commands, point, pipeline);
    vkCmdBindDescriptorSets(commands, point, pipeline.layout(), 0, 1, &set, 0, nullptr);
  }

  std::minstd_rand random_{1};
  Words words_ = Words(kBuffers * kWords);
  std::vector<Words> texels_{kImages, Words(kWords)};
  Buffer buffer_{device, words_};
  Buffer arguments_{device, kBytes};
  Owned<VkSampler> nearest_ = createSampler(device, samplerInfo(VK_FILTER_NEAREST));
  std::deque<Image> images_;
  std::deque<RenderPass> passes_;
  std::deque<DescriptorSet> computeSets_;
  std::deque<DescriptorSet> drawSets_;
  std::optional<Pipeline> mix_;
  std::optional<Pipeline> paint_;
};

TEST_F(Overlap, RandomCommandsWithoutBarriersGiveTheResultOfTheirOrder) {
  for (int round = 0; round < 16; ++round) {
    device.run([&](VkCommandBuffer commands) {
      for (int command = 0; command < 30; ++command) {
        switch (any(6)) {
          case 0: fill(commands); break;
          case 1: copy(commands); break;
          case 2:
          case 3: dispatch(commands); break;
          default: draw(commands);
        }
      }
    });
    ASSERT_TRUE(buffer_.read<uint32_t>() == words_) << "round " << round;
    for (uint32_t image = 0; image < kImages; ++image)
      ASSERT_TRUE(wordsOf(images_[image]) == texels_[image]) << "round " << round;
  }
}

}  // namespace
}  // namespace swivel::test
