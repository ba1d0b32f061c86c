#include "tools/cli/sweep/sheet.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>

#include "tools/lib/reports/contact_sheet.hpp"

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
  paint(PixelMatch::Crowded, kWrongColor);
  paint(PixelMatch::Wrong, kWrongColor);
  return marked;
}

Picture readFrame(const std::string& path) { return path.empty() ? Picture{} : client::readPng(path); }

// It has no picture if the sizes differ.
reports::SheetCell differenceCell(const Picture& expected, const Picture& actual, const Strictness& strictness) {
  if (actual.bytes.empty() || actual.width != expected.width || actual.height != expected.height) return {};
  const Comparison comparison = compareFrames(expected, actual, strictness);
  if (comparison.identical) return {markedThumbnail(actual, comparison), "identical"};
  return {markedThumbnail(actual, comparison),
          comparison.wrong == 0 ? "the same" : fmt::format("{} pixels differ", comparison.wrong)};
}

void addRows(std::vector<reports::SheetRow>& rows, const std::vector<SheetEntry>& entries,
             const Strictness& strictness) {
  const Picture expected = readFrame(entries.front().frame.expected);
  reports::SheetRow shown{
      fmt::format("Frame {}, as the person holding the device sees it", entries.front().frame.number),
      {{thumbnail(expected), "upright"}}};
  reports::SheetRow differences{"Differences: red is wrong, yellow is an edge that moved", {{}}};
  bool allMatch = true;
  for (const SheetEntry& entry : entries) {
    const Picture actual = readFrame(entry.frame.actual);
    const bool passes = entry.failure.empty();
    shown.cells.push_back({thumbnail(actual), entry.caption, passes ? reports::Verdict::Pass : reports::Verdict::Fail});
    differences.cells.push_back(differenceCell(expected, actual, strictness));
    if (!passes) differences.cells.back().caption = entry.failure;
    allMatch = allMatch && passes && actual == expected;
  }
  rows.push_back(std::move(shown));
  if (!allMatch) rows.push_back(std::move(differences));
}

}  // namespace

Picture drawSheet(const std::vector<SheetEntry>& entries, const Strictness& strictness) {
  std::vector<std::vector<SheetEntry>> groups;
  for (const SheetEntry& entry : entries) {
    const auto group =
        std::ranges::find(groups, entry.frame.expected, [](const auto& it) { return it[0].frame.expected; });
    (group == groups.end() ? groups.emplace_back() : *group).push_back(entry);
  }
  const auto isFailure = [](const SheetEntry& entry) { return !entry.failure.empty(); };
  std::vector<reports::SheetRow> rows;
  for (const bool withFailures : {true, false}) {
    for (const std::vector<SheetEntry>& group : groups) {
      if (std::ranges::any_of(group, isFailure) == withFailures) addRows(rows, group, strictness);
    }
  }
  return reports::contactSheet(rows);
}

}  // namespace swivel::sweep
