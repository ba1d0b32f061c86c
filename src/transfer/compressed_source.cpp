#include "transfer/compressed_source.hpp"

#include <algorithm>
#include <memory>

#include "image/decode.hpp"

namespace swivel::transfer {
namespace {

// A band starts its taps within this many source rows, which bounds its memory.
constexpr uint32_t kBandRows = 32;

// The source texels of the taps from `first` to `last`.
Span spanOf(const Blit& blit, uint32_t first, uint32_t last, uint32_t extent) {
  const int64_t bias = blit.cubic ? Taps::kCubicBias : 0;
  const auto clamped = [&](int64_t tap) { return uint32_t(std::clamp<int64_t>(tap - bias, 0, extent - 1)); };
  return {clamped(first), clamped(last + (blit.cubic ? 3 : 1)) - clamped(first) + 1};
}

void computeBand(const Blit& blit, BlitTile band, FunctionRef<void(const BlitTile&)> compute) {
  const Span columns =
      spanOf(blit, band.firstColumns[0], band.firstColumns[band.groups * kGroupTexels - 1], blit.from.width);
  const Span rows = spanOf(blit, band.firstRows[0], band.firstRows[band.rows - 1], blit.from.height);
  const image::FormatInfo& format = image::formatInfo(image::formatInfo(blit.from.format).decoded);
  // Rows keep their width, so that the taps stay as they are. Only the decoded part is touched.
  const size_t pitch = size_t{blit.from.width} * format.blockBytes;
  const size_t sliceBytes = rows.length * pitch;
  const auto texels = std::make_unique_for_overwrite<std::byte[]>(2 * sliceBytes + image::kReadSlack);
  const auto decode = [&](const std::byte* slice, std::byte* to) {
    image::Surface blocks = blit.from;
    blocks.data += slice - blocks.data;
    image::decodeTexels(blocks, columns.start, rows.start,
                        {.data = to + size_t{columns.start} * format.blockBytes,
                         .format = format.format,
                         .width = columns.length,
                         .height = rows.length,
                         .blockBytes = format.blockBytes,
                         .rowPitch = pitch});
    return to - rows.start * pitch;
  };
  const bool oneSlice = band.nextSlice == band.slice;
  band.slice = decode(band.slice, texels.get());
  band.nextSlice = oneSlice ? band.slice : decode(band.nextSlice, &texels[sliceBytes]);
  band.rowPitch = pitch;
  compute(band);
}

}  // namespace

void computeFromBlocks(const Blit& blit, const BlitTile& tile, FunctionRef<void(const BlitTile&)> compute) {
  BlitTile band = tile;
  for (const uint32_t* const end = tile.firstRows + tile.rows; band.firstRows != end;) {
    band.rows = uint32_t(std::lower_bound(band.firstRows, end, band.firstRows[0] + kBandRows) - band.firstRows);
    computeBand(blit, band, compute);
    band.firstRows += band.rows;
    band.rowWeights += band.rows;
    band.out += band.rows * band.outPitch;
  }
}

}  // namespace swivel::transfer
