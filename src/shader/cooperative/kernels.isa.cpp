#include "shader/cooperative/kernels.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <type_traits>
#include <utility>

#include "base/lanes.isa.hpp"
#include "base/target.hpp"
#include "ir/exact_float.hpp"

namespace swivel::shader::cooperative {
namespace {

constexpr Target kTarget = targetOf(CompiledLevel::kLevel);

template <typename T, size_t count>
struct VectorOf {
  typedef T Type __attribute__((vector_size(count * sizeof(T))));  // NOLINT(modernize-use-using): GCC needs a typedef.
};
template <typename T, size_t count>
using Vector = typename VectorOf<T, count>::Type;

// Products

template <Factors factors>
using Word = std::conditional_t<factors == Factors::IntegerPairs, uint32_t, float>;

// xsimd has no such operation.
template <typename V>
[[gnu::always_inline]] inline V sumOfPairProducts(V a, V b) {
#if defined(__x86_64__)
  if constexpr (sizeof(V) == 64) return V(_mm512_madd_epi16(__m512i(a), __m512i(b)));
  if constexpr (sizeof(V) == 32) return V(_mm256_madd_epi16(__m256i(a), __m256i(b)));
  if constexpr (sizeof(V) == 16) return V(_mm_madd_epi16(__m128i(a), __m128i(b)));
#else
  const auto high = [](V pairs) { return V(Vector<int32_t, sizeof(V) / 4>(pairs) >> 16); };
  return high(a << 16) * high(b << 16) + high(a) * high(b);
#endif
}

template <Factors, typename V>
[[gnu::always_inline]] inline V multiplyAdd(uint32_t a, V b, V c) {
  return sumOfPairProducts(a + V{}, b) + c;
}

template <Factors factors, typename V>
[[gnu::always_inline]] inline V multiplyAdd(float a, V b, V c) {
  if constexpr (factors == Factors::ShortFloats) return a * b + c;
#if __has_builtin(__builtin_elementwise_fma)
  if constexpr (kTarget.hasFma) return __builtin_elementwise_fma(a - V{}, b, c);
#endif
  for (size_t lane = 0; lane < sizeof(V) / sizeof(float); ++lane)
    c[lane] = kTarget.hasFma ? std::fma(a, b[lane], c[lane]) : ir::exact::fma(a, b[lane], c[lane]);
  return c;
}

// One block of C stays in registers while k runs.
template <size_t rows, size_t columns, Factors factors, typename T = Word<factors>>
[[gnu::always_inline]] inline void multiplyBlock(const T* a, const T* b, T* c, size_t n, size_t k) {
  constexpr size_t kWidth = std::min(columns, kTarget.vectorBytes / sizeof(T));
  constexpr size_t kAcross = columns / kWidth;
  using V = Vector<T, kWidth>;
  const auto inC = [&](size_t i) { return c + i / kAcross * n + i % kAcross * kWidth; };
  V sums[rows * kAcross];
#pragma GCC unroll 16
  for (size_t i = 0; i < rows * kAcross; ++i) sums[i] = loadLanes<V>(inC(i));
#pragma GCC unroll 4
  for (size_t term = 0; term < k; ++term) {
#pragma GCC unroll 16
    for (size_t i = 0; i < rows * kAcross; ++i) {
      const auto factor = loadLanes<V>(b + term * n + i % kAcross * kWidth);
      sums[i] = multiplyAdd<factors>(a[i / kAcross * k + term], factor, sums[i]);
    }
  }
#pragma GCC unroll 16
  for (size_t i = 0; i < rows * kAcross; ++i) storeLanes(inC(i), sums[i]);
}

// The sums take half of the registers. `side` divides m and n.
template <size_t side, Factors factors, typename T = Word<factors>>
[[gnu::always_inline]] inline void multiplyBlocks(T* a, size_t m, size_t n, size_t k) {
  constexpr size_t kRows = std::min(side, kTarget.registerFileBytes() / 2 / (side * sizeof(T)));
  const T* const b = a + m * k;
  T* const c = a + m * k + k * n;
  for (size_t row = 0; row < m; row += kRows) {
    for (size_t column = 0; column < n; column += side)
      multiplyBlock<kRows, side, factors>(a + row * k, b + column, c + row * n + column, n, k);
  }
}

// The usual sizes are constants, so that an address is a register and a displacement.
template <Factors factors, typename T = Word<factors>>
[[gnu::always_inline]] inline void multiplyShape(T* operands, size_t m, size_t n, size_t k) {
  if (m == 16 && n == 16 && k == 16) return multiplyBlocks<16, factors>(operands, 16, 16, 16);
  if (m == 16 && n == 16 && k == 8) return multiplyBlocks<16, factors>(operands, 16, 16, 8);
  if (m % 16 == 0 && n % 16 == 0) return multiplyBlocks<16, factors>(operands, m, n, k);
  multiplyBlocks<kGranularity, factors>(operands, m, n, k);
}

void multiply(uint64_t operands, uint64_t shapeBits, uint64_t) {
  const auto [m, n, k, factors] = std::bit_cast<ProductShape>(shapeBits);
  if (factors == Factors::IntegerPairs)
    return multiplyShape<Factors::IntegerPairs>(reinterpret_cast<uint32_t*>(operands), m, n, k);
  if (!kTarget.hasFma && factors == Factors::ShortFloats)
    return multiplyShape<Factors::ShortFloats>(reinterpret_cast<float*>(operands), m, n, k);
  multiplyShape<Factors::Floats>(reinterpret_cast<float*>(operands), m, n, k);
}

// Transposition

// Within each group of 8 elements, takes `run` from a and `run` from b in turn, from the low or the high half.
template <size_t run, size_t half, typename V, size_t... i>
[[gnu::always_inline]] inline V zip(V a, V b, std::index_sequence<i...>) {
  return __builtin_shufflevector(
      a, b, (i / 8 * 8 + half * 4 + i % 8 / (2 * run) * run + i % run + i / run % 2 * sizeof...(i))...);
}

// Three of these, with runs of 1, 2 and 4, transpose each 8x8 block that lies across the vectors.
template <size_t run, size_t length, typename V>
[[gnu::always_inline]] inline void zipAll(V (&vectors)[8]) {
  V zipped[8];
#pragma GCC unroll 4
  for (size_t pair = 0; pair < 4; ++pair) {
    const size_t first = pair / run * 2 * run + pair % run;
    zipped[2 * pair] = zip<run, 0>(vectors[first], vectors[first + run], std::make_index_sequence<length>());
    zipped[2 * pair + 1] = zip<run, 1>(vectors[first], vectors[first + run], std::make_index_sequence<length>());
  }
  std::copy_n(zipped, 8, vectors);
}

// 8 elements of a line, and if `length` is 16, those of the eighth line after it.
template <typename T, size_t length>
[[gnu::always_inline]] inline Vector<T, length> loadPieces(const std::byte* from, size_t stride) {
  const auto first = loadLanes<Vector<T, 8>>(from);
  if constexpr (length == 8) {
    return first;
  } else {
    return __builtin_shufflevector(first, loadLanes<Vector<T, 8>>(from + 8 * stride), 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10,
                                   11, 12, 13, 14, 15);
  }
}

struct Transposition {
  std::byte* to;
  size_t toStride;
  const std::byte* from;
  size_t fromStride;
  // Of the source.
  size_t lines;
  size_t length;
};

// `height` lines at a time. Stores are then as wide as the loads that follow them, which lets the CPU forward them.
template <typename T, size_t height>
[[gnu::always_inline]] inline void transposeBlocks(const Transposition& job) {
  for (size_t line = 0; line < job.lines; line += height) {
    for (size_t along = 0; along < job.length; along += 8) {
      const std::byte* const from = job.from + line * job.fromStride + along * sizeof(T);
      std::byte* const to = job.to + along * job.toStride + line * sizeof(T);
      Vector<T, height> vectors[8];
#pragma GCC unroll 8
      for (size_t i = 0; i < 8; ++i) vectors[i] = loadPieces<T, height>(from + i * job.fromStride, job.fromStride);
      zipAll<1, height>(vectors);
      zipAll<2, height>(vectors);
      zipAll<4, height>(vectors);
#pragma GCC unroll 8
      for (size_t i = 0; i < 8; ++i) storeLanes(to + i * job.toStride, vectors[i]);
    }
  }
}

template <typename T>
[[gnu::always_inline]] inline void transposeAs(const Transposition& job) {
  if constexpr (16 * sizeof(T) <= kTarget.vectorBytes) {
    if (job.lines % 16 == 0) return transposeBlocks<T, 16>(job);
  }
  transposeBlocks<T, 8>(job);
}

template <bool loads>
void copyColumns(uint64_t rowsAddress, uint64_t columnsAddress, uint64_t layoutBits) {
  const auto layout = std::bit_cast<ColumnLayout>(layoutBits);
  auto* const dense = reinterpret_cast<std::byte*>(rowsAddress);
  auto* const strided = reinterpret_cast<std::byte*>(columnsAddress);
  const size_t rows = size_t{layout.rowBlocks} * kGranularity;
  const size_t columns = size_t{layout.columnBlocks} * kGranularity;
  const size_t rowBytes = columns * layout.componentBytes;
  const Transposition job = loads ? Transposition{dense, rowBytes, strided, layout.stride, columns, rows}
                                  : Transposition{strided, layout.stride, dense, rowBytes, rows, columns};
  switch (layout.componentBytes) {
    case 1: return transposeAs<uint8_t>(job);
    case 2: return transposeAs<uint16_t>(job);
    default: return transposeAs<uint32_t>(job);
  }
}

}  // namespace

template <>
MatrixKernels MatrixKernels::build(CompiledLevel) {
  return {multiply, copyColumns<true>, copyColumns<false>};
}

}  // namespace swivel::shader::cooperative
