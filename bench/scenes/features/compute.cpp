// Compute shaders that each stress one way of using memory.
#include <algorithm>
#include <cmath>
#include <deque>
#include <optional>

#include "base/geometry.hpp"
#include "bench/scenes/catalogue.hpp"
#include "shaders.hpp"
#include "tools/lib/assets/paint.hpp"

namespace swivel::bench {
namespace {

constexpr uint32_t kFullHdPixels = kFullHd.width * kFullHd.height;

// Of up to 24 bits.
std::vector<uint32_t> randomWords(uint32_t count, uint32_t limit) {
  std::vector<uint32_t> words(count);
  for (uint32_t index = 0; index < count; ++index) words[index] = uint32_t(random(index, 1) * float(limit)) % limit;
  return words;
}

// Shows the low three bytes of evenly spaced words, so that any error in one is plain.
Picture pictureOfWords(std::span<const uint32_t> words, uint32_t size) {
  size_t pixel = 0;
  return paint(size, [&](float, float) {
    const uint32_t word = words[pixel++ * words.size() / (size_t{size} * size)];
    const auto channel = [&](uint32_t byte) { return float(word >> 8 * byte & 255) / 255; };
    return Vec4{channel(0), channel(1), channel(2), 1};
  });
}

template <typename Constants>
void dispatch(VkCommandBuffer commands, const Pipeline& pipeline, Constants constants, uint32_t across,
              uint32_t down = 1) {
  pipeline.bind(commands);
  pipeline.push(commands, constants);
  vkCmdDispatch(commands, across, down, 1);
}

class ComputeScene : public Scene {
 public:
  void frame() override {
    device_.run([&](VkCommandBuffer commands) { record(commands); });
  }

 protected:
  explicit ComputeScene(const Setup& setup) : device_(setup.device) {}
  virtual void record(VkCommandBuffer commands) const = 0;

  const Device& device_;
};

template <bool inWorkgroups>
class Histogram : public ComputeScene {
 public:
  explicit Histogram(const Setup& setup) : ComputeScene(setup), count_(setup.count(kFullHdPixels)) {}

  Picture picture() const override { return pictureOfWords(counts_.mapped<uint32_t>(), 16); }

 private:
  static constexpr uint32_t kBins = 256;
  static constexpr uint32_t kPixelsPerGroup = inWorkgroups ? 16 * kBins : kBins;

  void record(VkCommandBuffer commands) const override {
    vkCmdFillBuffer(commands, counts_, 0, VK_WHOLE_SIZE, 0);
    barrier(commands);
    dispatch(commands, pipeline_, count_, divideRoundingUp(count_, kPixelsPerGroup));
  }

  uint32_t count_;
  Buffer pixels_{device_, randomWords(count_, kBins)};
  Buffer counts_{device_, kBins * sizeof(uint32_t)};
  DescriptorSet set_{device_, {storageBuffer(pixels_), storageBuffer(counts_)}};
  Pipeline pipeline_{device_,
                     {.shader = inWorkgroups ? kWorkgroupHistogramComp : kBufferHistogramComp, .sets = {&set_}}};
};

class TreeWalk : public ComputeScene {
 public:
  explicit TreeWalk(const Setup& setup)
      : ComputeScene(setup), size_(setup.sized(scaled({512, 512}, setup.scale)).width) {}

  Picture picture() const override { return pictureOfWords(pixels_.mapped<uint32_t>(), size_); }

 private:
  static constexpr uint32_t kDiscs = 4096;

  struct Node {
    std::array<float, 2> low;
    std::array<float, 2> high;
    uint32_t left = 0;
    uint32_t right = 0;
  };

  // Halves the leaves along each axis in turn, and gives the index of their root.
  static uint32_t addSubtree(std::vector<Node>& tree, std::span<Node> leaves, size_t axis) {
    const auto root = uint32_t(tree.size());
    tree.push_back(leaves[0]);
    if (leaves.size() == 1) return root;
    std::ranges::sort(leaves, {}, [&](const Node& leaf) { return std::pair(leaf.low[axis], leaf.low[1 - axis]); });
    const uint32_t left = addSubtree(tree, leaves.first(leaves.size() / 2), 1 - axis);
    const uint32_t right = addSubtree(tree, leaves.subspan(leaves.size() / 2), 1 - axis);
    const Node a = tree[left];
    const Node b = tree[right];
    tree[root] = {{std::min(a.low[0], b.low[0]), std::min(a.low[1], b.low[1])},
                  {std::max(a.high[0], b.high[0]), std::max(a.high[1], b.high[1])},
                  left,
                  right};
    return root;
  }

