// Scenes whose cost is in the fragment operations: blending, discards, the stencil test, and loading and storing tiles.
#include "bench/scenes/catalogue.hpp"
#include "shaders.hpp"
#include "tools/lib/assets/paint.hpp"

namespace swivel::bench {
namespace {

constexpr VkPipelineColorBlendAttachmentState kAdditive{VK_TRUE,
                                                        VK_BLEND_FACTOR_SRC_ALPHA,
                                                        VK_BLEND_FACTOR_ONE,
                                                        VK_BLEND_OP_ADD,
                                                        VK_BLEND_FACTOR_ZERO,
                                                        VK_BLEND_FACTOR_ONE,
                                                        VK_BLEND_OP_ADD,
                                                        kAllChannels};

struct Corner {
  Vec3 position;
  Vec2 uv;
  // RGBA8.
  uint32_t tint;
};

const std::vector<VkFormat> kCornerAttributes = {VK_FORMAT_R32G32B32_SFLOAT, VK_FORMAT_R32G32_SFLOAT,
                                                 VK_FORMAT_R8G8B8A8_UNORM};

// A parallelogram, and the part of a texture that it shows.
struct Quad {
  Vec3 corner, across, down;
  uint32_t tint = ~0U;
  Vec2 firstUv = {0, 0};
  Vec2 lastUv = {1, 1};
};

Quad rectangle(float left, float top, float width, float height, uint32_t tint) {
  return {{left, top}, {width, 0}, {0, height}, tint};
}

uint32_t lightTint(uint32_t index, uint32_t alpha) {
  const auto channel = [&](uint32_t seed) { return uint32_t(96 + 159 * random(index, seed)); };
  return channel(11) | channel(12) << 8 | channel(13) << 16 | alpha << 24;
}

// From pixels to clip space.
Mat4 screenOf(VkExtent2D extent) {
  return {{{2 / float(extent.width), 0, 0, 0}, {0, 2 / float(extent.height), 0, 0}, {0, 0, 1, 0}, {-1, -1, 0, 1}}};
}

// Quads in a vertex and an index buffer, as a user interface or a particle system batches them.
class QuadBatch {
 public:
  QuadBatch(const Device& device, const std::vector<Quad>& quads)
      : count_(uint32_t(quads.size())), corners_(device, cornersOf(quads)), indices_(device, indicesOf(count_)) {}

  void bind(VkCommandBuffer commands) const {
    corners_.bindAsVertices(commands);
    vkCmdBindIndexBuffer(commands, indices_, 0, VK_INDEX_TYPE_UINT32);
  }
  static void draw(VkCommandBuffer commands, uint32_t first, uint32_t count) {
    vkCmdDrawIndexed(commands, 6 * count, 1, 6 * first, 0, 0);
  }
  void drawAll(VkCommandBuffer commands, const RenderPass& pass, const Pipeline& pipeline, const Mat4& toClip) const {
    pass.begin(commands);
    pipeline.bind(commands);
    pipeline.push(commands, toClip);
    bind(commands);
    draw(commands, 0, count_);
    vkCmdEndRenderPass(commands);
  }

 private:
  static std::vector<Corner> cornersOf(const std::vector<Quad>& quads) {
    std::vector<Corner> corners;
    for (const auto& [corner, across, down, tint, first, last] : quads) {
      corners.insert(corners.end(), {{corner, first, tint},
                                     {corner + across, {last.x, first.y}, tint},
                                     {corner + across + down, last, tint},
                                     {corner + down, {first.x, last.y}, tint}});
    }
    return corners;
  }

  static std::vector<uint32_t> indicesOf(uint32_t quads) {
    std::vector<uint32_t> indices;
    for (uint32_t first = 0; first < 4 * quads; first += 4)
      indices.insert(indices.end(), {first, first + 1, first + 2, first, first + 2, first + 3});
    return indices;
  }

  uint32_t count_;
  Buffer corners_;
  Buffer indices_;
};

GraphicsPipelineInfo quadPipeline(const Spirv& fragment, const DescriptorSet& set,
                                  const VkPipelineColorBlendAttachmentState& blend,
                                  const VkPipelineDepthStencilStateCreateInfo& depthStencil = {}) {
  return {.vertex = kQuadBatchVert,
          .fragment = fragment,
          .sets = {&set},
          .attributes = kCornerAttributes,
          .depthStencil = depthStencil,
          .blends = {blend}};
}

class Glyphs : public DrawnScene {
 public:
  explicit Glyphs(const Setup& setup) : DrawnScene(setup, setup.sized(kFullHd)), text_(device_, text(setup)) {
    atlas_.upload(atlasTexels());
  }

