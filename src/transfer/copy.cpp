#include <algorithm>
#include <cstdlib>

#include "base/parallel.hpp"
#include "transfer/copy_kernels.hpp"
#include "transfer/parts.hpp"

namespace swivel::transfer {
namespace {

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

bool runsAcrossRows(const Picture& picture, uint32_t texelBytes) { return std::abs(picture.xStep) != texelBytes; }

// Columns keep to a few rows of the source. That suits short vectors, and rows a whole number of pages apart, which
// crowd into the same sets of the caches.
bool turnsInColumns(const Copy& whole, Isa isa) {
  constexpr ptrdiff_t kPageBytes = 4096;
  return 16 % whole.texelBytes == 0 && whole.to.rowsStartOnLines() &&
         (isa != Isa::Avx512 || whole.from.xStep % kPageBytes == 0);
}

Size largestPart(const Copy& whole, Isa isa, bool stream) {
  const size_t texelBytes = whole.texelBytes;
  if (!runsAcrossRows(whole.from, texelBytes)) return rowPart(whole.size, texelBytes);
  if (stream && turnsInColumns(whole, isa)) {
    Size tile = columnTile(texelBytes);
    // AVX-512 makes one sweep across, and a narrow one crowds less.
    if (isa == Isa::Avx512) tile.width = std::min(sweepBytes(texelBytes), 4 * kLineBytes) / texelBytes;
    return stripPart(whole.size.transposed(), tile.transposed(), texelBytes).transposed();
  }
  return stripPart(whole.size, {sweepBytes(texelBytes) / texelBytes, sweepRows(texelBytes, isa)}, texelBytes);
}

// From warm memory, a quarter turn is up to twice as fast with cached stores, and from cold memory up to a third
// slower. So while both its sides can fit in a last-level cache it does not stream, and is closer to memcpy in the
// worse case.
bool streams(const Copy& whole, const Method& method) {
  const bool cachesWell = runsAcrossRows(whole.from, whole.texelBytes) && 4 % whole.texelBytes == 0;
  const size_t leeway = !cachesWell ? 1 : method.isa == Isa::Avx512 ? 3 : 4;
  return whole.size.count() * whole.texelBytes / leeway >= method.streamingBytes;
}

// A cached turn waits for its lines, and the tiles of AVX2's kernel fetch them better. Only texels of one byte have
// enough shuffles to gain more from wider vectors.
Isa fastestLevel(const Copy& whole, Isa highest, bool stream) {
  const bool prefersTiles =
      !stream && runsAcrossRows(whole.from, whole.texelBytes) && (whole.texelBytes == 2 || whole.texelBytes == 4);
  return prefersTiles ? std::min(highest, Isa::Avx2) : highest;
}

}  // namespace

Copy normalized(Copy copy) {
  const auto both = [&](Picture (Picture::*mirrored)(Size) const) {
    copy.from = (copy.from.*mirrored)(copy.size);
    copy.to = (copy.to.*mirrored)(copy.size);
  };
  if (runsAcrossRows(copy.to, copy.texelBytes)) {
    copy.from = copy.from.transposed();
    copy.to = copy.to.transposed();
    copy.size = copy.size.transposed();
  }
  if (copy.to.xStep < 0) both(&Picture::mirroredX);
  if (copy.from.yStep < 0) both(&Picture::mirroredY);
  return copy;
}

void run(const Copy& copy, const Method& method) {
  const size_t bytes = copy.size.count() * copy.texelBytes;
  if (bytes == 0) return;
  const Copy whole = normalized(copy);
  const bool stream = streams(whole, method);
  const Isa isa = fastestLevel(whole, method.isa, stream);
  const auto kernel = kernelsFor<CopyKernels>(isa).copy;
  forEachPart(whole.to, whole.size, largestPart(whole, isa, stream), bytes, [&](const Part& part) {
    kernel({whole.from.from(part.x, part.y, part.z), whole.to.from(part.x, part.y, part.z), part.size, whole.texelBytes,
            whole.swapRedBlue},
           stream);
  });
}

void run(const Fill& fill, const Method& method) {
  const size_t bytes = fill.size.count() * fill.to.xStep;
  if (bytes == 0) return;
  const auto kernel = kernelsFor<CopyKernels>(method.isa).fill;
  forEachPart(fill.to, fill.size, rowPart(fill.size, fill.to.xStep), bytes, [&](const Part& part) {
    kernel({fill.to.from(part.x, part.y, part.z), part.size, fill.texel}, bytes >= method.streamingBytes);
  });
}

}  // namespace swivel::transfer