  static std::vector<Node> treeOfDiscs() {
    std::vector<Node> leaves;
    for (uint32_t index = 0; index < kDiscs; ++index) {
      const float x = random(index, 1);
      const float y = random(index, 2);
      const float radius = 0.003F + 0.008F * random(index, 3);
      leaves.push_back({{x - radius, y - radius}, {x + radius, y + radius}});
    }
    std::vector<Node> tree;
    addSubtree(tree, leaves, 0);
    return tree;
  }

  void record(VkCommandBuffer commands) const override {
    dispatch(commands, pipeline_, size_, divideRoundingUp(size_, 8U), divideRoundingUp(size_, 8U));
  }

  uint32_t size_;
  Buffer tree_{device_, treeOfDiscs()};
  Buffer pixels_{device_, size_t{size_} * size_ * sizeof(uint32_t)};
  DescriptorSet set_{device_, {storageBuffer(tree_), storageBuffer(pixels_)}};
  Pipeline pipeline_{device_, {.shader = kTreeWalkComp, .sets = {&set_}}};
};

// Each level scans its values in workgroups, and the next level scans their totals.
class PrefixSum : public ComputeScene {
 public:
  explicit PrefixSum(const Setup& setup)
      : ComputeScene(setup), values_(device_, randomWords(setup.count(1 << 20), 16)) {
    levels_.emplace_back(device_, values_);
    while (levels_.back().groups > 1) levels_.emplace_back(device_, levels_.back().totals);
    for (size_t index = 0; index + 1 < levels_.size(); ++index) {
      const Descriptor sums = storageBuffer(levels_[index].sums);
      levels_[index].carrySet.emplace(device_, std::vector{sums, sums, storageBuffer(levels_[index + 1].sums)});
    }
    scan_.emplace(device_, ComputePipelineInfo{.shader = kScanGroupsComp, .sets = {&levels_[0].scanSet}});
    carry_.emplace(device_, ComputePipelineInfo{.shader = kScanCarryComp, .sets = {&levels_[0].scanSet}});
  }

  Picture picture() const override { return pictureOfWords(levels_[0].sums.mapped<uint32_t>(), 256); }

 private:
  static constexpr uint32_t kGroupSize = 256;

  struct Level {
    Level(const Device& device, const Buffer& values)
        : count(uint32_t(values.size() / sizeof(uint32_t))),
          groups(divideRoundingUp(count, kGroupSize)),
          sums(device, values.size()),
          totals(device, groups * sizeof(uint32_t)),
          scanSet(device, {storageBuffer(values), storageBuffer(sums), storageBuffer(totals)}) {}

    void run(VkCommandBuffer commands, const Pipeline& pipeline, VkDescriptorSet set) const {
      vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
      vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline.layout(), 0, 1, &set, 0, nullptr);
      pipeline.push(commands, count);
      vkCmdDispatch(commands, groups, 1, 1);
      barrier(commands);
    }

    uint32_t count;
    uint32_t groups;
    Buffer sums;
    Buffer totals;
    DescriptorSet scanSet;
    std::optional<DescriptorSet> carrySet;
  };

  void record(VkCommandBuffer commands) const override {
    for (const Level& level : levels_) level.run(commands, *scan_, level.scanSet);
    for (auto level = levels_.rbegin() + 1; level != levels_.rend(); ++level)
      level->run(commands, *carry_, *level->carrySet);
  }