 private:
  static constexpr uint32_t kAtlasSize = 256;
  static constexpr uint32_t kCellSize = 16;
  static constexpr uint32_t kWidth = 8;
  static constexpr uint32_t kHeight = 11;

  // Contours of noise stand in for strokes.
  static std::vector<uint8_t> atlasTexels() {
    const Picture strokes =
        paint(kAtlasSize, [](float u, float v) { return Vec4{1.6F - 22 * std::abs(noise(u, v, 32, 1) - 0.5F)}; });
    std::vector<uint8_t> texels;
    for (size_t byte = 0; byte < strokes.bytes.size(); byte += strokes.texelSize) texels.push_back(strokes.bytes[byte]);
    return texels;
  }

  // Lines of text fill the frame, and then start again a little further down, as overlapping windows would.
  std::vector<Quad> text(const Setup& setup) const {
    constexpr uint32_t kLineHeight = 13;
    constexpr uint32_t kCells = kAtlasSize / kCellSize;
    const uint32_t columns = upright_.width / kWidth - 1;
    const uint32_t lines = upright_.height / kLineHeight - 1;
    std::vector<Quad> glyphs;
    for (uint32_t index = 0; index < setup.count(50'000); ++index) {
      const uint32_t line = index / columns;
      const uint32_t shift = line / lines * 3 % kWidth + 1;
      const auto letter = uint32_t(random(index, 1) * 96);
      const uint32_t cellLeft = letter % kCells * kCellSize + 1;
      const uint32_t cellTop = letter / kCells * kCellSize + 1;
      Quad glyph = rectangle(float(index % columns * kWidth + shift), float(line % lines * kLineHeight + shift), kWidth,
                             kHeight, lightTint(index / 7, 255));
      glyph.firstUv = {float(cellLeft) / kAtlasSize, float(cellTop) / kAtlasSize};
      glyph.lastUv = {float(cellLeft + kWidth) / kAtlasSize, float(cellTop + kHeight) / kAtlasSize};
      glyphs.push_back(glyph);
    }
    return glyphs;
  }

  void record(VkCommandBuffer commands) const override {
    text_.drawAll(commands, pass_, pipeline_, screenOf(upright_));
  }

  QuadBatch text_;
  Image atlas_{device_, {.format = VK_FORMAT_R8_UNORM, .extent = {kAtlasSize, kAtlasSize}}};
  DescriptorSet set_{device_, {sampledTexture(atlas_.view(), trilinear_)}};
  RenderPass pass_ = finalPass({{&target_, kBackground}});
  Pipeline pipeline_{device_, pass_, quadPipeline(kQuadGlyphFrag, set_, kAlphaBlend)};
};

// Foliage: upright cards at any angle, in no order.
class Cards : public DrawnScene {
 public:
  explicit Cards(const Setup& setup) : DrawnScene(setup, setup.sized(kFullHd)), cards_(device_, cards(setup)) {}

 private:
  static std::vector<Quad> cards(const Setup& setup) {
    // Fewer cards are larger, so that each still covers as many pixels.
    const float size = setup.small ? 3.0F : 1.0F;
    std::vector<Quad> all;
    for (uint32_t index = 0; index < setup.count(3000); ++index) {
      const float angle = 2 * random(index, 1) - 1;
      const Vec3 across = Vec3{std::cos(angle), 0, std::sin(angle)} * size;
      const Vec3 top = {30 * random(index, 2) - 15, 14 * random(index, 3) - 6, -14 * random(index, 4)};
      all.push_back({top - across * 0.5F, across, {0, -size, 0}, lightTint(index, 255)});
    }
    return all;
  }

  static Vec4 leaves(float u, float v) {
    const float shade = 0.4F + 0.6F * noise(u, v, 8, 2);
    return {0.6F * shade, shade, 0.4F * shade, 6 * noise(u, v, 6, 1) - 0.6F - 5 * std::hypot(u - 0.5F, v - 0.5F)};
  }

  void record(VkCommandBuffer commands) const override {
    cards_.drawAll(commands, pass_, pipeline_, viewFrom({0, 2, 14}, {0, 0, -7}).viewProjection);
  }

