// Scenes whose cost is in their many commands, passes or submissions, and not in what each does.
#include <algorithm>
#include <cmath>
#include <deque>

#include "bench/scenes/catalogue.hpp"
#include "shaders.hpp"
#include "tools/lib/assets/paint.hpp"

namespace swivel::bench {
namespace {

// The push constants of shaders/sprite.glsl.
struct Box {
  Vec2 centre;
  Vec2 halfSize;
  Vec4 tint;
};

Box boxAt(uint32_t index, float pixels, VkExtent2D frame) {
  return {{random(index, 1) * 2 - 1, random(index, 2) * 2 - 1},
          {pixels / float(frame.width), pixels / float(frame.height)},
          {random(index, 3), random(index, 4), random(index, 5), 0.8F}};
}

GraphicsPipelineInfo boxPipeline(std::vector<VkDynamicState> dynamic = {}) {
  return {.vertex = kSpriteVert,
          .fragment = kFlatSpriteFrag,
          .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP,
          .blends = {kAlphaBlend},
          .dynamic = std::move(dynamic)};
}

void draw(VkCommandBuffer commands, const Pipeline& pipeline, const Box& box) {
  pipeline.push(commands, box);
  vkCmdDraw(commands, 4, 1, 0, 0);
}

// Where the cells of a grid lie in an image, in reading order. Later ones cover earlier ones.
VkOffset3D cellAt(uint32_t index, uint32_t side, VkExtent2D extent) {
  const uint32_t columns = extent.width / side;
  return {int32_t(index % columns * side), int32_t(index / columns % (extent.height / side) * side), 0};
}

constexpr VkImageSubresourceLayers kColor = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};

class Queries : public DrawnScene {
 public:
  explicit Queries(const Setup& setup) : DrawnScene(setup, setup.sized(kFullHd)), samples_(setup.count(1000)) {
    for (uint32_t index = 0; index < samples_.size(); ++index) boxes_.push_back(boxAt(index, 32, upright_));
  }

  void frame() override {
    DrawnScene::frame();
    check(vkGetQueryPoolResults(device_, pool_, 0, countOf(samples_), samples_.size() * sizeof(uint32_t),
                                samples_.data(), sizeof(uint32_t), VK_QUERY_RESULT_WAIT_BIT),
          "read the queries");
    if (std::ranges::count(samples_, 0U) != 0) throw std::runtime_error("a visible box has no samples");
  }

 private:
  void record(VkCommandBuffer commands) const override {
    vkCmdResetQueryPool(commands, pool_, 0, countOf(samples_));
    pass_.begin(commands);
    pipeline_.bind(commands);
    for (uint32_t index = 0; index < boxes_.size(); ++index) {
      vkCmdBeginQuery(commands, pool_, index, 0);
      draw(commands, pipeline_, boxes_[index]);
      vkCmdEndQuery(commands, pool_, index);
    }
    vkCmdEndRenderPass(commands);
  }

  std::vector<uint32_t> samples_;
  std::vector<Box> boxes_;
  Owned<VkQueryPool> pool_ = create(device_, vkCreateQueryPool, vkDestroyQueryPool,
                                    {.sType = VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO,
                                     .queryType = VK_QUERY_TYPE_OCCLUSION,
                                     .queryCount = countOf(samples_)});
  RenderPass pass_ = finalPass({{&target_, kBackground}});
  Pipeline pipeline_{device_, pass_, boxPipeline()};
};

// As a user interface clips each widget.
class Scissors : public DrawnScene {
 public:
  explicit Scissors(const Setup& setup) : DrawnScene(setup, setup.sized(kFullHd)) {
    for (uint32_t index = 0; index < setup.count(20'000); ++index) {
      const Box box = boxAt(index, 12, upright_);
      const auto start = [](float centre, uint32_t size) { return std::max(int32_t((centre + 1) / 2 * size) - 4, 0); };
      widgets_.push_back({box, {{start(box.centre.x, upright_.width), start(box.centre.y, upright_.height)}, {8, 8}}});
    }
  }

 private:
  void record(VkCommandBuffer commands) const override {
    pass_.begin(commands);
    pipeline_.bind(commands);
    for (const auto& [box, scissor] : widgets_) {
      vkCmdSetScissor(commands, 0, 1, &scissor);
      draw(commands, pipeline_, box);
    }
    vkCmdEndRenderPass(commands);
  }

  std::vector<std::pair<Box, VkRect2D>> widgets_;
  RenderPass pass_ = finalPass({{&target_, kBackground}});
  Pipeline pipeline_{device_, pass_, boxPipeline({VK_DYNAMIC_STATE_SCISSOR})};
};

constexpr uint32_t kTileSide = 32;
constexpr VkDeviceSize kTileBytes = 4 * kTileSide * kTileSide;

// Each fills its own part of a buffer.
class Dispatches : public Scene {
 public:
  explicit Dispatches(const Setup& setup) : device_(setup.device), tiles_(device_, setup.count(1000) * kTileBytes) {
    for (VkDeviceSize offset = 0; offset < tiles_.size(); offset += kTileBytes)
      sets_.emplace_back(device_, std::vector{storageBuffer(tiles_, offset, kTileBytes)});
    pipeline_.emplace(device_, ComputePipelineInfo{.shader = kTilePatternComp, .sets = {&sets_[0]}});
  }

