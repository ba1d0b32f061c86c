// The records that pass between the tiler's stages. Kernels and lane IR routines both read them.
#pragma once

#include "base/geometry.hpp"
#include "raster/state.hpp"

namespace swivel::raster {

inline constexpr int32_t kSubpixels = 1 << kSubpixelBits;
// How far from the viewport's centre a vertex may land unclipped. It keeps edge functions in 32 bits within a tile.
inline constexpr float kGuardBand = 16384.0F * kSubpixels;

// A block is 4x4 pixels, one in each lane: four quads in reading order, each with its pixels in reading order.
inline constexpr int32_t kBlockSize = 4;
inline constexpr uint32_t kBlockLanes = 16;
inline constexpr int32_t kBlocksAcross = kTileSize / kBlockSize;
inline constexpr uint32_t kBlocksPerTile = kBlocksAcross * kBlocksAcross;

template <typename T>
constexpr T laneColumn(T lane) {
  return (lane & 1) | ((lane >> 1) & 2);
}
template <typename T>
constexpr T laneRow(T lane) {
  return laneColumn(lane >> 1);
}
template <typename T>
constexpr T laneAt(T column, T row) {
  return (column & 1) | ((row & 1) << 1) | ((column & 2) << 1) | ((row & 2) << 2);
}

// Upright pixels, counted from a tile's corner.
struct InTile;
using TileRect = Rect<InTile>;

// A shaded vertex in the arena, followed by its varyings.
struct ScreenVertex {
  // In subpixels.
  int32_t x;
  int32_t y;
  float depth;
  float inverseW;
};

// Outcodes: the clip planes that a vertex is outside of.
namespace outcode {
inline constexpr uint32_t kLeft = 1, kRight = 2, kTop = 4, kBottom = 8, kNear = 16, kFar = 32, kBehind = 64;
// Not a plane: vertices may be beyond the guard band on opposite sides.
inline constexpr uint32_t kGuardBand = 128;
inline constexpr uint32_t kFirstClipDistance = 1U << 8, kFirstCullDistance = 1U << 16;
inline constexpr uint32_t kNeedsClipping = kFirstCullDistance - kNear;
}  // namespace outcode

// Bit fields of a primitive's `flags`. The first three come from its provoking vertex.
namespace flag {
inline constexpr uint32_t kLayerMask = 0xffff;
inline constexpr uint32_t kViewportShift = 16, kRateShift = 20, kFieldMask = 15;
inline constexpr uint32_t kBackFacing = 1U << 24;
// The kind of a BinnedPrimitive that is not an unclipped triangle.
inline constexpr uint32_t kShape = 1U << 25, kFourCorners = 1U << 26, kClear = 1U << 27;
inline constexpr uint32_t kPoint = 1U << 28, kLine = 1U << 29;
// Which vertices a kLine joins: 0 to 1, 1 to 2, 2 to 0, or 1 to 0.
inline constexpr uint32_t kEdgeShift = 30, kReversedEdge = 3;
// A Primitive has no kind, and may have this instead: its inverseW is 1 everywhere.
inline constexpr uint32_t kUnitW = 1U << 25;

constexpr uint32_t viewportOf(uint32_t flags) { return (flags >> kViewportShift) & kFieldMask; }
}  // namespace flag

// In subpixels. A line that reaches further from its ends than this is a Shape.
inline constexpr int32_t kMaxLineReach = 6 * kSubpixels;

// What culling needs of a vertex.
struct ClipVertex {
  int32_t x;
  int32_t y;
  uint32_t outcode;
  uint32_t flags;
};

using ClipPosition = std::array<float, 4>;
using ClipDistances = std::array<float, kMaxClipAndCullDistances>;

// The parts of vertices that only culling and clipping need, which are dropped once their primitives are binned. Each
// has an array of its own, so that routines store whole vectors and culling's stays in the cache.
struct ClipVertices {
  ClipVertex* vertices;
  ClipPosition* positions;
  float* pointSizes;
  ClipDistances* distances;
};

// How far a point reaches from its vertex, in whole subpixels. It takes a number or a vector of them.
template <typename Real>
Real pointReach(Real size) {
  constexpr float kRounder = 0x1p23F;
  const Real least = Real{} + 1.0F, most = Real{} + kMaxPointSize;
  size = size > least ? size : least;
  return ((size < most ? size : most) * (0.5F * kSubpixels) + kRounder) - kRounder;
}

struct BinnedPrimitive {
  // Arena offsets of ScreenVertex records: the provoking vertex, then clockwise. Those of a Shape are its corners.
  // A kLine has those of its line or polygon, and a kPoint its vertex twice and then its pointReach().
  std::array<uint32_t, 3> vertices;
  uint32_t id;
  uint32_t flags;
  // The index of its draw or clear in the batch.
  uint32_t command;
  // Upright pixels that it may touch, within the scissor.
  uint16_t left, top, right, bottom;
};

// The arena offset of a triangle's or a Shape's last corner, or of the first if there are only three.
inline uint32_t fourthCorner(const BinnedPrimitive& primitive) {
  return primitive.vertices[0] + ((primitive.flags & flag::kFourCorners) != 0 ? 3 * uint32_t(sizeof(ScreenVertex)) : 0);
}

// A plane equation: a linear function of the pixel position, measured from the primitive's origin.
struct Plane {
  float dx;
  float dy;
  float atOrigin;
};

// All that fragment routines need of a primitive. Attributes are read from its vertices, so it does not grow with them.
struct Primitive {
  float originX;
  float originY;
  Plane inverseW;
  // The barycentric weights of vertices 1 and 2, over w. For a point, PointCoord.
  std::array<Plane, 2> weights;
  std::array<uint32_t, 3> vertices;
  uint32_t flags;
  uint32_t id;
  Plane depth;
  union {
    // For a polygon: the depth of greatest magnitude at its corners, which scales the depth bias.
    float greatestDepth;
    // For a smooth line: the arena offset of its LineRectangle.
    uint32_t rectangle;
  };
};

// A line, or one of its dashes, in pixels. Its centre is measured from the primitive's origin.
struct LineRectangle {
  std::array<float, 2> center;
  // A unit vector.
  std::array<float, 2> direction;
  float halfLength;
  float halfWidth;
};

// What culling leaves to scalar code, such as a dash or a piece of a clipped triangle, set up ahead of binning.
struct Shape {
  // Clockwise. A triangle repeats its first corner.
  std::array<ScreenVertex, 4> corners;
  Primitive primitive;
};

// One block to test or shade.
struct BlockWork {
  // The byte offset of its Primitive. For a mixed block, whose lanes have different primitives, that of a
  // LanePrimitives.
  uint32_t primitive;
  uint8_t block;
  // As ShadingRateKHR.
  uint8_t rate;
  // For each sample, a bit for each lane.
  std::array<uint16_t, kMaxSamples> coverage;
};

using LanePrimitives = std::array<uint32_t, kBlockLanes>;
// In the visibility buffer: this sample has no deferred primitive.
inline constexpr uint32_t kNoPrimitive = ~0U;

// Running totals, for queries. They are up to date after the Renderer's flush() or endPass().
struct Counters {
  uint64_t inputVertices = 0;
  uint64_t inputPrimitives = 0;
  uint64_t vertexInvocations = 0;
  uint64_t controlPatches = 0;
  uint64_t evaluationInvocations = 0;
  uint64_t geometryInvocations = 0;
  uint64_t geometryPrimitives = 0;
  uint64_t taskInvocations = 0;
  uint64_t meshInvocations = 0;
  uint64_t meshPrimitives = 0;
  // By stream: all primitives, those that came while transform feedback was on, and those of them that fitted.
  std::array<uint64_t, kMaxStreams> primitivesGenerated{};
  std::array<uint64_t, kMaxStreams> feedbackNeeded{};
  std::array<uint64_t, kMaxStreams> feedbackWritten{};
  uint64_t clippingInvocations = 0;
  uint64_t clippingPrimitives = 0;
  // These two advance only while counting is on.
  uint64_t fragmentInvocations = 0;
  uint64_t samplesPassed = 0;
};

// The first argument of fragment routines.
struct WorkList {
  const BlockWork* blocks;
  uint32_t count;
  UprightPoint tileCorner;
  // The part of the tile that is in the render area. The rest of its memory is undefined.
  TileRect area;
  std::byte* tileMemory;
  const Primitive* primitives;
  const LanePrimitives* lanePrimitives;
  const std::byte* arena;
  Counters* counters;
  // The upright x of each column of blocks, and y of each row. Loading these costs a block less than converting them.
  std::array<float, kBlocksAcross> blockLefts;
  std::array<float, kBlocksAcross> blockTops;
};

struct ViewportTransform {
  // In subpixels.
  float scaleX;
  float scaleY;
  int32_t centerX;
  int32_t centerY;
  float depthScale;
  float depthOffset;
  // What depth is clamped to before the test.
  float minDepth;
  float maxDepth;
};

// The second argument of all routines: the state that they read rather than being specialised on.
struct Uniforms {
  struct StencilFace {
    uint32_t reference;
    uint32_t compareMask;
    uint32_t writeMask;
  };
  std::array<ViewportTransform, kMaxViewports> viewports;
  uint32_t viewportCount;
  // What a shader's Layer is limited to.
  uint32_t maxLayer;
  std::array<float, 4> blendConstants;
  // Front, then back.
  std::array<StencilFace, 2> stencil;
  float minDepthBounds;
  float maxDepthBounds;
  // From the pixel's top left corner.
  std::array<VkSampleLocationEXT, kMaxSamples> sampleLocations;
};

struct AttributeSource {
  const std::byte* data;
  uint32_t stride;
  // How many elements lie wholly within the buffer.
  uint32_t count;
  uint32_t divisor;
};

// The first argument of vertex routines. The arrays are padded to whole groups of lanes.
struct VertexList {
  const uint32_t* vertexIndices;
  const uint32_t* instanceIndices;
  const AttributeSource* attributes;
  // For the optional stages: what the vertex routine writes instead of projecting, and the projection routine reads.
  std::byte* records;
  std::byte* screenVertices;
  ClipVertices clip;
  uint32_t count;
  uint32_t baseVertex;
  uint32_t baseInstance;
  uint32_t drawIndex;
  uint32_t view;
};

}  // namespace swivel::raster
