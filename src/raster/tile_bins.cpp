#include "raster/tile_bins.hpp"

#include <algorithm>
#include <bit>
#include <functional>
#include <utility>

#include "base/prefetch.hpp"

namespace swivel::raster {
namespace {

// A power of two.
constexpr size_t kMostBins = 4096;
// What loading and storing a tile weighs, and what shading it does if it has any primitive.
constexpr uint32_t kEmptyWeight = 8;
constexpr uint32_t kShadedWeight = 64;
// Less than this in all is drawn before a worker could come.
constexpr uint64_t kLeastSharedWeight = 256;
constexpr uint64_t kMostBands = kTileSize / kBandRows;
// A piece should be at most this part of one worker's share.
constexpr uint64_t kPiecesPerWorker = 4;

void cutHeavy(std::vector<TilePiece>& pieces, uint64_t mostWeight, uint64_t mostBands) {
  std::vector<TilePiece> cut;
  cut.reserve(2 * pieces.size());
  for (TilePiece piece : pieces) {
    piece.bands = uint16_t(std::min(std::bit_ceil(divideRoundingUp<uint64_t>(piece.weight, mostWeight)), mostBands));
    piece.weight /= piece.bands;
    for (; piece.band < piece.bands; ++piece.band) cut.push_back(piece);
  }
  pieces.swap(cut);
}

}  // namespace

void TilePiece::collect(size_t endJob, std::vector<BinRun>& runs) const {
  runs.clear();
  std::array cursors = lists;
  for (bool any = true; std::exchange(any, false);) {
    for (const BinRun*& run : cursors) {
      if (!run) continue;
      __builtin_prefetch(run->primitives.data());
      if (run->job < endJob) runs.push_back(*run);
      any |= (run = run->next) != nullptr;
    }
  }
  // The latest came first.
  std::ranges::reverse(runs);
  std::ranges::sort(runs, {}, [](const BinRun& run) { return uint64_t{run.tile} << 32 | run.job; });
  for (size_t index = 0; index < runs.size(); ++index) {
    const bool goesOn = index + 1 < runs.size() && runs[index + 1].tile == runs[index].tile;
    runs[index].next = goesOn ? &runs[index + 1] : nullptr;
  }
}

void TileBins::resize(size_t tiles) {
  count_ = std::min(tiles, kMostBins);
  if (count_ <= capacity_) return;
  bins_ = std::make_unique<Bin[]>(count_);
  capacity_ = count_;
}

// Whatever tells take() that the jobs have ended also shows it these stores.
void TileBins::add(size_t job, std::span<BinRun> runs) {
  for (const BinRun& run : runs) prefetchToWrite(bins_.get(), run.tile % kMostBins * sizeof(Bin), 1);
  for (BinRun& run : runs) {
    // A layer that the pass lacks has no bins.
    if (run.tile % kMostBins >= count_) continue;
    Bin& bin = bins_[run.tile % kMostBins];
    run.job = uint32_t(job);
    run.next = bin.lists[job % TilePiece::kLists].exchange(&run, std::memory_order_relaxed);
    // It is only an estimate, so a lost update does no harm.
    bin.primitives.store(bin.primitives.load(std::memory_order_relaxed) + uint32_t(run.primitives.size()),
                         std::memory_order_relaxed);
  }
}

std::vector<TilePiece>& TileBins::take(bool evenIfEmpty) {
  pieces_.clear();
  for (uint32_t index = 0; index < count_; ++index) {
    Bin& bin = bins_[index];
    const uint32_t primitives = bin.primitives.load(std::memory_order_relaxed);
    if (primitives == 0) {
      if (evenIfEmpty) pieces_.push_back({.weight = kEmptyWeight, .bin = index});
      continue;
    }
    TilePiece& piece = pieces_.emplace_back(TilePiece{.weight = kShadedWeight + primitives, .bin = index});
    for (size_t list = 0; list < TilePiece::kLists; ++list) {
      piece.lists[list] = bin.lists[list].load(std::memory_order_relaxed);
      bin.lists[list].store(nullptr, std::memory_order_relaxed);
    }
    bin.primitives.store(0, std::memory_order_relaxed);
  }
  return pieces_;
}

bool balance(std::vector<TilePiece>& pieces, size_t workers, bool mayCut) {
  uint64_t total = 0;
  uint64_t heaviest = 0;
  for (const TilePiece& piece : pieces) {
    total += piece.weight;
    heaviest = std::max<uint64_t>(heaviest, piece.weight);
  }
  if (workers == 1 || total < kLeastSharedWeight) return false;
  const uint64_t mostWeight = std::max<uint64_t>(total / (kPiecesPerWorker * (workers - 1)), kEmptyWeight);
  const bool isUneven = heaviest * pieces.size() > 2 * total;
  if (mayCut && heaviest > mostWeight) cutHeavy(pieces, mostWeight, std::min(std::bit_floor(workers), kMostBands));
  // Otherwise neighbours stay together, since they share texels.
  if (!isUneven || 4 * heaviest < mostWeight) return false;
  const auto isHeavy = [&](const TilePiece& piece) { return 4 * piece.weight >= mostWeight; };
  const auto light = std::ranges::partition(pieces, isHeavy).begin();
  std::ranges::sort(pieces.begin(), light, std::greater(), &TilePiece::weight);
  return true;
}

TileRect bandOf(const TilePiece& piece, int32_t top, int32_t bottom) {
  const int32_t first = top / kBandRows;
  const int32_t count = divideRoundingUp(bottom, kBandRows) - first;
  const auto edge = [&](int32_t band) { return (first + count * band / piece.bands) * kBandRows; };
  return {0, edge(piece.band), kTileSize, edge(piece.band + 1)};
}

}  // namespace swivel::raster
