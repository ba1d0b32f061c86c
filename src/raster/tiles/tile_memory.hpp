#pragma once

#include <vector>

#include "raster/frame.hpp"
#include "raster/tiles/tile_transfer.hpp"

namespace swivel::raster {

// Which load, resolve and store operations apply while a tile is processed.
struct TileVisit {
  uint32_t tile;
  // The pass's load operations have not yet been applied to it.
  bool first;
  // The pass ends with it, so targets are resolved.
  bool last;
  // Targets that need not be stored.
  TargetMask discarded;
  // The rest of the tile is left alone, for other threads to draw. Its edges are multiples of 16.
  TileRect part = {0, 0, kTileSize, kTileSize};
};

// A thread's copy of the current tile. A target is loaded only once something uses it, and stored only if it changed.
class TileMemory {
 public:
  void open(const Frame& frame, const TileVisit& visit);
  void close();

  std::byte* data() { return memory_.front().bytes.data(); }
  UprightPoint corner() const { return corner_; }
  uint32_t layer() const { return layer_; }
  // The part of the tile that is loaded and stored. It may be empty.
  TileRect area() const { return area_; }
  // The part of an upright rectangle that is in this tile.
  TileRect partOf(UprightRect rect) const;

  void use(TargetMask accessed, TargetMask written) {
    if (accessed & ~loaded_) load(accessed & ~loaded_);
    changed_ |= written;
  }
  // Those of the targets that use() would have to read from their images.
  TargetMask awaitingImage(TargetMask targets) const {
    return targets & ~loaded_ & ~(visit_.first ? frame_->cleared : 0);
  }
  // As use(), for targets whose whole area is about to be written.
  void replace(TargetMask targets);
  void clear(uint32_t target, UprightRect rect, const TexelBits& bits);

  // The targets that have non-resident texels here. Draws write those as any others, until clearHoles() or close().
  TargetMask withHoles() const { return withHoles_; }
  void clearHoles();

 private:
  enum class Holes : uint8_t { None, Some, All };
  struct alignas(kVectorBytes) Vector {
    std::array<std::byte, kVectorBytes> bytes;
  };

  NativeRect nativeArea() const;
  Holes holesIn(const image::Surface& surface) const;
  void clearHoles(const TileRegion& region, const image::Surface& surface);
  ImageRows rowsOf(const image::Surface& surface, uint32_t sample) const;
  bool suitsStreaming(const image::Surface& surface) const;
  void prefetch(const image::Surface& surface) const;
  void prepareToOverwrite(const image::Surface& surface) const;
  void store(const TileRegion& region, const image::Surface& surface, uint32_t sample, bool wasRead);
  void load(TargetMask targets);
  TargetMask neededResolves() const;
  void resolve(uint32_t target);
  TileTransfer transferOf(const TileRegion& region, const image::Surface& surface, uint32_t sample);

  const TileTransferKernels& kernels_ = activeKernels<TileTransferKernels>();
  std::vector<Vector> memory_;
  // Where rows are put together before they are streamed.
  std::vector<Vector> packed_;
  // How much of the memory is known to hold kNoPrimitive between tiles.
  uint32_t visibilityBytes_ = 0;
  const Frame* frame_ = nullptr;
  TileVisit visit_{};
  UprightPoint corner_;
  uint32_t layer_ = 0;
  TileRect area_;
  TargetMask loaded_ = 0;
  // Those of them that came from their images.
  TargetMask read_ = 0;
  TargetMask changed_ = 0;
  TargetMask withHoles_ = 0;
};

}  // namespace swivel::raster