  QuadBatch cards_;
  Image texture_ = createTexture(device_, paint(256, &leaves));
  DescriptorSet set_{device_, {sampledTexture(texture_.view(), trilinear_)}};
  Image depth_ = companion(VK_FORMAT_D32_SFLOAT);
  RenderPass pass_ = finalPass({{&target_, kBackground}, scratchDepth(depth_)});
  Pipeline pipeline_{device_, pass_, quadPipeline(kQuadCutoutFrag, set_, kOpaque, kDepthLess)};
};

class SrgbLayers : public DrawnScene {
 public:
  explicit SrgbLayers(const Setup& setup) : DrawnScene(setup, scaled(setup.sized(kFullHd), setup.scale)) {}

  Picture picture() const override { return encoded_.readBack({.degrees = degrees_}); }

 private:
  static std::vector<Quad> layers() {
    std::vector<Quad> all;
    for (uint32_t layer = 0; layer < 3; ++layer) {
      const float scroll = 0.3F * float(layer);
      all.push_back(
          {{-1, -1}, {2, 0}, {0, 2}, lightTint(layer, 255), {scroll, scroll}, {scroll + 1.6F, scroll + 0.9F}});
    }
    return all;
  }

  void record(VkCommandBuffer commands) const override { layers_.drawAll(commands, pass_, pipeline_, {}); }

  QuadBatch layers_{device_, layers()};
  Image texture_ =
      createTexture(device_, noisePicture(upright_.width < 1024 ? 256 : 1024, 8, 1), VK_FORMAT_R8G8B8A8_SRGB);
  DescriptorSet set_{device_, {sampledTexture(texture_.view(), trilinear_)}};
  Image encoded_{device_, {.format = VK_FORMAT_R8G8B8A8_SRGB, .extent = target_.extent()}};
  RenderPass pass_ = finalPass({{&encoded_, kBackground}});
  Pipeline pipeline_{device_, pass_, quadPipeline(kQuadTexturedFrag, set_, kAlphaBlend)};
};

// Sparks that add their light to a float target.
class Particles : public DrawnScene {
 public:
  explicit Particles(const Setup& setup) : DrawnScene(setup, setup.sized(kFullHd)), sparks_(device_, sparks(setup)) {}

  Picture picture() const override {
    const VkOffset3D farCorner = {int32_t(target_.extent().width), int32_t(target_.extent().height), 1};
    const VkImageSubresourceLayers whole = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
    const VkImageBlit blit{whole, {{}, farCorner}, whole, {{}, farCorner}};
    const Image shown(device_, {.extent = target_.extent()});
    device_.run([&](VkCommandBuffer commands) {
      barrier(commands);
      vkCmdBlitImage(commands, light_, VK_IMAGE_LAYOUT_GENERAL, shown, VK_IMAGE_LAYOUT_GENERAL, 1, &blit,
                     VK_FILTER_NEAREST);
    });
    return shown.readBack({.degrees = degrees_});
  }

 private:
  std::vector<Quad> sparks(const Setup& setup) const {
    std::vector<Quad> all;
    for (uint32_t index = 0; index < setup.count(4000); ++index) {
      const float size = 24 + 40 * random(index, 1);
      all.push_back(rectangle(random(index, 2) * float(upright_.width) - size / 2,
                              random(index, 3) * float(upright_.height) - size / 2, size, size, lightTint(index, 128)));
    }
    return all;
  }

  static Vec4 glow(float u, float v) { return {1, 0.8F, 0.6F, 1 - 2 * std::hypot(u - 0.5F, v - 0.5F)}; }

  void record(VkCommandBuffer commands) const override {
    sparks_.drawAll(commands, pass_, pipeline_, screenOf(upright_));
  }

  QuadBatch sparks_;
  Image texture_ = createTexture(device_, paint(64, &glow));
  DescriptorSet set_{device_, {sampledTexture(texture_.view(), trilinear_)}};
  Image light_{device_, {.format = VK_FORMAT_R16G16B16A16_SFLOAT, .extent = target_.extent()}};
  RenderPass pass_ = finalPass({{&light_, kBackground}});
  Pipeline pipeline_{device_, pass_, quadPipeline(kQuadTexturedFrag, set_, kAdditive)};
};

// Each panel marks a tilted mask in the stencil buffer, and fills its bounds with a translucent colour through it.
class StencilFills : public DrawnScene {
 public:
  explicit StencilFills(const Setup& setup) : DrawnScene(setup, setup.sized(kFullHd)), panelCount_(setup.count(300)) {}

