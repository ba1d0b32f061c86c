#include "tools/lib/reports/lettering.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>

namespace swivel::reports {

using client::Picture;

namespace {

// A glyph is its character, then strokes separated by spaces. A stroke is a run of xy digit pairs on a grid that
// is 6 wide and 8 high.
constexpr std::string_view kGlyphs[] = {
    "A083068 1555",
    "B0008 004051534404 445465675808",
    "C6150100107185867",
    "D00084866624000",
    "E60000868 0454",
    "F600008 0454",
    "G61501001071858676434",
    "H0008 6068 0464",
    "I1050 3038 1858",
    "J606758180706",
    "K0008 6005 2468",
    "L000868",
    "M0800356068",
    "N08006860",
    "O100107185867615010",
    "P08005061645505",
    "Q100107185867615010 4669",
    "R08005061635404 3468",
    "S615010010314546567581807",
    "T0060 3038",
    "U000718586760",
    "V003860",
    "W0018335860",
    "X0068 6008",
    "Y003460 3438",
    "Z00600868",
    "0201117284857514020",
    "1113038 1858",
    "201105061630868",
    "301105061635424 546567581807",
    "448400666",
    "56000045465675808",
    "650100107185867655404",
    "7006028",
    "8140301105061635414 1405071858676554",
    "918586761501001031464",
    "-1454",
    "+1454 3236",
    "=1353 1555",
    "/1850",
    ".2828",
    ",2819",
    ":2323 2828",
    "(40222648",
    ")20424628",
    "%0860 1111 5757",
    "^102031322313020110",
    "~052861",
    "*0167 6107",
};
constexpr float kGridHeight = 8;
constexpr float kAdvance = 8.6F;
constexpr float kStrokeRadius = 0.55F;

std::string_view strokesOf(char character) {
  for (const std::string_view glyph : kGlyphs) {
    if (glyph.front() == std::toupper(static_cast<unsigned char>(character))) return glyph.substr(1);
  }
  return {};
}

// `ends` is two digit pairs.
float distanceToSegment(std::string_view ends, float x, float y) {
  const float alongX = float(ends[2] - ends[0]);
  const float alongY = float(ends[3] - ends[1]);
  x -= float(ends[0] - '0');
  y -= float(ends[1] - '0');
  const float lengthSquared = std::max(alongX * alongX + alongY * alongY, 1.0F);
  const float share = std::clamp((x * alongX + y * alongY) / lengthSquared, 0.0F, 1.0F);
  return std::hypot(x - share * alongX, y - share * alongY);
}

float distanceToStrokes(std::string_view strokes, float x, float y) {
  float nearest = kGridHeight;
  while (strokes.size() >= 4) {
    nearest = std::min(nearest, distanceToSegment(strokes, x, y));
    strokes.remove_prefix(strokes.size() > 4 && strokes[4] == ' ' ? 5 : 2);
  }
  return nearest;
}

void drawGlyph(Picture& picture, std::string_view strokes, float left, float top, float scale, Color color) {
  const int right = std::min(int(left + 8 * scale), int(picture.width));
  const int bottom = std::min(int(top + 11 * scale), int(picture.height));
  for (int y = std::max(int(top - 2 * scale), 0); y < bottom; ++y) {
    for (int x = std::max(int(left - 2 * scale), 0); x < right; ++x) {
      const float distance = distanceToStrokes(strokes, (x + 0.5F - left) / scale, (y + 0.5F - top) / scale);
      const float coverage = std::clamp((kStrokeRadius - distance) * scale + 0.5F, 0.0F, 1.0F);
      uint8_t* channel = picture.texel(x, y);
      for (const uint8_t ink : {color.red, color.green, color.blue}) {
        *channel = uint8_t(std::lerp(float(*channel), float(ink), coverage));
        ++channel;
      }
    }
  }
}

}  // namespace

float textWidth(std::string_view text, float height) { return float(text.size()) * kAdvance * height / kGridHeight; }

void drawText(Picture& picture, std::string_view text, float left, float top, float height, Color color) {
  const float scale = height / kGridHeight;
  for (const char character : text) {
    drawGlyph(picture, strokesOf(character), left, top, scale, color);
    left += kAdvance * scale;
  }
}

}  // namespace swivel::reports
