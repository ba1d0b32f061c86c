// Scenes whose cost is in sparse resources.
#include "tools/lib/client/sparse.hpp"

#include "base/geometry.hpp"
#include "bench/scenes/catalogue.hpp"
#include "shaders.hpp"
#include "tools/lib/assets/paint.hpp"

namespace swivel::bench {
namespace {

// Each frame looks at another part of a texture of 1.4 GB. It unbinds the last frame's tiles, and binds and uploads its
// own. A few never arrive, and there the shader falls back on a coarse level that is always resident.
class VirtualTexture : public DrawnScene {
 public:
  explicit VirtualTexture(const Setup& setup) : DrawnScene(setup, scaled(setup.sized({1280, 720}), setup.scale)) {
    std::vector<VkSparseImageMemoryBind> binds;
    addTiles(binds, kCoarseLevel, {}, {kSide, kSide}, coarse_);
    check(bindTiles(device_, texture_, binds), "bind tiles");
    device_.run([&](VkCommandBuffer commands) { upload(commands, binds); });
  }

  void frame() override {
    std::vector<VkSparseImageMemoryBind> binds = std::exchange(resident_, {});
    for (VkSparseImageMemoryBind& bind : binds) bind.memory = VK_NULL_HANDLE;
    ++frame_;
    corner_ = {int32_t(frame_ % 4 * kSide / 4), int32_t(frame_ / 4 % 4 * kSide / 4)};
    for (const uint32_t level : {0, 1}) addTiles(resident_, level, corner_, view_, pool_);
    binds.insert(binds.end(), resident_.begin(), resident_.end());
    check(bindTiles(device_, texture_, binds), "bind tiles");
    DrawnScene::frame();
  }

 private:
  static constexpr uint32_t kSide = 16384;
  static constexpr uint32_t kTile = 128;
  static constexpr uint32_t kCoarseLevel = 4;

  static VkExtent2D tilesIn(VkExtent2D extent, uint32_t level) {
    return {divideRoundingUp(extent.width, kTile << level), divideRoundingUp(extent.height, kTile << level)};
  }
  static uint32_t tileCount(VkExtent2D extent, uint32_t level) {
    return tilesIn(extent, level).width * tilesIn(extent, level).height;
  }

  // Those that hold a rectangle of the first level's texels.
  void addTiles(std::vector<VkSparseImageMemoryBind>& binds, uint32_t level, VkOffset2D corner, VkExtent2D extent,
                VkDeviceMemory memory) const {
    const uint32_t columns = tilesIn(extent, level).width;
    for (uint32_t index = 0; index < tileCount(extent, level); ++index) {
      if (level == 0 && index % 11 == 5) continue;
      const VkOffset3D tile{int32_t(corner.x / (kTile << level) + index % columns),
                            int32_t(corner.y / (kTile << level) + index / columns), 0};
      binds.push_back(tileBind(texture_, {kTile, kTile, 1}, {.level = level}, tile, memory, binds.size()));
    }
  }

  void upload(VkCommandBuffer commands, std::span<const VkSparseImageMemoryBind> tiles) const {
    std::vector<VkBufferImageCopy> regions;
    for (const VkSparseImageMemoryBind& tile : tiles) {
      const uint32_t level = tile.subresource.mipLevel;
      regions.push_back({.bufferOffset = std::min(level, 2U) * kSparseBlock,
                         .imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, level, 0, 1},
                         .imageOffset = tile.offset,
                         .imageExtent = tile.extent});
    }
    vkCmdCopyBufferToImage(commands, pictures_, texture_, VK_IMAGE_LAYOUT_GENERAL, countOf(regions), regions.data());
  }

  void record(VkCommandBuffer commands) const override {
    upload(commands, resident_);
    barrier(commands);
    pipeline_.push(commands, Vec4{float(corner_.x), float(corner_.y), float(view_.width), float(view_.height)});
    drawFullScreen(commands, pass_, pipeline_);
  }

  static std::vector<uint8_t> tilePictures() {
    std::vector<uint8_t> bytes;
    for (const Vec3 tint : {Vec3{1, 0.7F, 0.5F}, Vec3{0.7F, 1, 0.5F}, Vec3{0.5F, 0.7F, 1}}) {
      const Picture tile = brickPicture(kTile, tint, 1);
      bytes.insert(bytes.end(), tile.bytes.begin(), tile.bytes.end());
    }
    return bytes;
  }

  VkExtent2D view_{upright_.width * 3 / 2, upright_.height * 3 / 2};
  Image texture_{device_,
                 {.extent = {kSide, kSide},
                  .levels = kCoarseLevel + 1,
                  .usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT,
                  .flags = kPartiallyResident}};
  Owned<VkDeviceMemory> coarse_ = allocateBlocks(device_, texture_, tileCount({kSide, kSide}, kCoarseLevel));
  Owned<VkDeviceMemory> pool_ = allocateBlocks(device_, texture_, tileCount(view_, 0) + tileCount(view_, 1));
  Buffer pictures_{device_, tilePictures()};
  DescriptorSet set_{device_, {sampledTexture(texture_.view(), trilinear_)}};
  RenderPass pass_ = finalPass({{&target_, kBackground}});
  Pipeline pipeline_{device_, pass_, {.vertex = kFullScreenVert, .fragment = kVirtualTextureFrag, .sets = {&set_}}};
  std::vector<VkSparseImageMemoryBind> resident_;
  uint32_t frame_ = 0;
  VkOffset2D corner_{};
};

constexpr Entry kEntries[] = {
    {.name = "virtual-texture",
     .make = make<VirtualTexture>,
     .description = "residency queries at 1280x720, with 163 tiles unbound and 163 bound and uploaded",
     .feature = &VkPhysicalDeviceFeatures::sparseResidencyAliased},
};

}  // namespace

std::span<const Entry> sparseFeatures() { return kEntries; }

}  // namespace swivel::bench
