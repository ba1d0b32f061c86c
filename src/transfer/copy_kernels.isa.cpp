#include "transfer/copy_kernels.hpp"

#include <algorithm>
#include <cstdlib>

#include "transfer/texel_moves.isa.hpp"
#include "transfer/transposition.isa.hpp"

namespace swivel::transfer {
namespace {

template <size_t unit>
constexpr size_t reversedUnit(size_t byte) {
  return kVectorBytes - unit - byte / unit * unit + byte % unit;
}

void copyRows(const StridedView from, const StridedView to, const Size size, bool stream) {
  for (size_t y = 0; y < size.height; ++y) copyRow(from.at(0, y), to.at(0, y), size.width * to.xStep, stream);
}

template <typename Texel, bool reversed>
Line lineOfRow(const std::byte* firstTexel, size_t offset) {
  Line line;
  unrolled<kVectorsPerLine>([&](size_t i) {
    const size_t along = offset + i * kVectorBytes;
    if constexpr (reversed) {
      const Vector texels = Texel::load(firstTexel + Texel::kBytes - along - kVectorBytes);
      line[i] = shuffleBytes<reversedUnit<Texel::kBytes>>(texels, texels);
    } else {
      line[i] = Texel::load(firstTexel + along);
    }
  });
  return line;
}

template <typename Texel, bool reversed>
void shuffleRows(const Copy& copy, bool stream) {
  const size_t bytes = copy.size.width * Texel::kBytes;
  if (bytes < kLineBytes) return copyEachTexel<Texel>(copy.from, copy.to, copy.size);
  for (size_t y = 0; y < copy.size.height; ++y) {
    const std::byte* from = copy.from.at(0, y);
    // Hardware prefetchers follow a row backward poorly, so the next one is prefetched in increasing order.
    const std::byte* next = copy.from.at(reversed ? copy.size.width - 1 : 0, std::min(y + 1, copy.size.height - 1));
    writeRow(copy.to.at(0, y), bytes, Texel::kBytes, stream, [&](size_t offset) {
      prefetch(next + offset);
      return lineOfRow<Texel, reversed>(from, offset);
    });
  }
}

// `to` has a line to spare.
template <typename Texel>
void reversePiece(const std::byte* firstTexel, std::byte* to, size_t width) {
  size_t x = 0;
  if constexpr (Texel::kMovesInVectors) {
    constexpr size_t kPerVector = kVectorBytes / Texel::kPaddedBytes;
    for (; x + kPerVector <= width; x += kPerVector) {
      const Vector texels = Texel::load(firstTexel - (x + kPerVector - 1) * Texel::kBytes);
      Texel::storePacked(to + x * Texel::kBytes, shuffleBytes<reversedUnit<Texel::kPaddedBytes>>(texels, texels));
    }
  } else {
    // A buffer may end with the first texel.
    Texel::copy(firstTexel, to);
#pragma GCC unroll 4
    for (x = 1; x < width; ++x) Texel::copyPadded(firstTexel - x * Texel::kBytes, to + x * Texel::kBytes);
  }
  for (; x < width; ++x) Texel::copy(firstTexel - x * Texel::kBytes, to + x * Texel::kBytes);
}

// For texels that straddle lanes. Each piece is reversed in the cache, then written out.
template <typename Texel>
void reverseRowsInPieces(const StridedView from, const StridedView to, const Size size, bool stream) {
  constexpr size_t kPieceWidth = Texel::kSweepBytes / Texel::kBytes;
  alignas(kLineBytes) std::byte piece[Texel::kSweepBytes + kLineBytes];
  for (size_t y = 0; y < size.height; ++y) {
    const std::byte* next = from.at(size.width - 1, std::min(y + 1, size.height - 1));
    for (size_t left = 0; left < size.width; left += kPieceWidth) {
      const size_t width = std::min(kPieceWidth, size.width - left);
      for (size_t offset = 0; offset < width * Texel::kBytes; offset += kLineBytes)
        prefetch(next + left * Texel::kBytes + offset);
      reversePiece<Texel>(from.at(left, y), piece, width);
      copyRow(piece, to.at(left, y), width * Texel::kBytes, stream);
    }
  }
}

template <typename Texel>
void copyTexels(const Copy& copy, bool stream) {
  if (std::abs(copy.from.xStep) != copy.to.xStep) return transpose<Texel>(copy.from, copy.to, copy.size, stream);
  if constexpr (Texel::kFitsLanes) {
    (copy.from.xStep > 0 ? shuffleRows<Texel, false> : shuffleRows<Texel, true>)(copy, stream);
  } else {
    reverseRowsInPieces<Texel>(copy.from, copy.to, copy.size, stream);
  }
}

template <size_t... sizes>
void copyTexelsOfSize(const Copy& copy, bool stream) {
  ((copy.texelBytes == sizes ? copyTexels<Texel<sizes>>(copy, stream) : void()), ...);
}

void copySlice(const Copy& copy, bool stream) {
  if (copy.swapRedBlue) {
    copyTexels<Texel<4, true>>(copy, stream);
  } else if (copy.from.xStep == copy.to.xStep) {
    copyRows(copy.from, copy.to, copy.size, stream);
  } else {
    copyTexelsOfSize<1, 2, 3, 4, 6, 8, 12, 16, 24, 32>(copy, stream);
  }
  if (stream) finishStreaming();
}

void streamCopies(std::span<const ByteCopy> copies, size_t offset, size_t longest) {
  // In shorter copies, the partial lines at the ends outweigh the whole ones.
  constexpr size_t kSmallestStreamed = 8 * kLineBytes;
  for (const ByteCopy& copy : copies) {
    if (&copy != &copies.back()) {
      const ByteCopy& next = (&copy)[1];
      for (size_t at = 0; at < std::min(next.from.size(), kPrefetchedCopyBytes); at += kLineBytes)
        prefetch(&next.from[at]);
    }
    const size_t size = std::min(copy.from.size() - offset, longest);
    copyRow(copy.from.data() + offset, copy.to + offset, size, size >= kSmallestStreamed);
  }
  finishStreaming();
}

void fillSlice(const Fill& fill, bool stream) {
  // Every size of texel divides the period.
  constexpr size_t kPeriod = 96;
  const auto texelBytes = size_t(fill.to.xStep);
  std::array<std::byte, kPeriod + kLineBytes> pattern;
  std::memcpy(pattern.data(), fill.texel.data(), texelBytes);
  for (size_t done = texelBytes; done < pattern.size(); done *= 2) {
    std::memcpy(&pattern[done], pattern.data(), std::min(done, pattern.size() - done));
  }
  const size_t bytes = fill.size.width * texelBytes;
  for (size_t y = 0; y < fill.size.height; ++y) {
    if (bytes < kLineBytes) {
      std::memcpy(fill.to.at(0, y), pattern.data(), bytes);
    } else {
      writeRow(fill.to.at(0, y), bytes, 1, stream, [&](size_t offset) { return loadLine(&pattern[offset % kPeriod]); });
    }
  }
  if (stream) finishStreaming();
}

}  // namespace

template <>
CopyKernels CopyKernels::build(CompiledLevel) {
  return {copySlice, streamCopies, fillSlice};
}

}  // namespace swivel::transfer
