#pragma once

#include "tools/lib/client/picture.hpp"

namespace swivel::reports {

enum class Verdict : uint8_t { None, Pass, Fail };

struct SheetCell {
  // RGBA8, shown opaque. It may be empty.
  client::Picture picture;
  // See lettering.hpp for the characters.
  std::string caption;
  Verdict verdict = Verdict::None;
};

struct SheetRow {
  std::string title;
  std::vector<SheetCell> cells;
};

// Lays captioned pictures out in a grid.
client::Picture contactSheet(const std::vector<SheetRow>& rows);

}  // namespace swivel::reports
