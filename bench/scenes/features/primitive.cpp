// Scenes whose cost is in the kind or the shape of their primitives.
#include "bench/scenes/catalogue.hpp"
#include "shaders.hpp"
#include "tools/lib/assets/paint.hpp"

namespace swivel::bench {
namespace {

// The vertex of shaders/mark.vert.
struct Mark {
  Vec3 position;
  Vec4 color;
};
const std::vector<VkFormat> kMarkAttributes = {VK_FORMAT_R32G32B32_SFLOAT, VK_FORMAT_R32G32B32A32_SFLOAT};

Mark randomMark(uint32_t index) {
  return {{random(index, 1) * 2 - 1, random(index, 2) * 2 - 1, random(index, 3)},
          {random(index, 4), random(index, 5), random(index, 6), 0.8F}};
}

std::vector<Mark> scatter(uint32_t count) {
  std::vector<Mark> marks;
  for (uint32_t index = 0; index < count; ++index) marks.push_back(randomMark(index));
  return marks;
}

// Pairs of ends, that are up to `pixels` apart.
std::vector<Mark> strokes(uint32_t count, float pixels, VkExtent2D extent) {
  std::vector<Mark> ends;
  for (uint32_t index = 0; index < count; ++index) {
    const Mark start = randomMark(index);
    const float angle = 2 * kPi * random(index, 7);
    const float length = pixels * (1 + random(index, 8));
    const Vec3 step = {length * std::cos(angle) / float(extent.width), length * std::sin(angle) / float(extent.height)};
    ends.insert(ends.end(), {start, {start.position + step, randomMark(index + 1).color}});
  }
  return ends;
}

// Appends the triangles from a centre to each side of a wavy outline. With several `turns`, it crosses itself.
void addFan(std::vector<Mark>& corners, const Mark& centre, float radius, uint32_t sides, uint32_t turns) {
  const auto outline = [&](uint32_t side) {
    const float angle = 2 * kPi * float(side % sides) / float(sides);
    const Vec3 direction = {std::cos(angle * float(turns)), std::sin(angle * float(turns))};
    return Mark{centre.position + direction * (radius * (0.85F + 0.15F * std::sin(7 * angle))),
                {0.5F + 0.5F * direction.x, 0.5F + 0.5F * direction.y, 0.6F, 0.8F}};
  };
  for (uint32_t side = 0; side < sides; ++side)
    corners.insert(corners.end(), {centre, outline(side), outline(side + 1)});
}

// One draw of flat marks.
class Marks : public DrawnScene {
 public:
  Marks(const Setup& setup, const std::vector<Mark>& marks, GraphicsPipelineInfo info,
        VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT)
      : DrawnScene(setup, setup.sized(kFullHd)),
        marks_(device_, marks),
        multisampled_(samples > 1 ? std::optional(companion(target_.info().format, samples)) : std::nullopt),
        pipeline_(device_, pass_, withShaders(std::move(info))) {}

  static GraphicsPipelineInfo withShaders(GraphicsPipelineInfo info) {
    info.vertex = kMarkVert;
    info.fragment = kMarkFrag;
    info.attributes = kMarkAttributes;
    return info;
  }

 private:
  std::vector<Attachment> attachments() const {
    if (!multisampled_) return {{&target_, kBackground}};
    return {{.image = &*multisampled_, .clear = kBackground, .store = VK_ATTACHMENT_STORE_OP_DONT_CARE},
            {.image = &target_, .load = VK_ATTACHMENT_LOAD_OP_DONT_CARE}};
  }

  void record(VkCommandBuffer commands) const override {
    constexpr float kBillboardPixels = 6;
    pass_.begin(commands);
    pipeline_.bind(commands);
    pipeline_.push(commands, Vec2{kBillboardPixels / float(upright_.width), kBillboardPixels / float(upright_.height)});
    marks_.bindAsVertices(commands);
    vkCmdDraw(commands, uint32_t(marks_.size() / sizeof(Mark)), 1, 0, 0);
    vkCmdEndRenderPass(commands);
  }

