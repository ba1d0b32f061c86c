#include "tools/cli/check/rotation.hpp"

#include <fmt/core.h>

#include <cctype>

#include "tools/cli/sweep/page.hpp"
#include "tools/cli/sweep/sweep.hpp"

namespace swivel::check {
namespace {

constexpr const char* kKind = "pre-rotation";

std::string circumstanceOf(const std::string& run) {
  return std::isdigit(run.front()) ? fmt::format("at {} degrees", run) : fmt::format("in the {} run", run);
}

std::string fixFor(const sweep::Finding& fault, const std::string& sheet) {
  if (fault.isPixelsOnly) {
    return "rotate positions, viewports, scissors, gl_FragCoord and derivatives by the preTransform; see " + sheet;
  }
  return "give the swapchain currentTransform as its preTransform and, at 90 and 270 degrees, the swapped extent; "
         "see " +
         sheet;
}

// One mistake shows at several orientations, so they make one finding.
std::optional<Finding> findingOf(const sweep::Outcome& outcome) {
  std::optional<Finding> finding;
  for (const auto& [run, judgement] : outcome.runs) {
    for (const sweep::Finding& fault : judgement.findings) {
      // The run's own findings tell of that.
      if (fault.label == sweep::kInvalidUseLabel) continue;
      const std::string text = fmt::format("{}, {}", circumstanceOf(run), fault.reason);
      if (finding) {
        finding->text += "; " + text;
        ++finding->count;
        continue;
      }
      finding = Finding{.kind = kKind,
                        .text = text,
                        .fix = fixFor(fault, outcome.sheet),
                        .culprit = {"vkQueuePresentKHR", {.frame = fault.frame ? fault.frame->number : 0}}};
    }
  }
  return finding;
}

}  // namespace

void checkRotation(Session& session, const launcher::Recording& upright) {
  sweep::Options options{
      .launch = session.options().launch, .output = session.folderOf("sweep"), .rules = session.options().rules};
  // A rotation may come at any frame.
  const bool turns = !options.launch.orientationChanges.empty();
  options.launch.limit = turns ? int(upright.frames.size()) : sweep::Options().launch.limit;
  try {
    const sweep::Outcome outcome = sweep::sweepFrom(upright, options);
    for (const auto& [run, judgement] : outcome.runs) {
      if (run != "0") session.collect(fmt::format("{}/{}/status.txt", options.output, run), circumstanceOf(run));
      for (const sweep::Finding& fault : judgement.findings) {
        if (!fault.frame) continue;
        const std::string name = fmt::format("Frame {}, {}", fault.frame->number, circumstanceOf(run));
        session.report().pictures[kKind].push_back(sweep::outputOf(name, *fault.frame, options.rules.strictness));
      }
    }
    if (std::optional<Finding> finding = findingOf(outcome)) session.add(std::move(*finding));
    session.report().checked.emplace_back("four orientations");
  } catch (const std::runtime_error& error) {
    session.report().notes.push_back(fmt::format("pre-rotation was not judged: {}", error.what()));
  }
}

}  // namespace swivel::check
