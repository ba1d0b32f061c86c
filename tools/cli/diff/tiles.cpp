#include "tools/cli/diff/tiles.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>
#include <set>

#include "base/function_ref.hpp"
#include "tools/lib/reports/text.hpp"

namespace swivel::diff {
namespace {

using dump::HostImage;

constexpr int32_t kLargestTile = 256;
constexpr int32_t kSmallestTile = 8;
constexpr std::array<NativePoint, 4> kWays{{{1, 0}, {-1, 0}, {0, 1}, {0, -1}}};

// What a tile would hold at a pixel, if it were missing or stale. `corner` is its first pixel.
using Filler = FunctionRef<const std::byte*(NativePoint at, NativePoint corner)>;

// The tiles of one size that have wrong pixels.
class WrongTiles {
 public:
  WrongTiles(const HostImage& b, const std::vector<reports::Mark>& marks, NativePoint origin, int32_t side)
      : b_(b), marks_(marks), origin_(origin), side_(side) {
    const NativeRect whole = NativeRect::of({}, b.extent);
    for (int32_t top = -(origin.y % side); top < whole.bottom; top += side) {
      for (int32_t left = -(origin.x % side); left < whole.right; left += side) {
        const NativeRect tile = NativeRect::of({left, top}, {side, side}).intersect(whole);
        if (!allOf(tile, [&](NativePoint at) { return !isWrong(at); })) tiles_.push_back(tile);
      }
    }
  }

  // Each holds nothing but the filler, and the picture goes on beyond their borders. A missing object would end at its
  // own outline instead.
  bool hold(Filler filler) const {
    const auto isFiller = [&](NativePoint at, const NativeRect& tile) {
      return std::memcmp(b_.texel(at), filler(at, {tile.left, tile.top}), b_.format->blockBytes) == 0;
    };
    const auto isFilled = [&](const NativeRect& tile) {
      return allOf(tile, [&](NativePoint at) { return isFiller(at, tile); });
    };
    if (!std::ranges::all_of(tiles_, isFilled)) return false;
    int64_t cuts = 0;
    forEachOutline(
        [&](NativePoint beyond, const NativeRect& tile) { cuts += !isIn(beyond, tile) && !isFiller(beyond, tile); });
    return cuts >= side_;
  }

  // Most of the outline of the wrong pixels runs along tiles' borders, and goes round a good part of each.
  bool boundTheDifference() const {
    int64_t all = 0;
    int64_t cuts = 0;
    int64_t wrong = 0;
    forEachOutline([&](NativePoint beyond, const NativeRect& tile) {
      ++all;
      cuts += !isIn(beyond, tile);
    });
    for (const NativeRect& tile : tiles_) allOf(tile, [&](NativePoint at) { return (wrong += isWrong(at)) >= 0; });
    return cuts >= 2 * int64_t{side_} && 2 * cuts >= all && 2 * wrong >= int64_t(tiles_.size()) * side_ * side_;
  }

  // Such as "2 tiles of 64x64, the first at (64, 0)".
  std::string describe() const {
    return fmt::format("{} of {}x{}, {}at ({}, {})", reports::counted(tiles_.size(), "tile"), side_, side_,
                       tiles_.size() == 1 ? "" : "the first ", origin_.x + tiles_[0].left, origin_.y + tiles_[0].top);
  }

 private:
  static bool isIn(NativePoint at, const NativeRect& tile) {
    return at.x >= tile.left && at.x < tile.right && at.y >= tile.top && at.y < tile.bottom;
  }
  template <typename Test>
  static bool allOf(const NativeRect& tile, Test test) {
    for (int32_t y = tile.top; y < tile.bottom; ++y) {
      for (int32_t x = tile.left; x < tile.right; ++x) {
        if (!test(NativePoint{x, y})) return false;
      }
    }
    return true;
  }
  bool isWrong(NativePoint at) const { return marks_[size_t(at.y) * b_.extent.width + at.x] == reports::Mark::Wrong; }

  // Visits each pixel that is not wrong, once for each wrong one beside it, with the tile of that.
  void forEachOutline(FunctionRef<void(NativePoint beyond, const NativeRect& tile)> visit) const {
    for (const NativeRect& tile : tiles_) {
      allOf(tile, [&](NativePoint at) {
        for (size_t way = 0; way < kWays.size() && isWrong(at); ++way) {
          const NativePoint beyond{at.x + kWays[way].x, at.y + kWays[way].y};
          if (isInside(beyond, b_.extent) && !isWrong(beyond)) visit(beyond, tile);
        }
        return true;
      });
    }
  }

  const HostImage& b_;
  const std::vector<reports::Mark>& marks_;
  NativePoint origin_;
  int32_t side_;
  std::vector<NativeRect> tiles_;
};

}  // namespace

std::vector<std::string> diagnoseTiles(const HostImage& b, const std::vector<reports::Mark>& marks, NativePoint origin,
                                       const std::vector<Subject>& earlier) {
  if (!earlier.empty() && earlier[0].picture.bytes == b.bytes)
    return {fmt::format("nothing was drawn: B is the same as {}", earlier[0].title)};
  std::vector<std::string> vague;
  for (int32_t side = kLargestTile; side >= kSmallestTile; side /= 2) {
    const WrongTiles tiles(b, marks, origin, side);
    for (const Subject& old : earlier) {
      if (tiles.hold([&](NativePoint at, NativePoint) { return old.picture.texel(at); }))
        return {fmt::format("stale in B: {}, unchanged since {}", tiles.describe(), old.title)};
    }
    if (tiles.hold([&](NativePoint, NativePoint corner) { return b.texel(corner); }))
      return {fmt::format("missing in B: {}, of one flat value; check binning and tile stores", tiles.describe())};
    if (vague.empty() && side > kSmallestTile && tiles.boundTheDifference())
      vague = {fmt::format("the difference ends at the borders of {}; they may be stale", tiles.describe())};
  }
  return vague;
}

}  // namespace swivel::diff
