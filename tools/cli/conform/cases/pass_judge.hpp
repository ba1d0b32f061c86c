// Judges a transformed pass by what the same driver draws without the extension.
#pragma once

#include "tools/cli/conform/cases/case.hpp"
#include "tools/lib/scenes/harness/renderer.hpp"

namespace swivel::conform {

using Planes = std::vector<render::Plane>;

// The specification does not say in which space ties are broken, so a sample may agree with either of two pictures.
// All are read as Readout::Values.
struct References {
  // The upright frame. judgePass() rotates it.
  Planes upright;
  // The frame as an application pre-rotates it itself. It is drawn only if the first does not settle the matter.
  std::function<Planes()> byHand;
};

Result judgePass(const Planes& actual, const References& references, int degrees, float tolerance);

// The whole result must be one of the two, bit for bit.
Result judgePassExactly(const Planes& actual, const References& references, int degrees);

}  // namespace swivel::conform
