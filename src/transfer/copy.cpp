#include <algorithm>
#include <bit>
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

// As many sweeps as still leaves a few parts for each worker.
Size sweepPart(Size whole, size_t texelBytes) {
  constexpr size_t kPartsPerWorker = 8;
  const size_t bands = divideRoundingUp(whole.height, sweepRows(texelBytes)) * whole.depth;
  const size_t partsPerBand = divideRoundingUp(kPartsPerWorker * size_t(workerCount()), bands);
  const size_t width = std::max(whole.width / partsPerBand, kPartBytes / sweepRows(texelBytes) / texelBytes);
  return {alignUp(width, sweepBytes(texelBytes) / texelBytes), sweepRows(texelBytes)};
}

bool runsAcrossRows(const Picture& picture, uint32_t texelBytes) { return std::abs(picture.xStep) != texelBytes; }

// Where a store is a whole line, a quarter turn stays in the cache up to a larger size. It is then faster from warm
// memory and slower from cold, and closer to memcpy in the worse of the two.
bool streams(const Copy& whole, const Method& method) {
  const bool storesWholeLines =
      method.isa == Isa::Avx512 && std::has_single_bit(whole.texelBytes) && whole.texelBytes <= 16;
  const size_t leeway = storesWholeLines && runsAcrossRows(whole.from, whole.texelBytes) ? 3 : 1;
  return whole.size.count() * whole.texelBytes / leeway >= method.streamingBytes;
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
  const auto kernel = kernelsFor<CopyKernels>(method.isa).copy;
  const Size largest =
      (runsAcrossRows(whole.from, whole.texelBytes) ? sweepPart : rowPart)(whole.size, whole.texelBytes);
  const bool stream = streams(whole, method);
  forEachPart(whole.to, whole.size, largest, bytes, [&](const Part& part) {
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
