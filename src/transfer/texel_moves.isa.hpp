// Moves texels of one size between memory and vectors.
#pragma once

#include <bit>

#include "transfer/copy_kernels.hpp"
#include "transfer/vectors.isa.hpp"

namespace swivel::transfer {

// Shuffles are cheapest within the 16-byte lanes of a vector.
inline constexpr size_t kLaneBytes = 16;
inline constexpr size_t kLanesPerVector = kVectorBytes / kLaneBytes;
inline constexpr size_t kLanesPerLine = kLineBytes / kLaneBytes;

// What the kernels are specialised on. In a vector, a texel of three channels is padded with a fourth.
template <size_t bytes, bool swapRedBlue = false>
class Texel {
 public:
  static constexpr size_t kBytes = bytes;
  static constexpr size_t kPaddedBytes = std::bit_ceil(bytes);
  static constexpr size_t kPerLine = kLineBytes / kPaddedBytes;
  // CPUs without AVX-512 do better with less of a sweep staged at once.
  static constexpr size_t kSweepBytes = sweepBytes(bytes) / (bytes == 4 && kVectorsPerLine > 1 ? 2 : 1);
  static constexpr bool kFitsLanes = kLaneBytes % bytes == 0;
  // Padding takes a shuffle of bytes.
  static constexpr bool kMovesInVectors = kFitsLanes || (bytes < kLaneBytes && kHasPermutes);
  // The memory that one vector of texels takes.
  static constexpr size_t kPackedVectorBytes = kVectorBytes * bytes / kPaddedBytes;

  static void copy(const std::byte* from, std::byte* to) {
    std::memmove(to, from, bytes);
    if constexpr (swapRedBlue) std::swap(to[0], to[2]);
  }

  // One move instead of two. It reads and writes part of what follows.
  static void copyPadded(const std::byte* from, std::byte* to) { std::memcpy(to, from, kPaddedBytes); }

  static Vector load(const std::byte* from) {
    if constexpr (bytes != kPaddedBytes) {
      Vector packed(0);
      std::memcpy(&packed.data, from, kPackedVectorBytes);
      return shuffleInTwoSteps<spreadOverLanes, paddedInLane>(packed);
    } else {
      const Vector texels = loadVector(from);
      return swapRedBlue ? shuffleBytes<redBlueSwapped>(texels, texels) : texels;
    }
  }

  // Writes a whole vector, of which the first kPackedVectorBytes count.
  static void storePacked(std::byte* to, Vector texels) {
    storeVector(to, shuffleInTwoSteps<packedInLane, gatheredFromLanes>(texels));
  }

 private:
  static constexpr size_t redBlueSwapped(size_t byte) { return byte % 2 == 0 ? byte ^ 2 : byte; }

  // Padding gives each lane its twelve bytes, then spaces them out. Packing undoes that.
  static constexpr size_t kPackedLaneBytes = 12;
  static constexpr size_t spreadOverLanes(size_t byte) {
    return byte / kLaneBytes * kPackedLaneBytes + byte % kLaneBytes;
  }
  static constexpr size_t paddedInLane(size_t byte) {
    return byte - byte % kLaneBytes / kPaddedBytes * (kPaddedBytes - bytes);
  }
  static constexpr size_t packedInLane(size_t byte) {
    const size_t inLane = byte % kLaneBytes;
    return inLane < kPackedLaneBytes ? byte + inLane / bytes * (kPaddedBytes - bytes) : byte;
  }
  static constexpr size_t gatheredFromLanes(size_t byte) {
    return byte < kPackedVectorBytes ? byte / kPackedLaneBytes * kLaneBytes + byte % kPackedLaneBytes : byte;
  }
};

template <typename Texel>
void copyEachTexel(const StridedView from, const StridedView to, const Size size) {
  for (size_t y = 0; y < size.height; ++y) {
    for (size_t x = 0; x < size.width; ++x) Texel::copy(from.at(x, y), to.at(0, y) + x * Texel::kBytes);
  }
}

inline void copyRow(const std::byte* from, std::byte* to, size_t bytes, bool stream) {
  if (stream && bytes >= kLineBytes) {
    writeRow(to, bytes, 1, true, [&](size_t offset) { return loadLine(from + offset); });
  } else {
    std::memmove(to, from, bytes);
  }
}

}  // namespace swivel::transfer
