// Blits and resolves compute one tile at a time in the cache, then copy it out, rotated if their destination is.
#include <algorithm>

#include "image/byte_unorm.hpp"
#include "transfer/compressed_source.hpp"
#include "transfer/copy_kernels.hpp"
#include "transfer/parts.hpp"
#include "transfer/routines.hpp"

namespace swivel::transfer {
namespace {

using image::FormatInfo;
using image::formatInfo;

// How many bytes could be copied in the time that one texel takes.
constexpr size_t kKernelCost = 16;
constexpr size_t kRoutineCost = 128;

struct Destination {
  StridedView view;
  Size size;
  uint32_t texelBytes = 0;
  bool swapRedBlue = false;
};

// `compute` fills the view that it is given with one part of the destination. It may write up to the end of a group.
void forEachTile(const Destination& to, size_t costPerTexel, const Method& method,
                 FunctionRef<void(const Part&, const StridedView&)> compute) {
  constexpr size_t kColumnBytes = 4 * kLineBytes;
  const Size largest{kLargestTileWidth, kColumnBytes / to.texelBytes};
  const bool stream = to.size.count() * to.texelBytes >= method.streamingBytes;
  const auto copy = kernelsFor<CopyKernels>(method.target.isa).copy;
  forEachPart(to.view, to.size, largest, to.size.count() * costPerTexel, [&](const Part& part) {
    alignas(kLineBytes) std::byte texels[(kLargestTileWidth + kLineBytes) * kColumnBytes];
    // An odd number of lines, so that a column spreads over the sets of the cache.
    const size_t pitch = alignUp(alignUp(part.size.width, kGroupTexels) * to.texelBytes, kLineBytes) | kLineBytes;
    const StridedView tile{texels, to.texelBytes, ptrdiff_t(pitch)};
    compute(part, tile);
    copy(normalized({tile, to.view.from(part.x, part.y, part.z), part.size, to.texelBytes, to.swapRedBlue}), stream);
  });
}

enum class Conversion : uint8_t { KeepsBytes, SwapsRedBlue, Recodes };

Conversion conversionBetween(const FormatInfo& from, const FormatInfo& to) {
  if (from.format == to.format) return Conversion::KeepsBytes;
  const auto isFourBytes = [](const FormatInfo& format) {
    return format.blockBytes == 4 && format.channels[3].bits == 8;
  };
  // Snorm has two encodings of -1, and a conversion keeps only one.
  if (!isFourBytes(from) || !isFourBytes(to) || from.numeric != to.numeric || from.numeric == image::Numeric::Snorm) {
    return Conversion::Recodes;
  }
  return from.channels[0].offset == to.channels[0].offset ? Conversion::KeepsBytes : Conversion::SwapsRedBlue;
}

bool scalesDepth(const Blit& blit) { return blit.region[2].length != blit.size.depth; }
bool scales(const Blit& blit) {
  return blit.region[0].length != blit.size.width || blit.region[1].length != blit.size.height || scalesDepth(blit);
}

// The format of the texels that kernels and routines read.
const FormatInfo& sourceFormatOf(const Blit& blit) {
  const FormatInfo& stored = formatInfo(blit.from.format);
  return stored.isCompressed() ? formatInfo(stored.decoded) : stored;
}

BlitKind kindOf(const Blit& blit) {
  const bool cubic = blit.cubic.has_value();
  const uint32_t axes = cubic ? 2 : !blit.linear || !scales(blit) ? 0 : scalesDepth(blit) ? 3 : 2;
  const size_t taps = cubic ? 4 : axes == 0 ? 1 : 2;
  // From the first texel that a group reads to its last.
  const size_t reach = divideRoundingUp((kGroupTexels - 1) * blit.region[0].length, blit.size.width) + taps;
  return {sourceFormatOf(blit).format,
          blit.toFormat,
          axes,
          windowVectorsFor(reach, sourceFormatOf(blit).blockBytes),
          cubic,
          blit.cubic.value_or(VK_CUBIC_FILTER_WEIGHTS_CATMULL_ROM_QCOM)};
}

void blitTiles(const Blit& blit, bool swapRedBlue, size_t costPerTexel, const Method& method,
               FunctionRef<void(const BlitTile&)> compute) {
  const uint32_t weightBits = kindOf(blit).weightBits();
  const auto tapsOf = [&](Span source, uint32_t extent, size_t count) {
    return blit.cubic ? Taps::cubic(source, count) : Taps(source, extent, count, weightBits);
  };
  const Taps columns = tapsOf(blit.region[0], blit.from.width, blit.size.width);
  const Taps rows = tapsOf(blit.region[1], blit.from.height, blit.size.height);
  const Taps slices(blit.region[2], blit.from.slices, blit.size.depth, weightBits);
  const Destination to{blit.to, blit.size, formatInfo(blit.toFormat).blockBytes, swapRedBlue};
  const auto fromSource = [&, isCompressed = formatInfo(blit.from.format).isCompressed()](const BlitTile& tile) {
    isCompressed ? computeFromBlocks(blit, tile, compute) : compute(tile);
  };
  forEachTile(to, costPerTexel, method, [&](const Part& part, const StridedView& tile) {
    const uint32_t slice = slices.first[part.z];
    fromSource({.slice = blit.from.at(0, 0, slice),
                .nextSlice = blit.from.at(0, 0, slice + std::min(slices.weight[part.z], 1U)),
                .rowPitch = blit.from.rowPitch,
                .firstColumns = &columns.first[part.x],
                .columnWeights = &columns.weight[part.x],
                .firstRows = &rows.first[part.y],
                .rowWeights = &rows.weight[part.y],
                .out = tile.data,
                .outPitch = uint64_t(tile.yStep),
                .groups = uint32_t(divideRoundingUp(part.size.width, kGroupTexels)),
                .rows = uint32_t(part.size.height),
                .sliceWeight = slices.weight[part.z],
                .lastColumn = blit.from.width - 1,
                .lastRow = blit.from.height - 1});
  });
}

// For a blit that keeps its encoding. Null if there is none.
auto filterFor(const BlitKind& kind, const FilterKernels& kernels) -> void (*)(const BlitTile&) {
  if (kind.filteredAxes != 2) return nullptr;
  if (kind.from == VK_FORMAT_R16G16B16A16_SFLOAT) return kernels.filterHalves;
  return kind.weightBits() == kByteWeightBits && formatInfo(kind.from).blockBytes == 4 ? kernels.filterBytes : nullptr;
}

// False if no kernel suits the blit.
bool runTuned(const Blit& blit, const Method& method) {
  const FormatInfo& from = sourceFormatOf(blit);
  const Conversion conversion = conversionBetween(from, formatInfo(blit.toFormat));
  if (conversion == Conversion::Recodes || blit.cubic) return false;
  const bool swapRedBlue = conversion == Conversion::SwapsRedBlue;
  const auto kernels = kernelsFor<FilterKernels>(method.target.isa);
  const BlitKind kind = kindOf(blit);
  if (!scales(blit) && from.format == blit.from.format) {
    const StridedView source =
        StridedView::of(blit.from).from(blit.region[0].start, blit.region[1].start, blit.region[2].start);
    run(Copy{source, blit.to, blit.size, from.blockBytes, swapRedBlue}, method);
  } else if (kind.filteredAxes == 0) {
    blitTiles(blit, swapRedBlue, kKernelCost, method,
              [&](const BlitTile& tile) { kernels.pick(tile, from.blockBytes); });
  } else if (const auto filter = filterFor(kind, kernels)) {
    blitTiles(blit, swapRedBlue, kKernelCost, method, [&](const BlitTile& tile) { filter(tile); });
  } else {
    return false;
  }
  return true;
}

// A routine's gathers would wait for memory one line at a time. One that loads windows prefetches for itself.
void prefetchSource(const BlitTile& tile, size_t texelBytes) {
  const size_t width = tile.groups * kGroupTexels;
  const size_t first = tile.firstColumns[0] * texelBytes;
  const size_t last = (tile.firstColumns[width - 1] + 1) * texelBytes;
  // A strong reduction skips whole lines.
  if (last - first > width * kLineBytes) return;
  uint32_t next = 0;
  for (size_t y = 0; y < tile.rows; ++y) {
    const uint32_t end = tile.firstRows[y] + (tile.rowWeights[y] == 0 ? 1 : 2);
    for (next = std::max(next, tile.firstRows[y]); next < end; ++next) {
      const std::byte* row = tile.slice + next * tile.rowPitch;
      for (size_t offset = first; offset < last; offset += kLineBytes) __builtin_prefetch(row + offset, 0, 2);
    }
  }
}

void resolveTiles(const Resolve& resolve, size_t costPerSample, const Method& method,
                  FunctionRef<void(const ResolveTile&)> compute) {
  const image::Surface& from = resolve.from;
  const Destination to{resolve.to, resolve.size, from.blockBytes};
  forEachTile(to, costPerSample * from.samples, method, [&](const Part& part, const StridedView& tile) {
    compute({.firstSample = from.at(uint32_t(part.x), uint32_t(part.y), uint32_t(part.z)),
             .rowPitch = from.rowPitch,
             .samplePitch = from.samplePitch,
             .out = tile.data,
             .outPitch = uint64_t(tile.yStep),
             .width = uint32_t(part.size.width),
             .rows = uint32_t(part.size.height)});
  });
}

}  // namespace

void run(const Blit& blit, const Method& method) {
  if (blit.size.count() == 0 || (method.tunedKernels && runTuned(blit, method))) return;
  const BlitKind kind = kindOf(blit);
  const jit::RoutinePtr routine = blitRoutine(kind);
  blitTiles(blit, false, kRoutineCost, method, [&](const BlitTile& tile) {
    if (kind.windowVectors == 0 && !blit.cubic) prefetchSource(tile, formatInfo(kind.from).blockBytes);
    routine->run({jit::argument(&tile)});
  });
}

void run(const Resolve& resolve, const Method& method) {
  const image::Surface& from = resolve.from;
  const FormatInfo& format = formatInfo(from.format);
  if (resolve.mode == VK_RESOLVE_MODE_SAMPLE_ZERO_BIT) {
    StridedView firstSamples = StridedView::of(from);
    firstSamples.zStep = ptrdiff_t(from.slicePitch);
    run(Copy{firstSamples, resolve.to, resolve.size, from.blockBytes}, method);
  } else if (method.tunedKernels && resolve.mode == VK_RESOLVE_MODE_AVERAGE_BIT && isByteUnorm(format)) {
    const auto average = kernelsFor<FilterKernels>(method.target.isa).averageBytes;
    resolveTiles(resolve, from.blockBytes, method,
                 [&](const ResolveTile& tile) { average(tile, from.blockBytes, from.samples); });
  } else {
    const jit::RoutinePtr routine = resolveRoutine(from.format, from.samples, resolve.mode);
    resolveTiles(resolve, kKernelCost, method, [&](const ResolveTile& tile) { routine->run({jit::argument(&tile)}); });
  }
}

}  // namespace swivel::transfer
