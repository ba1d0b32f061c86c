#include "tools/cli/sweep/judgement.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "tools/lib/client/progress.hpp"
#include "tools/lib/client/rotation.hpp"

namespace swivel::sweep {
namespace {

using client::Picture;

constexpr size_t kErrorsShown = 5;

const Recording& referenceFor(const References& references, const SavedFrame& frame) {
  return references.swapped && isDrawnSideways(frame) ? *references.swapped : references.upright;
}

bool isComposited(const SavedFrame& frame) { return frame.preTransform != frame.orientation; }
bool isKnowinglyComposited(const SavedFrame& frame) {
  return isComposited(frame) && frame.preTransform != frame.knownOrientation;
}

VkExtent2D uprightExtentOf(const SavedFrame& frame) { return client::rotated(frame.imageExtent, frame.preTransform); }

bool isTransposed(VkExtent2D first, VkExtent2D second) {
  return first.width != first.height && first.width == second.height && first.height == second.width;
}

// Stretching can hide these mistakes from the pixels, so the extents are compared themselves.
std::optional<Finding> judgeExtent(const References& references, const SavedFrame& frame, size_t position) {
  const Recording& reference = referenceFor(references, frame);
  const bool isSwapped = &reference != &references.upright;
  const VkExtent2D upright = client::rotated(uprightExtentOf(references.upright.frames[position]), isSwapped ? 90 : 0);
  const auto [width, height] = frame.imageExtent;
  if (isTransposed(uprightExtentOf(frame), upright)) {
    return Finding{
        "stretched",
        fmt::format("frame {} is stretched: the swapchain's extent is {}x{}, but {}with a preTransform of {} "
                    "it must be {}x{}",
                    frame.number, width, height, isSwapped ? "after a 90-degree rotation and " : "", frame.preTransform,
                    height, width)};
  }
  if (position >= reference.frames.size()) {
    return Finding{"no reference", fmt::format("started upright at the swapped size, it {} after {} frames",
                                               reference.ending.describe(), reference.frames.size())};
  }
  if (isTransposed(uprightExtentOf(reference.frames[position]), upright)) {
    return Finding{"ignores its size",
                   fmt::format("started upright at the swapped size, it ignores currentExtent: frame {} is stretched",
                               frame.number)};
  }
  return std::nullopt;
}

// Clears `identical` unless the pictures are.
std::optional<Finding> judgePixels(const FramePair& pair, const Strictness& strictness, bool& identical) {
  const Picture expected = client::readPng(pair.expected);
  const Picture actual = client::readPng(pair.actual);
  identical = identical && actual == expected;
  if (actual.width != expected.width || actual.height != expected.height) {
    return Finding{fmt::format("{}x{}, not {}x{}", actual.width, actual.height, expected.width, expected.height),
                   fmt::format("frame {} is {}x{}, but upright it is {}x{}", pair.number, actual.width, actual.height,
                               expected.width, expected.height)};
  }
  const Comparison comparison = compareFrames(expected, actual, strictness);
  if (comparison.passes) return std::nullopt;
  const std::string label = fmt::format("{} wrong pixels", comparison.wrong);
  if (const std::string how = nameMisplacement(expected, actual, strictness); !how.empty()) {
    return Finding{label, fmt::format("frame {} is {}", pair.number, how), {}, true};
  }
  std::string reason = fmt::format("frame {} has {} ({:.2f}%)", pair.number, label,
                                   100.0 * double(comparison.wrong) / double(comparison.pixels.size()));
  if (const std::optional<Patch>& patch = comparison.patch) {
    reason += fmt::format(", with a solid patch of {} at {},{}", patch->pixels, patch->x, patch->y);
  }
  return Finding{label, reason, {}, true};
}

// Finds the first frame of a wrong extent, or else the first with wrong pixels.
Judgement judgeFrames(const References& references, const Recording& run, const Strictness& strictness) {
  const size_t count = std::min(run.frames.size(), references.upright.frames.size());
  for (size_t position = 0; position < count; ++position) {
    if (std::optional<Finding> finding = judgeExtent(references, run.frames[position], position)) {
      finding->frame = pairAt(references, run, position);
      return {{*finding}};
    }
  }
  bool identical = true;
  client::Progress progress("Comparing frames", count);
  for (size_t position = 0; position < count; ++position) {
    progress.show(position);
    const FramePair pair = pairAt(references, run, position);
    if (std::optional<Finding> finding = judgePixels(pair, strictness, identical)) {
      finding->frame = pair;
      return {{*finding}};
    }
  }
  return {.identical = identical};
}

std::optional<Finding> findEarlyEnd(const Recording& upright, const Recording& run) {
  const size_t count = upright.frames.size();
  if (run.frames.size() >= count && run.ending.status() == 0) return std::nullopt;
  return Finding{"did not finish",
                 fmt::format("it {}{} after {} of {} frames", run.usedSwivel ? "" : "never used Swivel, and ",
                             run.ending.describe(), run.frames.size(), count)};
}

std::optional<Finding> findComposited(const References& references, const Recording& run) {
  const std::vector<SavedFrame>& frames = run.frames;
  const auto found = std::ranges::find_if(frames, isKnowinglyComposited);
  if (found == frames.end()) return std::nullopt;
  const long first = std::find_if_not(std::make_reverse_iterator(found), frames.rend(), isComposited).base()->number;
  const long last = std::prev(std::find_if_not(found, frames.end(), isComposited))->number;
  return Finding{"composited",
                 fmt::format("{} composited: the swapchain's preTransform is not the surface's currentTransform",
                             first == last ? fmt::format("frame {} was", first)
                                           : fmt::format("frames {} to {} were", first, last)),
                 pairAt(references, run, found - frames.begin())};
}

// Trying once, to see whether it helps, is fair. In a run of two frames, once is every time.
std::optional<Finding> findRecreations(const Recording& run) {
  const auto count = size_t(std::ranges::count(run.frames, true, &SavedFrame::isNeedlesslyRecreated));
  if (count == 0 || (count == 1 && run.frames.size() > 2)) return std::nullopt;
  const std::string times = fmt::format("{} time{}", count, count == 1 ? "" : "s");
  return Finding{"recreated " + times,
                 fmt::format("it recreated its swapchain {} in {} frames, unchanged, after VK_SUBOPTIMAL_KHR: "
                             "pre-rotate, or recreate only when currentExtent changes",
                             times, run.frames.size())};
}

}  // namespace

Judgement judge(const References& references, const Recording& run, const Rules& rules) {
  Judgement judgement = judgeFrames(references, run, rules.strictness);
  for (const std::optional<Finding>& finding :
       {findEarlyEnd(references.upright, run),
        rules.requirePreRotation ? findComposited(references, run) : std::nullopt, findRecreations(run),
        findDriverErrors(run)}) {
    if (finding) judgement.findings.push_back(*finding);
  }
  return judgement;
}

std::optional<Finding> findDriverErrors(const Recording& run) {
  if (run.errors.empty()) return std::nullopt;
  std::string reason = "Swivel reported invalid use or an error:";
  for (size_t index = 0; index < std::min(run.errors.size(), kErrorsShown); ++index) {
    reason += "\n    | " + run.errors[index];
  }
  if (run.errors.size() > kErrorsShown) reason += fmt::format("\n    | and {} more", run.errors.size() - kErrorsShown);
  return Finding{kInvalidUseLabel, reason};
}

FramePair pairAt(const References& references, const Recording& run, size_t position) {
  const SavedFrame* frame = position < run.frames.size() ? &run.frames[position] : nullptr;
  const std::vector<SavedFrame>& expected = (frame ? referenceFor(references, *frame) : references.upright).frames;
  return {.number = frame ? frame->number : expected[position].number,
          .expected = position < expected.size() ? expected[position].path : "",
          .actual = frame ? frame->path : ""};
}

bool isDrawnSideways(const SavedFrame& frame) { return frame.knownOrientation % 180 != 0; }

bool preRotates(const Recording& run) { return std::ranges::none_of(run.frames, isKnowinglyComposited); }

std::string describeRotation(const Recording& run) {
  if (run.frames.empty()) return "no frames";
  const auto frame = std::ranges::find_if(run.frames, isKnowinglyComposited);
  if (frame == run.frames.end()) return "pre-rotated";
  return frame->preTransform == 0 ? "left to the compositor" : fmt::format("composited from {}", frame->preTransform);
}

}  // namespace swivel::sweep
