#include "tools/cli/sweep/page.hpp"

#include <algorithm>

#include "tools/lib/reports/figure.hpp"

namespace swivel::sweep {
namespace {

using client::Picture;
using reports::Mark;

std::vector<Mark> marksOf(const Picture& expected, const Picture& actual, const Strictness& strictness) {
  if (expected.width != actual.width || expected.height != actual.height) return {};
  std::vector<Mark> marks;
  for (const PixelMatch match : compareFrames(expected, actual, strictness).pixels) {
    const uint8_t* color = &actual.bytes[4 * marks.size()];
    const bool isEqual = std::equal(color, color + 4, &expected.bytes[4 * marks.size()]);
    const bool isWrong = match == PixelMatch::Wrong || match == PixelMatch::Crowded;
    marks.push_back(isWrong ? Mark::Wrong : isEqual ? Mark::Equal : Mark::Allowed);
  }
  return marks;
}

dump::HostImage hostImageOf(const Picture& frame) {
  return reports::hostImageOf(VK_FORMAT_R8G8B8A8_UNORM, frame.width, frame.height, frame.bytes);
}

}  // namespace

reports::PageOutput outputOf(const std::string& name, const FramePair& frame, const Strictness& strictness) {
  reports::PageOutput output{name, "as seen on the panel, against the upright run"};
  if (frame.expected.empty() || frame.actual.empty()) {
    output.text = "One of the two runs has no such frame.";
    return output;
  }
  output.figure = [=] {
    const Picture expected = client::readPng(frame.expected), actual = client::readPng(frame.actual);
    return reports::figureOf(name, {hostImageOf(expected), hostImageOf(actual), marksOf(expected, actual, strictness)});
  };
  return output;
}

}  // namespace swivel::sweep
