// The fixed-function tessellator ("Tessellation").
#pragma once

#include <vector>

#include "raster/routines/stage_routines.hpp"

namespace swivel::raster {

struct TessellationMode {
  enum class Domain : uint8_t { Triangles, Quads, Isolines };
  enum class Spacing : uint8_t { Equal, FractionalEven, FractionalOdd };
  Domain domain = Domain::Triangles;
  Spacing spacing = Spacing::Equal;
  // With u to the right and v down.
  bool clockwise = false;
  bool points = false;

  // Either shader may declare each mode.
  static TessellationMode of(const shader::ShaderInfo& control, const shader::ShaderInfo& evaluation,
                             bool lowerLeftOrigin);
  uint32_t cornerCount() const { return points ? 1 : domain == Domain::Isolines ? 2 : 3; }
};

struct TessellationLevels {
  std::array<float, 4> outer;
  std::array<float, 2> inner;
};

// Appends a patch's distinct points, and the positions in `points` of each primitive's corners.
void tessellate(TessellationMode mode, const TessellationLevels& levels, uint32_t patch,
                std::vector<DomainPoint>& points, std::vector<uint32_t>& corners);

}  // namespace swivel::raster
