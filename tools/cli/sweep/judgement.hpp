// Compares one run with the upright ones.
#pragma once

#include <optional>

#include "tools/cli/sweep/comparison.hpp"
#include "tools/lib/launcher/recording.hpp"

namespace swivel::sweep {

using launcher::Recording;
using launcher::SavedFrame;

struct Rules {
  Strictness strictness;
  bool requirePreRotation = false;
};

// The upright runs that a run's frames should match.
struct References {
  const Recording& upright;
  // At the swapped size, for a run that starts upright and makes a 90-degree rotation.
  const Recording* swapped = nullptr;
};

// Two pictures that should look the same. Either path is empty if there is no such frame.
struct FramePair {
  long number = 0;
  std::string expected;
  std::string actual;
};

inline constexpr const char* kInvalidUseLabel = "invalid use";

struct Finding {
  // Two or three words, for the contact sheet.
  std::string label;
  std::string reason;
  // Where it shows, if it belongs to one frame.
  std::optional<FramePair> frame;
  // Whether only pixels are wrong, as they also would be if the application animated by the clock.
  bool isPixelsOnly = false;
};

struct Judgement {
  std::vector<Finding> findings;
  // Whether every frame equals its reference, bit for bit.
  bool identical = false;

  bool passes() const { return findings.empty(); }
};

Judgement judge(const References& references, const Recording& run, const Rules& rules);
// What the driver reported during the run, if anything.
std::optional<Finding> findDriverErrors(const Recording& run);

FramePair pairAt(const References& references, const Recording& run, size_t position);
// In a run that starts upright, whether the application drew the frame for the swapped size.
bool isDrawnSideways(const SavedFrame& frame);

// Whether every frame was pre-rotated, but for those drawn before the application could know of a rotation.
bool preRotates(const Recording& run);
// Who rotated the frames, in a few words.
std::string describeRotation(const Recording& run);

}  // namespace swivel::sweep