  void frame() override {
    struct Ripple {
      Vec4 tint;
      float frequency;
    };
    device_.run([&](VkCommandBuffer commands) {
      pipeline_->bind(commands);
      for (uint32_t index = 0; const VkDescriptorSet set : sets_) {
        vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline_->layout(), 0, 1, &set, 0, nullptr);
        pipeline_->push(commands, Ripple{{random(index, 1), random(index, 2), random(index, 3)}, random(index, 4)});
        vkCmdDispatch(commands, kTileSide / 8, kTileSide / 8, 1);
        ++index;
      }
    });
  }

  Picture picture() const override { return {kTileSide, kTileSide * countOf(sets_), 4, tiles_.read()}; }

 private:
  const Device& device_;
  Buffer tiles_;
  std::deque<DescriptorSet> sets_;
  std::optional<Pipeline> pipeline_;
};

// A frame of commands that fill an image of its own.
class AtlasScene : public Scene {
 public:
  void frame() override {
    device_.run([&](VkCommandBuffer commands) { record(commands); });
  }
  Picture picture() const override { return atlas_.readBack(); }

 protected:
  explicit AtlasScene(const Setup& setup) : device_(setup.device), atlas_(device_, {.extent = setup.sized(kFullHd)}) {
    const VkImageSubresourceRange range = atlas_.wholeRange();
    device_.run([&](VkCommandBuffer commands) {
      vkCmdClearColorImage(commands, atlas_, VK_IMAGE_LAYOUT_GENERAL, &kBackground.color, 1, &range);
    });
  }
  virtual void record(VkCommandBuffer commands) const = 0;

  const Device& device_;
  Image atlas_;
};

class Copies : public AtlasScene {
 public:
  explicit Copies(const Setup& setup) : AtlasScene(setup), count_(setup.count(1980)) {}

 private:
  static constexpr uint32_t kSourceSide = 256;

  void record(VkCommandBuffer commands) const override {
    for (uint32_t index = 0; index < count_; ++index) {
      const VkBufferImageCopy region{.bufferOffset = index * 7 % (source_.size() / kTileBytes) * kTileBytes,
                                     .imageSubresource = kColor,
                                     .imageOffset = cellAt(index, kTileSide, atlas_.extent()),
                                     .imageExtent = {kTileSide, kTileSide, 1}};
      vkCmdCopyBufferToImage(commands, source_, atlas_, VK_IMAGE_LAYOUT_GENERAL, 1, &region);
    }
  }

  uint32_t count_;
  Buffer source_{device_, noisePicture(kSourceSide, 8, 1).bytes};
};

// Thumbnails: each is drawn to an image of its own, and then copied into a sheet.
class Passes : public AtlasScene {
 public:
  explicit Passes(const Setup& setup) : AtlasScene(setup) {
    for (uint32_t index = 0; index < setup.count(450); ++index) {
      const Image& image = images_.emplace_back(device_, ImageInfo{.extent = {kSide, kSide}});
      passes_.emplace_back(device_, RenderPassInfo{.attachments = {{&image, kBackground}}});
    }
    pipeline_.emplace(device_, passes_[0], boxPipeline());
  }

 private:
  static constexpr uint32_t kSide = 64;
  static constexpr uint32_t kBoxes = 4;

  void record(VkCommandBuffer commands) const override {
    pipeline_->bind(commands);
    for (uint32_t index = 0; index < passes_.size(); ++index) {
      passes_[index].begin(commands);
      for (uint32_t box = 0; box < kBoxes; ++box)
        draw(commands, *pipeline_, boxAt(kBoxes * index + box, 32, {kSide, kSide}));
      vkCmdEndRenderPass(commands);
    }
    barrier(commands);
    for (uint32_t index = 0; index < images_.size(); ++index) {
      const VkImageCopy region{kColor, {}, kColor, cellAt(index, kSide, atlas_.extent()), {kSide, kSide, 1}};
      vkCmdCopyImage(commands, images_[index], VK_IMAGE_LAYOUT_GENERAL, atlas_, VK_IMAGE_LAYOUT_GENERAL, 1, &region);
    }
  }

