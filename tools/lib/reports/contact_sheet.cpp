#include "tools/lib/reports/contact_sheet.hpp"

#include <algorithm>
#include <cstring>

#include "tools/lib/reports/lettering.hpp"

namespace swivel::reports {

using client::Picture;

namespace {

constexpr uint32_t kMargin = 28;
constexpr uint32_t kTextHeight = 16;
constexpr uint32_t kTitleBand = kTextHeight + 20;
constexpr uint32_t kCaptionBand = kTextHeight + 16;
constexpr uint8_t kBackground[] = {22, 25, 36, 255};
constexpr Color kTitleInk{150, 160, 186};
// By verdict.
constexpr Color kCaptionInks[] = {{236, 238, 245}, {110, 220, 150}, {255, 110, 110}};

std::string captionOf(const SheetCell& cell) {
  if (cell.verdict == Verdict::None) return cell.caption;
  return std::string{cell.verdict == Verdict::Pass ? kTick : kCross, ' '} + cell.caption;
}

uint32_t tallestIn(const SheetRow& row) {
  uint32_t height = 0;
  for (const SheetCell& cell : row.cells) height = std::max(height, cell.picture.height);
  return height;
}

uint32_t heightOf(const SheetRow& row) { return kTitleBand + tallestIn(row) + kCaptionBand + kMargin; }

void drawRow(Picture& sheet, const SheetRow& row, uint32_t top, uint32_t cellWidth) {
  drawText(sheet, row.title, kMargin, float(top), kTextHeight, kTitleInk);
  top += kTitleBand;
  const uint32_t height = tallestIn(row);
  uint32_t left = kMargin;
  for (const SheetCell& cell : row.cells) {
    paste(sheet, cell.picture, left + (cellWidth - cell.picture.width) / 2, top + (height - cell.picture.height) / 2);
    const std::string caption = captionOf(cell);
    drawText(sheet, caption, float(left) + (float(cellWidth) - textWidth(caption, kTextHeight)) / 2,
             float(top + height + kCaptionBand - kTextHeight), kTextHeight, kCaptionInks[size_t(cell.verdict)]);
    left += cellWidth + kMargin;
  }
}

}  // namespace

Picture contactSheet(const std::vector<SheetRow>& rows) {
  uint32_t cellWidth = 0;
  for (const SheetRow& row : rows) {
    for (const SheetCell& cell : row.cells) {
      cellWidth = std::max({cellWidth, cell.picture.width, uint32_t(textWidth(captionOf(cell), kTextHeight))});
    }
  }
  uint32_t width = 0;
  uint32_t height = kMargin;
  for (const SheetRow& row : rows) {
    width = std::max({width, kMargin + uint32_t(row.cells.size()) * (cellWidth + kMargin),
                      2 * kMargin + uint32_t(textWidth(row.title, kTextHeight))});
    height += heightOf(row);
  }

  Picture sheet{width, height};
  for (size_t byte = 0; byte < sheet.bytes.size(); byte += 4) std::memcpy(&sheet.bytes[byte], kBackground, 4);
  uint32_t top = kMargin;
  for (const SheetRow& row : rows) {
    drawRow(sheet, row, top, cellWidth);
    top += heightOf(row);
  }
  for (size_t alpha = 3; alpha < sheet.bytes.size(); alpha += 4) sheet.bytes[alpha] = 255;
  return sheet;
}

}  // namespace swivel::reports
