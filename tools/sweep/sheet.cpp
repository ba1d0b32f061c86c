#include "tools/sweep/sheet.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cstring>

#include "tools/client/contact_sheet.hpp"
#include "tools/client/lettering.hpp"

namespace swivel::sweep {
namespace {

using client::Picture;

constexpr uint32_t kMaxThumbnailSide = 512;
constexpr uint8_t kWrongColor[] = {255, 40, 70, 255};
constexpr uint8_t kMovedEdgeColor[] = {235, 200, 80, 255};

uint32_t shrinkFactor(const Picture& picture) {
  return std::max(1U, (std::max(picture.width, picture.height) + kMaxThumbnailSide - 1) / kMaxThumbnailSide);
}

Picture thumbnail(const Picture& picture) {
  const uint32_t factor = shrinkFactor(picture);
  Picture small{(picture.width + factor - 1) / factor, (picture.height + factor - 1) / factor};
  for (size_t byte = 0; byte < small.bytes.size(); ++byte) {
    const auto left = uint32_t(byte / 4 % small.width * factor);
    const auto top = uint32_t(byte / 4 / small.width * factor);
    uint32_t sum = 0;
    for (uint32_t y = top; y < top + factor; ++y) {
      for (uint32_t x = left; x < left + factor; ++x) {
        sum += picture.texel(std::min(x, picture.width - 1), std::min(y, picture.height - 1))[byte % 4];
      }
    }
    small.bytes[byte] = uint8_t(sum / (factor * factor));
  }
  return small;
}

// Marks are painted after shrinking, so that a single pixel still shows.
Picture markedThumbnail(const Picture& picture, const Comparison& comparison) {
  Picture marked = thumbnail(picture);
  for (size_t byte = 0; byte < marked.bytes.size(); byte += 4) {
    uint8_t* color = &marked.bytes[byte];
    std::memset(color, 32 + (color[0] + color[1] + color[2]) / 8, 3);
  }
  const uint32_t factor = shrinkFactor(picture);
  const auto paint = [&](PixelMatch match, const uint8_t* color) {
    for (size_t pixel = 0; pixel < comparison.pixels.size(); ++pixel) {
      if (comparison.pixels[pixel] != match) continue;
      std::memcpy(marked.texel(pixel % picture.width / factor, pixel / picture.width / factor), color, 4);
    }
  };
  paint(PixelMatch::MovedEdge, kMovedEdgeColor);
  paint(PixelMatch::Wrong, kWrongColor);
  return marked;
}

client::SheetCell differenceCell(const Picture& expected, const Picture& actual, const Strictness& strictness) {
  if (actual.bytes.empty()) return {.caption = "no frame"};
  if (actual.width != expected.width || actual.height != expected.height) {
    return {.caption = fmt::format("{}x{}, not {}x{}", actual.width, actual.height, expected.width, expected.height)};
  }
  const Comparison comparison = compareFrames(expected, actual, strictness);
  return {markedThumbnail(actual, comparison),
          comparison.identical ? "identical" : fmt::format("{} wrong pixels", comparison.wrong)};
}

std::string captionOf(const JudgedRun& run) {
  std::string caption = run.name;
  if (std::isdigit(caption.back())) caption += client::kDegreeSign;
  if (run.name == "0" || run.recording.frames.empty()) return caption;
  return caption + (preRotates(run.recording) ? " pre-rotated" : " composited");
}

}  // namespace

Picture drawSheet(const std::vector<JudgedRun>& runs, const Strictness& strictness) {
  const std::vector<SavedFrame>& upright = runs.front().recording.frames;
  size_t position = upright.size() - 1;
  for (const JudgedRun& run : runs) position = std::min(position, run.judgement.wrongFrame.value_or(position));

  const Picture expected = client::readPng(upright[position].path);
  client::SheetRow shown{fmt::format("Frame {}, as the person holding the device sees it", upright[position].number)};
  client::SheetRow differences{"Differences: red is wrong, yellow is an edge that moved"};
  for (const JudgedRun& run : runs) {
    const std::vector<SavedFrame>& frames = run.recording.frames;
    const Picture actual = position < frames.size() ? client::readPng(frames[position].path) : Picture{};
    const client::Verdict verdict = run.judgement.passes ? client::Verdict::Pass : client::Verdict::Fail;
    const bool isUpright = &run == &runs.front();
    shown.cells.push_back({thumbnail(actual), captionOf(run), isUpright ? client::Verdict::None : verdict});
    differences.cells.push_back(isUpright ? client::SheetCell{} : differenceCell(expected, actual, strictness));
  }
  if (std::ranges::all_of(runs, [](const JudgedRun& run) { return run.judgement.identical; })) {
    return client::contactSheet({shown});
  }
  return client::contactSheet({shown, differences});
}

}  // namespace swivel::sweep