  Buffer values_;
  std::deque<Level> levels_;
  std::optional<Pipeline> scan_;
  std::optional<Pipeline> carry_;
};

class Sharpen : public ComputeScene {
 public:
  explicit Sharpen(const Setup& setup) : ComputeScene(setup), extent_(setup.sized(scaled(kFullHd, setup.scale))) {
    constexpr uint32_t kTileSize = 256;
    const Picture tile = brickPicture(kTileSize, {1, 0.7F, 0.5F}, 1);
    std::vector<uint8_t> bytes;
    for (size_t y = 0; y < extent_.height; ++y) {
      for (size_t x = 0; x < 4 * size_t{extent_.width}; ++x)
        bytes.push_back(tile.bytes[y % kTileSize * 4 * kTileSize + x % (4 * kTileSize)]);
    }
    source_.upload(bytes);
  }

  Picture picture() const override { return target_.readBack(); }

 private:
  static constexpr VkImageUsageFlags kUsage =
      VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT;

  void record(VkCommandBuffer commands) const override {
    pipeline_.bind(commands);
    vkCmdDispatch(commands, divideRoundingUp(extent_.width, 8U), divideRoundingUp(extent_.height, 8U), 1);
  }

  VkExtent2D extent_;
  Image source_{device_, {.extent = extent_, .usage = kUsage}};
  Image target_{device_, {.extent = extent_, .usage = kUsage}};
  DescriptorSet set_{device_, {storageImage(source_.view()), storageImage(target_.view())}};
  Pipeline pipeline_{device_, {.shader = kSharpenComp, .sets = {&set_}}};
};

class QuantisedProduct : public ComputeScene {
 public:
  explicit QuantisedProduct(const Setup& setup) : ComputeScene(setup), rows_(setup.count(4096)) {}

  Picture picture() const override {
    size_t row = 0;
    return paint(uint32_t(std::sqrt(rows_)), [&](float, float) {
      const float shade = 0.5F + product_.mapped<float>()[row++] / std::sqrt(float(kColumns));
      return Vec4{shade, shade, shade, 1};
    });
  }

 private:
  static constexpr uint32_t kColumns = 4096;
  static constexpr uint32_t kBlocksInRow = kColumns / 32;
  static constexpr uint32_t kWordsInBlock = 5;

  std::vector<uint32_t> randomBlocks() const {
    // As halves: a bias of -0.5, and a scale a little above 1/16.
    constexpr uint32_t kScaleAndBias = 0xB800'2C00;
    std::vector<uint32_t> words = randomWords(rows_ * kBlocksInRow * kWordsInBlock, 1 << 24);
    for (size_t index = 0; index < words.size(); ++index)
      words[index] = index % kWordsInBlock == 0 ? kScaleAndBias + words[index] % 128 : words[index] * 0x9E3779B1;
    return words;
  }

  static std::vector<float> randomVector() {
    std::vector<float> elements(kColumns);
    for (uint32_t index = 0; index < kColumns; ++index) elements[index] = 2 * random(index, 2) - 1;
    return elements;
  }

  void record(VkCommandBuffer commands) const override { dispatch(commands, pipeline_, kBlocksInRow, rows_); }

  uint32_t rows_;
  Buffer matrix_{device_, randomBlocks()};
  Buffer vector_{device_, randomVector()};
  Buffer product_{device_, rows_ * sizeof(float)};
  DescriptorSet set_{device_, {storageBuffer(matrix_), storageBuffer(vector_), storageBuffer(product_)}};
  Pipeline pipeline_{device_, {.shader = kQuantisedProductComp, .sets = {&set_}}};
};

constexpr Entry kEntries[] = {
    {"buffer-atomics", make<Histogram<false>>, "2 million atomicAdds into 256 counters in a buffer"},
    {"workgroup-atomics", make<Histogram<true>>, "the same histogram, gathered in workgroup memory first"},
    {"tree-walk", make<TreeWalk>, "512x512 points each walk a tree of 4,096 discs, with a stack in a local array"},
    {"prefix-sum", make<PrefixSum>, "the running sum of a million words, in workgroup memory with 17 barriers"},
    {"storage-images", make<Sharpen>, "a 3x3 unsharp mask from one storage image to another"},
    {"quantised-product", make<QuantisedProduct>, "a 4096x4096 matrix of 4-bit weights times a vector"},
};

}  // namespace

std::span<const Entry> computeFeatures() { return kEntries; }

}  // namespace swivel::bench
