// A small stroke font for captions.
#pragma once

#include <string_view>

#include "tools/lib/client/picture.hpp"

namespace swivel::reports {

struct Color {
  uint8_t red, green, blue;
};

// Letters are drawn as capitals. Three characters stand for symbols; those that the font lacks leave a gap.
inline constexpr char kDegreeSign = '^';
inline constexpr char kTick = '~';
inline constexpr char kCross = '*';

float textWidth(std::string_view text, float height);

// Draws on an RGBA8 picture, clipped to it.
void drawText(client::Picture& picture, std::string_view text, float left, float top, float height, Color color);

}  // namespace swivel::reports