  std::deque<Image> images_;
  std::deque<RenderPass> passes_;
  std::optional<Pipeline> pipeline_;
};

// A frame of round trips between the application and the queue. The picture is what their one command fills.
class RoundTrips : public Scene {
 public:
  void frame() override {
    for (uint32_t trip = 0; trip < count_; ++trip) roundTrip();
  }
  Picture picture() const override { return {kSide, kSide, 4, filled_.read()}; }

 protected:
  explicit RoundTrips(const Setup& setup) : device_(setup.device), count_(setup.count(200)) {
    vkCmdFillBuffer(fill_, filled_, 0, VK_WHOLE_SIZE, 0xff4080c0);
    barrier(fill_);
    check(fill_.end(), "record commands");
    fill_.submitAndWait();
  }
  virtual void roundTrip() = 0;

  static constexpr uint32_t kSide = 8;
  const Device& device_;
  uint32_t count_;
  Buffer filled_{device_, 4 * kSide* kSide};
  Commands fill_{device_};
};

template <uint32_t commandBuffers>
class Submits : public RoundTrips {
 public:
  explicit Submits(const Setup& setup) : RoundTrips(setup) {}

 private:
  void roundTrip() override {
    const VkSubmitInfo info{.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
                            .commandBufferCount = commandBuffers,
                            .pCommandBuffers = fill_.address()};
    check(vkQueueSubmit(device_.queue(), 1, &info, fence_), "submit commands");
    check(vkWaitForFences(device_, 1, fence_.address(), VK_TRUE, UINT64_MAX), "wait for a fence");
    check(vkResetFences(device_, 1, fence_.address()), "reset a fence");
  }

  Owned<VkFence> fence_ =
      create(device_, vkCreateFence, vkDestroyFence, {.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO});
};

// The queue waits for a value that the host then signals, and the host for the queue's.
class Timeline : public RoundTrips {
 public:
  explicit Timeline(const Setup& setup) : RoundTrips(setup) {}

 private:
  void roundTrip() override {
    const uint64_t go = ++value_;
    const uint64_t done = ++value_;
    const VkTimelineSemaphoreSubmitInfo values{
        VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, nullptr, 1, &go, 1, &done};
    const VkPipelineStageFlags stage = VK_PIPELINE_STAGE_TRANSFER_BIT;
    const VkSubmitInfo info{
        VK_STRUCTURE_TYPE_SUBMIT_INFO, &values, 1, semaphore_.address(), &stage, 1, fill_.address(), 1,
        semaphore_.address()};
    check(vkQueueSubmit(device_.queue(), 1, &info, VK_NULL_HANDLE), "submit commands");
    const VkSemaphoreSignalInfo signal{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, semaphore_, go};
    check(signal_(device_, &signal), "signal a semaphore");
    const VkSemaphoreWaitInfo wait{VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr, 0, 1, semaphore_.address(), &done};
    check(wait_(device_, &wait, UINT64_MAX), "wait for a semaphore");
  }

  static constexpr VkSemaphoreTypeCreateInfo kTimeline{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                                       VK_SEMAPHORE_TYPE_TIMELINE};
  Owned<VkSemaphore> semaphore_ =
      create(device_, vkCreateSemaphore, vkDestroySemaphore, {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &kTimeline});
  PFN_vkSignalSemaphore signal_ = SWIVEL_COMMAND(device_, vkSignalSemaphore);
  PFN_vkWaitSemaphores wait_ = SWIVEL_COMMAND(device_, vkWaitSemaphores);
  uint64_t value_ = 0;
};

constexpr Entry kEntries[] = {
    {"queries", make<Queries>, "1,000 small draws, each in an occlusion query"},
    {"scissors", make<Scissors>, "20,000 tiny draws, each with a new scissor"},
    {"dispatches", make<Dispatches>, "1,000 independent dispatches of 1,024 invocations"},
    {"copies", make<Copies>, "1,980 copies of 32x32 texels into an atlas"},
    {"passes", make<Passes>, "450 passes of four draws at 64x64, and a copy of each"},
    {"empty-submits", make<Submits<0>>, "200 empty submissions, each with a wait for its fence"},
    {"submits", make<Submits<1>>, "200 submissions of one small command, each with a wait for its fence"},
    {"timeline",
     make<Timeline>,
     "200 round trips of one small command through a timeline semaphore",
     {VK_KHR_TIMELINE_SEMAPHORE_EXTENSION_NAME}},
};

}  // namespace

std::span<const Entry> commandFeatures() { return kEntries; }

}  // namespace swivel::bench