  Buffer marks_;
  std::optional<Image> multisampled_;
  RenderPass pass_ = finalPass(attachments());
  Pipeline pipeline_;
};

std::unique_ptr<Scene> makeFan(const Setup& setup) {
  std::vector<Mark> corners;
  addFan(corners, {{}, {1, 1, 1, 1}}, 1, setup.count(6000), 1);
  return std::make_unique<Marks>(setup, corners, GraphicsPipelineInfo{}, VK_SAMPLE_COUNT_4_BIT);
}

std::unique_ptr<Scene> makePoints(const Setup& setup) {
  return std::make_unique<Marks>(
      setup, scatter(setup.count(300'000)),
      GraphicsPipelineInfo{.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST, .blends = {kAlphaBlend}});
}

std::unique_ptr<Scene> makeBillboards(const Setup& setup) {
  return std::make_unique<Marks>(
      setup, scatter(setup.count(60'000)),
      GraphicsPipelineInfo{.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST, .geometry = kBillboardGeom});
}

template <uint32_t kCount, uint32_t kPixels>
std::unique_ptr<Scene> makeLines(const Setup& setup) {
  return std::make_unique<Marks>(setup, strokes(setup.count(kCount), kPixels, setup.sized(kFullHd)),
                                 GraphicsPipelineInfo{.topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST});
}

// Each path counts its winding into the stencil, and then a quad fills where that is not zero.
class StencilledPaths : public DrawnScene {
 public:
  explicit StencilledPaths(const Setup& setup) : DrawnScene(setup, setup.sized(kFullHd)), paths_(setup.count(300)) {}

 private:
  static constexpr uint32_t kSides = 64;
  static constexpr uint32_t kVerticesPerPath = 3 * kSides + 4;

  std::vector<Mark> vertices() const {
    const float radius = 160 / float(upright_.width);
    std::vector<Mark> marks;
    for (uint32_t path = 0; path < paths_; ++path) {
      const Mark centre = randomMark(path);
      addFan(marks, centre, radius, kSides, 2);
      for (const Vec3 corner : {Vec3{-1, -1}, Vec3{1, -1}, Vec3{-1, 1}, Vec3{1, 1}})
        marks.push_back({centre.position + corner * radius, centre.color});
    }
    return marks;
  }

  static VkPipelineDepthStencilStateCreateInfo stencil(VkCompareOp compare, VkStencilOp front, VkStencilOp back) {
    const auto face = [&](VkStencilOp pass) {
      return VkStencilOpState{.passOp = pass, .compareOp = compare, .compareMask = 255, .writeMask = 255};
    };
    return {.stencilTestEnable = VK_TRUE, .front = face(front), .back = face(back)};
  }

  void record(VkCommandBuffer commands) const override {
    pass_.begin(commands);
    marks_.bindAsVertices(commands);
    for (uint32_t path = 0; path < paths_; ++path) {
      winding_.bind(commands);
      vkCmdDraw(commands, 3 * kSides, 1, path * kVerticesPerPath, 0);
      cover_.bind(commands);
      vkCmdDraw(commands, 4, 1, path * kVerticesPerPath + 3 * kSides, 0);
    }
    vkCmdEndRenderPass(commands);
  }

  uint32_t paths_;
  Buffer marks_{device_, vertices()};
  Image multisampled_ = companion(target_.info().format, VK_SAMPLE_COUNT_4_BIT);
  Image stencil_ = companion(VK_FORMAT_D32_SFLOAT_S8_UINT, VK_SAMPLE_COUNT_4_BIT);
  RenderPass pass_ =
      finalPass({{.image = &multisampled_, .clear = kBackground, .store = VK_ATTACHMENT_STORE_OP_DONT_CARE},
                 scratchDepth(stencil_),
                 {.image = &target_, .load = VK_ATTACHMENT_LOAD_OP_DONT_CARE}});
  Pipeline winding_{device_, pass_,
                    Marks::withShaders({.depthStencil = stencil(VK_COMPARE_OP_ALWAYS, VK_STENCIL_OP_INCREMENT_AND_WRAP,
                                                                VK_STENCIL_OP_DECREMENT_AND_WRAP),
                                        .blends = {{.colorWriteMask = 0}}})};
  Pipeline cover_{
      device_, pass_,
      Marks::withShaders({.topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP,
                          .depthStencil = stencil(VK_COMPARE_OP_NOT_EQUAL, VK_STENCIL_OP_ZERO, VK_STENCIL_OP_ZERO),
                          .blends = {kAlphaBlend}})};
};

// Lit geometry on a square grid, with depth.
class LitGrid : public DrawnScene {
 public:
  // Without a mesh, each cell is a patch of four vertices, and each row a draw.
  LitGrid(const Setup& setup, const std::optional<Mesh>& mesh, uint32_t cells, GraphicsPipelineInfo info)
      : DrawnScene(setup, setup.sized(kFullHd)),
        side_(uint32_t(std::sqrt(float(setup.count(cells))))),
        model_(mesh ? std::optional<Model>(std::in_place, device_, *mesh) : std::nullopt),
        pipeline_(device_, pass_, lit(std::move(info))) {}

 private:
  GraphicsPipelineInfo lit(GraphicsPipelineInfo info) const {
    info.fragment = kLitFrag;
    info.depthStencil = kDepthLess;
    if (model_) info.attributes = kVertexAttributes;
    return info;
  }

  void record(VkCommandBuffer commands) const override {
    const Placement view = viewFrom({0, 6.5F, 7.5F}, {0, -0.5F, 0});
    const float spacing = 14 / float(side_);
    pass_.begin(commands);
    pipeline_.bind(commands);
    pipeline_.push(commands,
                   Placement{view.viewProjection, view.eye, side_, spacing, 0.4F * spacing, model_ ? 0 : 0.4F});
    if (model_) model_->draw(commands, side_ * side_);
    for (uint32_t row = 0; !model_ && row < side_; ++row) vkCmdDraw(commands, 4 * side_, 1, 4 * side_ * row, 0);
    vkCmdEndRenderPass(commands);
  }

  uint32_t side_;
  std::optional<Model> model_;
  Image depth_ = companion(VK_FORMAT_D32_SFLOAT);
  RenderPass pass_ = finalPass({{&target_, kBackground}, scratchDepth(depth_)});
  Pipeline pipeline_;
};

std::unique_ptr<Scene> makeInstances(const Setup& setup) {
  return std::make_unique<LitGrid>(setup, lathe(4, {{0, -1}, {1, 0}, {0, 1}}), 20'000,
                                   GraphicsPipelineInfo{.vertex = kMeshVert, .raster = kCullBack});
}

std::unique_ptr<Scene> makeWireframe(const Setup& setup) {
  return std::make_unique<LitGrid>(
      setup, sphere(16), 225,
      GraphicsPipelineInfo{.vertex = kMeshVert, .raster = {.polygonMode = VK_POLYGON_MODE_LINE}});
}

std::unique_ptr<Scene> makeCutaway(const Setup& setup) {
  return std::make_unique<LitGrid>(setup, lathe(12, {{0, -1}, {1, -1}, {1, 1}}), 2500,
                                   GraphicsPipelineInfo{.vertex = kCutawayVert});
}

std::unique_ptr<Scene> makeTerrain(const Setup& setup) {
  return std::make_unique<LitGrid>(setup, std::nullopt, 1024,
                                   GraphicsPipelineInfo{.vertex = kTerrainVert,
                                                        .topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST,
                                                        .tessellationControl = kTerrainTesc,
                                                        .tessellationEvaluation = kTerrainTese,
                                                        .patchControlPoints = 4});
}

constexpr Entry kEntries[] = {
    {"fan", makeFan, "a fan of 6,000 long, thin triangles with 4 samples"},
    {"paths", make<StencilledPaths>, "300 paths of 64 sides, by stencil and then cover, with 4 samples"},
    {"points", makePoints, "300,000 blended points of size 3"},
    {.name = "billboards",
     .make = makeBillboards,
     .description = "60,000 points that a geometry shader makes into quads of 6x6 pixels",
     .feature = &VkPhysicalDeviceFeatures::geometryShader},
    {"lines", makeLines<50'000, 20>, "50,000 lines of 10 to 20 pixels"},
    {"long-lines", makeLines<4000, 600>, "4,000 lines of 300 to 600 pixels"},
    {"wireframe", makeWireframe, "225 lit spheres whose triangles are drawn as lines"},
    {"instances", makeInstances, "20,000 lit instances of an octahedron"},
    {"cutaway", makeCutaway, "2,500 lit cups, whose 60,000 side triangles a clip distance cuts"},
    {"meshlets",
     makeMeshlets,
     "500,000 lit triangles in meshlets, which a task shader culls",
     {VK_EXT_MESH_SHADER_EXTENSION_NAME}},
    {.name = "terrain",
     .make = makeTerrain,
     .description = "1,024 lit patches, tessellated by their distance",
     .feature = &VkPhysicalDeviceFeatures::tessellationShader},
};

}  // namespace

std::span<const Entry> primitiveFeatures() { return kEntries; }

}  // namespace swivel::bench
