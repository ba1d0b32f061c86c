// What happened to the traced pixel in one pass, or in a traced invocation, as plain values.
#pragma once

#include <optional>

#include "base/position.hpp"
#include "raster/geometry/assembly.hpp"
#include "texture/probe/report.hpp"

namespace swivel::raster {

inline std::string nameOfTarget(uint32_t target) {
  return target == kDepthTarget ? "depth" : target == kStencilTarget ? "stencil" : "color " + std::to_string(target);
}

// Debug labels, from the outermost.
using Labels = std::vector<std::string>;

struct VertexHistory {
  // Absent for a vertex that tessellation or a geometry shader made. In a mesh, it counts the workgroup's outputs.
  std::optional<uint32_t> index;
  std::array<float, 4> clipPosition{};
  // Absent behind the eye, or beyond the guard band.
  std::optional<ScreenVertex> projected;
};

struct PrimitiveHistory {
  uint32_t id = 0;
  uint32_t instance = 0;
  uint32_t flags = 0;
  std::optional<MeshOrigin> mesh;
  // The provoking vertex first.
  std::vector<VertexHistory> vertices;
  // Why it has no fragment at the pixel, although it covers it. Null if nothing rejects it.
  const char* rejection = nullptr;
  // The reports of its fragments. Each fragment starts with a "fragment" event.
  std::vector<texture::Report> reports;
};

struct DrawHistory {
  int64_t number = 0;
  SamplePattern samples;
  bool hasFragmentShader = false;
  // In the order of drawing.
  std::vector<PrimitiveHistory> primitives;
};

// A draw or a clear.
struct StepHistory {
  Labels labels;
  std::optional<DrawHistory> draw;
  std::optional<Clear> clear;
};

// One layer of one target. The lists have an entry for each sample.
struct TargetHistory {
  uint32_t target = 0;
  uint32_t layer = 0;
  Attachment attachment;
  std::vector<TexelBits> before;
  // Empty unless the pass stores it.
  std::vector<TexelBits> stored;
  std::optional<TexelBits> resolved;
};

struct InvocationHistory {
  // As nameOfStage() gives it.
  const char* stage = "compute";
  // For a mesh invocation that a task workgroup emitted.
  std::optional<std::array<uint32_t, 3>> taskGroup;
  Position position;
  // Only under multiview.
  std::optional<uint32_t> view;
  // They start with an "invocation" event.
  std::vector<texture::Report> reports;
};

struct PassHistory {
  Position position;
  Pass pass;
  // Absent if the pass does not hold the pixel.
  std::optional<UprightPoint> pixel;
  uint64_t drawCount = 0;
  std::vector<TargetHistory> targets;
  std::vector<StepHistory> steps;
};

}  // namespace swivel::raster