 private:
  static VkPipelineDepthStencilStateCreateInfo stencilTest(VkCompareOp compare, VkStencilOp pass) {
    const VkStencilOpState face{VK_STENCIL_OP_KEEP, pass, VK_STENCIL_OP_KEEP, compare, 0xff, 0xff, 1};
    return {.stencilTestEnable = VK_TRUE, .front = face, .back = face};
  }

  std::vector<Quad> panels() const {
    std::vector<Quad> all;
    for (uint32_t index = 0; index < panelCount_; ++index) {
      const float width = 120 + 200 * random(index, 1);
      const float height = 80 + 120 * random(index, 2);
      const float left = random(index, 3) * (float(upright_.width) - width);
      const float top = random(index, 4) * (float(upright_.height) - height);
      const float tilt = 20 * random(index, 5);
      all.push_back({{left + tilt, top}, {width - tilt, tilt}, {-tilt, height - tilt}});
      all.push_back(rectangle(left, top, width, height, lightTint(index, 160)));
    }
    return all;
  }

  void record(VkCommandBuffer commands) const override {
    pass_.begin(commands);
    panels_.bind(commands);
    for (uint32_t quad = 0; quad < 2 * panelCount_; ++quad) {
      const Pipeline& pipeline = quad % 2 == 0 ? mask_ : fill_;
      pipeline.bind(commands);
      pipeline.push(commands, screenOf(upright_));
      QuadBatch::draw(commands, quad, 1);
    }
    vkCmdEndRenderPass(commands);
  }

  uint32_t panelCount_;
  QuadBatch panels_{device_, panels()};
  Image stencil_ = companion(VK_FORMAT_D32_SFLOAT_S8_UINT);
  RenderPass pass_ = finalPass({{&target_, kBackground}, scratchDepth(stencil_)});
  Pipeline mask_{device_,
                 pass_,
                 {.vertex = kQuadBatchVert,
                  .attributes = kCornerAttributes,
                  .depthStencil = stencilTest(VK_COMPARE_OP_ALWAYS, VK_STENCIL_OP_REPLACE),
                  .blends = {{}}}};
  Pipeline fill_{device_,
                 pass_,
                 {.vertex = kQuadBatchVert,
                  .fragment = kQuadPlainFrag,
                  .attributes = kCornerAttributes,
                  .depthStencil = stencilTest(VK_COMPARE_OP_EQUAL, VK_STENCIL_OP_ZERO),
                  .blends = {kAlphaBlend}}};
};

class CopyPass : public DrawnScene {
 public:
  explicit CopyPass(const Setup& setup) : DrawnScene(setup, scaled(setup.sized(kFullHd), setup.scale)) {
    const Picture bricks = brickPicture(128, {1, 0.7F, 0.5F}, 1);
    Picture wall{upright_.width, upright_.height};
    for (uint32_t y = 0; y < wall.height; ++y) {
      for (uint32_t x = 0; x < wall.width; ++x)
        std::memcpy(wall.texel(x, y), bricks.texel(x % bricks.width, y % bricks.height), wall.texelSize);
    }
    source_.upload(wall.bytes);
  }

 private:
  void record(VkCommandBuffer commands) const override { drawFullScreen(commands, pass_, pipeline_); }

  Image source_{device_, {.extent = upright_}};
  DescriptorSet set_{device_, {sampledTexture(source_.view(), trilinear_)}};
  RenderPass pass_ = finalPass({{.image = &target_, .load = VK_ATTACHMENT_LOAD_OP_DONT_CARE}});
  Pipeline pipeline_{device_, pass_, {.vertex = kFullScreenVert, .fragment = kCopyPassFrag, .sets = {&set_}}};
};

constexpr Entry kEntries[] = {
    {"glyphs", make<Glyphs>, "50,000 blended, textured glyph quads of 8x11 pixels"},
    {"cards", make<Cards>, "3,000 alpha-tested cards with depth"},
    {"srgb-layers", make<SrgbLayers>, "three textured layers blended in sRGB"},
    {"particles", make<Particles>, "4,000 additive particles into RGBA16F"},
    {"stencil-fills", make<StencilFills>, "300 translucent panels, each filled through a stencil mask"},
    {"copy-pass", make<CopyPass>, "a full-screen pass that copies an image"},
};

}  // namespace

std::span<const Entry> blendingFeatures() { return kEntries; }

}  // namespace swivel::bench
