#include <algorithm>
#include <cassert>
#include <cstdlib>
#include <cstring>
#include <vector>

#include "base/parallel.hpp"
#include "image/residency.hpp"
#include "transfer/copy_kernels.hpp"
#include "transfer/parts.hpp"

namespace swivel::transfer {
namespace {

// Large enough to hide the cost of handing a part to a worker.
constexpr size_t kSmallBytes = size_t{32} << 10;
constexpr size_t kPartBytes = size_t{256} << 10;

// Whole rows where they fit, since memory is fastest in long runs.
Size rowPart(Size whole, size_t texelBytes) {
  const size_t texels = kPartBytes / texelBytes;
  return {texels, std::max<size_t>(texels / whole.width, 1)};
}

// A strip as high as `unit`, and as many units long as still leaves a few parts for each worker.
Size stripPart(Size whole, Size unit, size_t texelBytes) {
  constexpr size_t kPartsPerWorker = 8;
  const size_t strips = divideRoundingUp(whole.height, unit.height) * whole.depth;
  const size_t partsPerStrip = divideRoundingUp(kPartsPerWorker * size_t(workerCount()), strips);
  const size_t width = std::max(whole.width / partsPerStrip, kPartBytes / unit.height / texelBytes);
  return {alignUp(width, unit.width), unit.height};
}

bool runsAcrossRows(const StridedView& view, uint32_t texelBytes) { return std::abs(view.xStep) != texelBytes; }

// Columns keep to a few rows of the source. That suits short vectors, and rows a whole number of pages apart, which
// map to the same sets of the caches.
bool rotatesInColumns(const Copy& whole, const Target& target) {
  constexpr ptrdiff_t kPageBytes = 4096;
  return 16 % whole.texelBytes == 0 && whole.to.rowsStartOnLines() &&
         (!hasLineWideVectors(target) || whole.from.xStep % kPageBytes == 0);
}

Size largestPart(const Copy& whole, const Target& target, bool stream) {
  const size_t texelBytes = whole.texelBytes;
  if (!runsAcrossRows(whole.from, texelBytes)) return rowPart(whole.size, texelBytes);
  if (stream && rotatesInColumns(whole, target)) {
    Size tile = columnTile(texelBytes);
    // Line-wide vectors make one sweep across, and a narrow one has fewer conflict misses.
    if (hasLineWideVectors(target)) tile.width = std::min(sweepBytes(texelBytes), 4 * kLineBytes) / texelBytes;
    return stripPart(whole.size.transposed(), tile.transposed(), texelBytes).transposed();
  }
  return stripPart(whole.size, {sweepBytes(texelBytes) / texelBytes, sweepRows(texelBytes, target)}, texelBytes);
}

// A 90-degree rotation gains more from cached stores on warm memory than it loses on cold. So it does not stream
// while both its sides can fit in the last-level cache.
bool streams(const Copy& whole, const Method& method) {
  const bool cachesWell = runsAcrossRows(whole.from, whole.texelBytes) && 4 % whole.texelBytes == 0;
  const size_t leeway = !cachesWell ? 1 : hasLineWideVectors(method.target) ? 3 : 4;
  return whole.size.count() * whole.texelBytes / leeway >= method.streamingBytes;
}

// A cached rotation waits for its lines, which the tiled kernel for short vectors prefetches better. Only one-byte
// texels have enough shuffles to gain more from wider vectors.
Target fastestTarget(const Copy& whole, const Target& widest, bool stream) {
  const bool prefersTiles =
      !stream && runsAcrossRows(whole.from, whole.texelBytes) && (whole.texelBytes == 2 || whole.texelBytes == 4);
  return prefersTiles ? widest.narrowedTo(kLineBytes / 2) : widest;
}

void prefetch(const ByteCopy& copy) {
  for (size_t offset = 0; offset < std::min(copy.from.size(), kPrefetchedCopyBytes); offset += kLineBytes) {
    __builtin_prefetch(&copy.from[offset]);
    __builtin_prefetch(copy.to + offset, 1);
  }
}

}  // namespace

Copy normalized(Copy copy) {
  const auto both = [&](StridedView (StridedView::*mirrored)(Size) const) {
    copy.from = (copy.from.*mirrored)(copy.size);
    copy.to = (copy.to.*mirrored)(copy.size);
  };
  if (runsAcrossRows(copy.to, copy.texelBytes)) {
    copy.from = copy.from.transposed();
    copy.to = copy.to.transposed();
    copy.size = copy.size.transposed();
  }
  if (copy.to.xStep < 0) both(&StridedView::mirroredX);
  if (copy.from.yStep < 0) both(&StridedView::mirroredY);
  return copy;
}

void run(const Copy& copy, const Method& method) {
  const size_t bytes = copy.size.count() * copy.texelBytes;
  if (bytes == 0) return;
  assert(!copy.swapRedBlue || copy.texelBytes == 4);
  const bool movesRows = copy.from.xStep == copy.texelBytes && copy.to.xStep == copy.texelBytes && !copy.swapRedBlue;
  // Choosing parts would take as long as such a copy.
  if (movesRows && bytes < std::min(kSmallBytes, method.streamingBytes) && copy.from.yStep >= 0 && copy.size.depth == 1)
    return kernelsFor<CopyKernels>(method.target.isa).copy(copy, false);
  const Copy whole = normalized(copy);
  const bool stream = streams(whole, method);
  const Target target = fastestTarget(whole, method.target, stream);
  const auto kernel = kernelsFor<CopyKernels>(target.isa).copy;
  forEachPart(whole.to, whole.size, largestPart(whole, target, stream), bytes, [&](const Part& part) {
    kernel({whole.from.from(part.x, part.y, part.z), whole.to.from(part.x, part.y, part.z), part.size, whole.texelBytes,
            whole.swapRedBlue},
           stream);
  });
}

void run(const CopyList& list, const Method& method) {
  // A part is a run of copies, or a piece of a long one.
  struct ListPart {
    std::span<const ByteCopy> copies;
    size_t offset;
  };
  std::vector<ListPart> parts;
  size_t bytes = 0;
  for (size_t first = 0, end = 0; first < list.copies.size(); first = end) {
    size_t partBytes = list.copies[end++].from.size();
    while (end < list.copies.size() && partBytes + list.copies[end].from.size() <= kPartBytes) {
      partBytes += list.copies[end++].from.size();
    }
    for (size_t offset = 0; offset < partBytes; offset += kPartBytes) {
      parts.push_back({list.copies.subspan(first, end - first), offset});
    }
    bytes += partBytes;
  }

  const auto stream = kernelsFor<CopyKernels>(method.target.isa).stream;
  const auto runPart = [&](size_t index, int) {
    const auto [copies, offset] = parts[index];
    if (bytes >= method.streamingBytes) return stream(copies, offset, kPartBytes);
    for (const ByteCopy& copy : copies) {
      const auto& [from, to] = copy;
      if (&copy != &copies.back()) prefetch((&copy)[1]);
      const size_t size = std::min(from.size() - offset, kPartBytes);
      std::memmove(to + offset, from.data() + offset, size);
    }
  };
  if (bytes >= kSmallestSharedCost) return parallelForRuns(parts.size(), runPart);
  for (size_t index = 0; index < parts.size(); ++index) runPart(index, 0);
}

void run(const Fill& fill, const Method& method) {
  assert(fill.to.xStep > 0 && size_t(fill.to.xStep) <= sizeof fill.texel);
  const size_t bytes = fill.size.count() * fill.to.xStep;
  if (bytes == 0) return;
  const auto kernel = kernelsFor<CopyKernels>(method.target.isa).fill;
  forEachPart(fill.to, fill.size, rowPart(fill.size, fill.to.xStep), bytes, [&](const Part& part) {
    kernel({fill.to.from(part.x, part.y, part.z), part.size, fill.texel}, bytes >= method.streamingBytes);
  });
}

void run(const SparseFill& fill, const Method& method) {
  const image::Surface& surface = fill.to;
  const NativeRect whole{0, 0, int32_t(surface.width), int32_t(surface.height)};
  for (uint32_t slice = 0; slice < surface.slices; ++slice) {
    image::forEachPart(surface, whole, slice, [&](NativeRect part, bool isHole) {
      if (isHole) return;
      const StridedView to = StridedView::of(surface.sliced(slice, 1)).from(part.left, part.top);
      run(Fill{to, {size_t(part.width()), size_t(part.height()), surface.samples}, fill.texel}, method);
    });
  }
}

}  // namespace swivel::transfer
