#include "tools/sweep/judgement.hpp"

#include <fmt/core.h>

#include "tools/client/progress.hpp"
#include "tools/client/rotation.hpp"

namespace swivel::sweep {
namespace {

using client::Picture;

// Stretching can hide this mistake from the pixels, so the extents are compared themselves.
std::string extentMistake(const SavedFrame& upright, const SavedFrame& frame) {
  const VkExtent2D wanted =
      client::turned(client::turned(upright.imageExtent, upright.preTransform), frame.preTransform);
  const auto [width, height] = frame.imageExtent;
  if (width == height || width != wanted.height || height != wanted.width) return {};
  return fmt::format("the swapchain's extent is {}x{}, but with a preTransform of {} it must be {}x{}", width, height,
                     frame.preTransform, wanted.width, wanted.height);
}

Judgement judgeFrame(const SavedFrame& upright, const SavedFrame& frame, const Strictness& strictness) {
  if (std::string mistake = extentMistake(upright, frame); !mistake.empty()) return {.reason = std::move(mistake)};
  const Picture expected = client::readPng(upright.path);
  const Picture actual = client::readPng(frame.path);
  if (actual.width != expected.width || actual.height != expected.height) {
    return {.reason = fmt::format("frame {} is {}x{}, but upright it is {}x{}", frame.number, actual.width,
                                  actual.height, expected.width, expected.height)};
  }
  const Comparison comparison = compareFrames(expected, actual, strictness);
  if (comparison.passes) return {.passes = true, .identical = comparison.identical};
  if (const std::string how = nameMisplacement(expected, actual, strictness); !how.empty()) {
    return {.reason = fmt::format("frame {} is {}", frame.number, how), .restsOnPixels = true};
  }
  return {.reason = fmt::format("frame {} has {} wrong pixels ({:.2f}%)", frame.number, comparison.wrong,
                                100.0 * double(comparison.wrong) / double(comparison.pixels.size())),
          .restsOnPixels = true};
}

}  // namespace

Judgement judge(const Recording& upright, const Recording& run, const Strictness& strictness) {
  const size_t count = upright.frames.size();
  if (run.frames.size() < count || run.ending.status() != 0) {
    return {.reason = fmt::format("it {} after {} of {} frames", run.ending.describe(), run.frames.size(), count)};
  }
  bool identical = true;
  client::Progress progress("Comparing frames", count);
  for (size_t position = 0; position < count; ++position) {
    progress.show(position);
    Judgement judgement = judgeFrame(upright.frames[position], run.frames[position], strictness);
    if (!judgement.passes) {
      judgement.wrongFrame = position;
      return judgement;
    }
    identical = identical && judgement.identical;
  }
  return {.passes = true,
          .reason = identical ? "identical to upright" : "the same as upright, but for rounding and edges",
          .identical = identical};
}

bool preRotates(const Recording& run) {
  if (run.frames.empty()) return false;
  const SavedFrame& last = run.frames.back();
  // An application hears of a turn only when it presents, so it may be a frame behind.
  const SavedFrame& previous = run.frames.size() > 1 ? run.frames.end()[-2] : last;
  return last.preTransform == last.orientation || last.preTransform == previous.orientation;
}

std::string describeRotation(const Recording& run) {
  if (run.frames.empty()) return "no frames";
  if (preRotates(run)) return "pre-rotated";
  const int preTransform = run.frames.back().preTransform;
  return preTransform == 0 ? "left to the compositor" : fmt::format("composited from {}", preTransform);
}

}  // namespace swivel::sweep
