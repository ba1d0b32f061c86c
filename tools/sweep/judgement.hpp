// Holds one run against the upright one.
#pragma once

#include <optional>

#include "tools/launcher/recording.hpp"
#include "tools/sweep/comparison.hpp"

namespace swivel::sweep {

using launcher::Recording;
using launcher::SavedFrame;

struct Judgement {
  bool passes = false;
  // What is wrong, or how close the frames are.
  std::string reason;
  // The position of the first frame that is wrong, if one is.
  std::optional<size_t> wrongFrame;
  // Whether only pixels are wrong, as they also would be if the application animated by the clock.
  bool restsOnPixels = false;
  bool identical = false;
};

Judgement judge(const Recording& upright, const Recording& run, const Strictness& strictness);

// Whether the swapchain was following the panel by the end.
bool preRotates(const Recording& run);
// Who turned the frames, in a few words.
std::string describeRotation(const Recording& run);

}  // namespace swivel::sweep
