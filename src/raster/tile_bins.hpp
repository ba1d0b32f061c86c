// The runs of a batch's jobs, by tile. Jobs add their own as they end, and a tile's thread puts them in order.
#pragma once

#include <array>
#include <atomic>
#include <memory>
#include <vector>

#include "raster/geometry/bins.hpp"

namespace swivel::raster {

// What one thread draws at a time: a bin's tiles, or a band of them.
struct TilePiece {
  // Several lists, so that the cache misses of walking them overlap.
  static constexpr size_t kLists = 4;

  // Copies the runs of the jobs before `endJob`, sorted by tile and then by job, and links those of each tile.
  void collect(size_t endJob, std::vector<BinRun>& runs) const;

  std::array<const BinRun*, kLists> lists{};
  // An estimate of its time, in primitives.
  uint32_t weight = 0;
  uint32_t bin = 0;
  uint16_t band = 0;
  uint16_t bands = 1;
};

class TileBins {
 public:
  // Call it while the bins are empty.
  void resize(size_t tiles);
  // Tiles that are this many apart share a bin.
  size_t count() const { return count_; }

  // Any thread may call it. The runs must last until they are drawn.
  void add(size_t job, std::span<BinRun> runs);
  // Empties the bins into pieces: those that hold something, or all. It lasts until the next call.
  std::vector<TilePiece>& take(bool evenIfEmpty);

 private:
  struct alignas(64) Bin {
    std::array<std::atomic<const BinRun*>, TilePiece::kLists> lists{};
    std::atomic<uint32_t> primitives = 0;
  };

  std::unique_ptr<Bin[]> bins_;
  size_t capacity_ = 0;
  size_t count_ = 0;
  std::vector<TilePiece> pieces_;
};

// Cuts pieces that would keep the other workers waiting into bands, if `mayCut`. Returns true if it has also put the
// heaviest first, so that they should start in this order.
bool balance(std::vector<TilePiece>& pieces, size_t workers, bool mayCut);

// A band of a tile's area, between multiples of kBandRows. It may be empty.
inline constexpr int32_t kBandRows = 16;
TileRect bandOf(const TilePiece& piece, int32_t top, int32_t bottom);

}  // namespace swivel::raster
