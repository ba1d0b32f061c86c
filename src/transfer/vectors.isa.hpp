// The widest integer vector of the CPU level being compiled, and whole cache lines of them.
#pragma once

#include <array>
#include <cstring>
#include <utility>
#include <xsimd/xsimd.hpp>

#include "base/target.hpp"
#include "transfer/strided_view.hpp"

namespace swivel::transfer {

using Vector = xsimd::batch<uint16_t>;
using Words = xsimd::batch<uint32_t>;
inline constexpr size_t kVectorBytes = sizeof(Vector);
inline constexpr size_t kVectorsPerLine = kLineBytes / kVectorBytes;
// Whether bytes and words can be shuffled in any order, as with all but SSE2.
inline constexpr bool kHasPermutes = targetOf(CompiledLevel::kLevel).permuteTableBytes != 0;
using Line = std::array<Vector, kVectorsPerLine>;

inline Vector loadVector(const void* from) { return Vector::load_unaligned(static_cast<const uint16_t*>(from)); }
inline void storeVector(void* to, Vector value) { value.store_unaligned(static_cast<uint16_t*>(to)); }

// `to` is aligned.
inline void streamVector(std::byte* to, Vector value) {
  xsimd::store_as(reinterpret_cast<uint16_t*>(to), value, xsimd::stream_mode());
}

// Makes streamed lines visible to other threads in order with later stores. On AArch64, releases order them too.
inline void finishStreaming() {
#if defined(__x86_64__)
  _mm_sfence();
#endif
}

// Into the second-level cache.
inline void prefetch(const std::byte* line) { __builtin_prefetch(line, 0, 2); }
// Into the first-level cache.
inline void prefetchNear(const std::byte* line) { __builtin_prefetch(line, 0, 3); }
inline void prefetchForWriting(const std::byte* line) { __builtin_prefetch(line, 1, 3); }

// Calls body(0) to body(count - 1) with no loop, so that arrays of vectors stay in registers.
template <size_t count, typename Body>
[[gnu::always_inline]] inline void unrolled(Body body) {
#pragma GCC unroll 16
  for (size_t index = 0; index < count; ++index) body(index);
}

// Byte i of the result is byte source(i) of `a` followed by `b`. The compiler finds the best instructions for any
// pattern, where xsimd's shuffle knows only a few.
template <size_t (*source)(size_t)>
inline Vector shuffleBytes(Vector a, Vector b) {
  using Bytes [[gnu::vector_size(kVectorBytes)]] = uint8_t;
  // In the lambda, GCC would check again that a private function is accessible.
  constexpr auto kSource = source;
  return [&]<size_t... i>(std::index_sequence<i...>) {
    return Vector(Vector::register_type(__builtin_shufflevector(Bytes(a.data), Bytes(b.data), kSource(i)...)));
  }(std::make_index_sequence<kVectorBytes>());
}

// One shuffle of words and one within lanes. On x86 the compiler would merge them, and find a far longer way to do
// both.
template <size_t (*first)(size_t), size_t (*second)(size_t)>
inline Vector shuffleInTwoSteps(Vector value) {
  Vector::register_type between = shuffleBytes<first>(value, value);
#if defined(__x86_64__)
  asm("" : "+v"(between));
#endif
  return shuffleBytes<second>(between, between);
}

template <size_t unit, size_t parity>
constexpr size_t alternateUnit(size_t byte) {
  return (byte / unit * 2 + parity) * unit + byte % unit;
}

// The even and the odd units of `unit` bytes, from `a` followed by `b`.
template <size_t unit>
inline std::array<Vector, 2> unzip(Vector a, Vector b) {
  return {shuffleBytes<alternateUnit<unit, 0>>(a, b), shuffleBytes<alternateUnit<unit, 1>>(a, b)};
}

// Word i of the result is word indices[i] of `low` followed by `high`. It is fast only with kHasPermutes. xsimd has no
// lookup in two registers, and none in a whole one of AVX2.
inline Vector permuteWords(Vector low, Vector high, Words indices) {
#if defined(__AVX512F__)
  return _mm512_permutex2var_epi32(low, indices, high);
#elif defined(__AVX2__)
  return _mm256_blendv_epi8(_mm256_permutevar8x32_epi32(low, indices), _mm256_permutevar8x32_epi32(high, indices),
                            _mm256_cmpgt_epi32(indices, Words(Words::size - 1)));
#else
  const auto from = [&](Vector table) {
    return xsimd::swizzle(xsimd::bitwise_cast<uint32_t>(table), indices & Words(Words::size - 1));
  };
  return xsimd::bitwise_cast<uint16_t>(xsimd::select(indices < Words(Words::size), from(low), from(high)));
#endif
}

inline size_t bytesToNextLine(const std::byte* address) { return -reinterpret_cast<uintptr_t>(address) % kLineBytes; }

inline Line loadLine(const std::byte* from) {
  Line line;
  unrolled<kVectorsPerLine>([&](size_t i) { line[i] = loadVector(from + i * kVectorBytes); });
  return line;
}

template <bool stream>
inline void storeLine(std::byte* to, const Line& line) {
  unrolled<kVectorsPerLine>([&](size_t i) {
    if constexpr (stream) {
      streamVector(to + i * kVectorBytes, line[i]);
    } else {
      storeVector(to + i * kVectorBytes, line[i]);
    }
  });
}

// Writes a row of at least one line, where lineAt(offset) gives the line that starts at any multiple of `unit`.
template <typename LineAt>
inline void writeRow(std::byte* row, size_t bytes, size_t unit, bool stream, LineAt lineAt) {
  const size_t head = bytesToNextLine(row);
  const size_t last = bytes - kLineBytes;
  if (!stream || head % unit != 0) {
    for (size_t offset = 0; offset < last; offset += kLineBytes) storeLine<false>(row + offset, lineAt(offset));
    return storeLine<false>(row + last, lineAt(last));
  }
  // The ends must not touch a streamed line, which would fetch it from memory.
  const auto writeEnd = [&](size_t lineOffset, size_t offset, size_t count) {
    const Line line = lineAt(lineOffset);
    std::memcpy(row + offset, reinterpret_cast<const std::byte*>(&line) + (offset - lineOffset), count);
  };
  if (head != 0) writeEnd(0, 0, head);
  size_t offset = head;
  for (; offset <= last; offset += kLineBytes) storeLine<true>(row + offset, lineAt(offset));
  if (offset < bytes) writeEnd(last, offset, bytes - offset);
}

}  // namespace swivel::transfer
