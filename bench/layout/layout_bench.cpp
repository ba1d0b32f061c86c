// Why optimal tiling is row-major: RGBA8 in padded rows against 4x4 blocks, on one thread. It needs AVX-512, where a
// block is one register and so has its best chance.
#include <fmt/core.h>
#include <immintrin.h>
#include <sys/mman.h>

#include <chrono>
#include <cstdlib>
#include <cstring>
#include <memory>

#include "transfer/copy_kernels.hpp"

namespace {

using namespace swivel;

using Ints [[gnu::vector_size(64)]] = int32_t;
using Halves [[gnu::vector_size(64)]] = uint16_t;
using Longs [[gnu::vector_size(64)]] = long long;

constexpr int kSide = 2048;
constexpr int kPitch = kSide + 16;
constexpr Ints kLaneX{0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3};
constexpr Ints kLaneY{0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3};

auto allocateTexels() {
  constexpr size_t kHugePage = size_t{2} << 20;
  constexpr size_t kBytes = alignUp(size_t{kPitch} * (kSide + 16) * 4, kHugePage);
  std::unique_ptr<uint32_t, void (*)(void*)> texels(static_cast<uint32_t*>(std::aligned_alloc(kHugePage, kBytes)),
                                                    std::free);
  madvise(texels.get(), kBytes, MADV_HUGEPAGE);
  std::memset(texels.get(), 0x5a, kBytes);
  return texels;
}

template <typename Body>
double bestMilliseconds(Body body) {
  double best = 1e9;
  for (int round = 0; round < 7; ++round) {
    const auto start = std::chrono::steady_clock::now();
    body();
    best = std::min(best, std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start).count());
  }
  return best;
}

// Uploads, turned 90 degrees

void turnToRows(uint32_t* from, uint32_t* to) {
  const transfer::StridedView buffer{reinterpret_cast<std::byte*>(from), 4, kSide * 4};
  const transfer::StridedView image{reinterpret_cast<std::byte*>(to), 4, kPitch * 4};
  const transfer::StridedView upright = image.upright(Rotation::quarterTurns(1), {kSide, kSide});
  for (size_t x = 0; x < kSide; x += transfer::sweepRows(4, activeTarget())) {
    const transfer::Copy band{
        buffer.from(x, 0), upright.from(x, 0), {transfer::sweepRows(4, activeTarget()), kSide}, 4};
    activeKernels<transfer::CopyKernels>().copy(normalized(band), true);
  }
}

template <typename Index>
Index blockedIndex(Index x, Index y) {
  return (y & ~3) * kPitch + (y & 3) * 4 + (x & ~3) * 4 + (x & 3);
}

__m512i loadFourRows(const uint32_t* texels, int pitch) {
  const auto row = [&](int y) {
    return _mm_loadu_si128(reinterpret_cast<const __m128i*>(texels + ptrdiff_t{y} * pitch));
  };
  return _mm512_inserti64x4(_mm512_castsi256_si512(_mm256_set_m128i(row(1), row(0))), _mm256_set_m128i(row(3), row(2)),
                            1);
}

void turnToBlocks(const uint32_t* from, uint32_t* to) {
  constexpr int kSweep = 8;
  for (int top = 0; top < kSide; top += kSweep) {
    for (int x = 0; x < kSide; x += 4) {
      for (int y = top; y < top + kSweep; y += 4) {
        __builtin_prefetch(from + ptrdiff_t{y + kSweep + x / 4 % 4} * kSide + x, 0, 2);
        const __m512i block = loadFourRows(from + ptrdiff_t{y} * kSide + x, kSide);
        _mm512_stream_si512(reinterpret_cast<__m512i*>(to + blockedIndex(kSide - 4 - y, x)),
                            _mm512_permutexvar_epi32(__m512i((3 - kLaneX) * 4 + kLaneY), block));
      }
    }
  }
  _mm_sfence();
}

// The four texels of a bilinear sample, for each of 16 lanes

using Corners = std::array<Longs, 4>;

Corners gatherBlocked(const uint32_t* texels, Ints x, Ints y) {
  const auto at = [&](Ints u, Ints v) { return _mm512_i32gather_epi32(__m512i(blockedIndex(u, v)), texels, 4); };
  return {at(x, y), at(x + 1, y), at(x, y + 1), at(x + 1, y + 1)};
}

// Neighbours in a row come in one 64-bit load.
Corners gatherPairs(const uint32_t* texels, Ints x, Ints y) {
  const auto index = __m512i(y * kPitch + x);
  const Ints evens = (kLaneY * 4 + kLaneX) * 2;
  Corners corners;
  for (size_t row = 0; row < 2; ++row) {
    const __m512i low = _mm512_i32gather_epi64(_mm512_castsi512_si256(index), texels + row * kPitch, 4);
    const __m512i high = _mm512_i32gather_epi64(_mm512_extracti64x4_epi64(index, 1), texels + row * kPitch, 4);
    corners[2 * row] = _mm512_permutex2var_epi32(low, __m512i(evens), high);
    corners[2 * row + 1] = _mm512_permutex2var_epi32(low, __m512i(evens + 1), high);
  }
  return corners;
}

// Picks from 64 texels in registers.
Corners pickCorners(const Corners& window, Ints x, Ints y, Ints (*indexOf)(Ints, Ints)) {
  const auto at = [&](Ints u, Ints v) {
    const auto index = __m512i(indexOf(u, v));
    return _mm512_mask_blend_epi32(_mm512_test_epi32_mask(index, _mm512_set1_epi32(32)),
                                   _mm512_permutex2var_epi32(window[0], index, window[1]),
                                   _mm512_permutex2var_epi32(window[2], index, window[3]));
  };
  return {at(x, y), at(x + 1, y), at(x, y + 1), at(x + 1, y + 1)};
}

bool fitsWindow(Ints x, Ints y) {
  return _mm512_cmpge_epu32_mask(_mm512_max_epu32(__m512i(x), __m512i(y)), _mm512_set1_epi32(7)) == 0;
}

// An 8x8 window can start at any texel in rows, but only at every fourth in blocks.
Corners windowOfRows(const uint32_t* texels, Ints x, Ints y) {
  if (!fitsWindow(x - x[0], y - y[0])) return gatherPairs(texels, x, y);
  const auto row = [&](int v) {
    return _mm256_loadu_si256(reinterpret_cast<const __m256i*>(texels + ptrdiff_t{y[0] + v} * kPitch + x[0]));
  };
  const auto rows = [&](int v) { return _mm512_inserti64x4(_mm512_castsi256_si512(row(v)), row(v + 1), 1); };
  return pickCorners({rows(0), rows(2), rows(4), rows(6)}, x - x[0], y - y[0],
                     [](Ints u, Ints v) { return v * 8 + u; });
}

Corners windowOfBlocks(const uint32_t* texels, Ints x, Ints y) {
  const int left = x[0] & ~3;
  const int top = y[0] & ~3;
  if (!fitsWindow(x - left, y - top)) return gatherBlocked(texels, x, y);
  const auto block = [&](int u, int v) { return _mm512_load_si512(texels + blockedIndex(left + u, top + v)); };
  return pickCorners({block(0, 0), block(4, 0), block(0, 4), block(4, 4)}, x - left, y - top,
                     [](Ints u, Ints v) { return (v & 4) * 8 + (u & 4) * 4 + (v & 3) * 4 + (u & 3); });
}

__m512i mix(__m512i a, __m512i b, Ints position) {
  const auto weight = Halves((position & 255) * 0x10001);
  const auto channels = [&](int shift) {
    const Halves low = Halves(a) >> shift & 255;
    return ((low << 8) + ((Halves(b) >> shift & 255) - low) * weight) >> 8 << shift;
  };
  return __m512i(channels(0) | channels(8));
}

// Steps through the texture for one pixel along x and along y, in 256ths of a texel.
struct Mapping {
  const char* label;
  int ux, vx, uy, vy;
};

// Nanoseconds for each 4x4 block of a 1024x1024 picture that is drawn in 64x64 tiles.
template <Corners (*fetch)(const uint32_t*, Ints, Ints)>
double timeSampling(const uint32_t* texels, const Mapping& map) {
  constexpr int kBlocks = 256 * 256;
  return 1e6 / kBlocks * bestMilliseconds([&] {
           for (int block = 0; block < kBlocks; ++block) {
             const Ints x = (block >> 8 & 15) * 64 + (block & 15) * 4 + kLaneX;
             const Ints y = (block >> 12) * 64 + (block >> 4 & 15) * 4 + kLaneY;
             const Ints u = x * map.ux + y * map.uy + 77;
             const Ints v = x * map.vx + y * map.vy + 33;
             const Corners corners = fetch(texels, u >> 8, v >> 8);
             const __m512i color = mix(mix(corners[0], corners[1], u), mix(corners[2], corners[3], u), v);
             asm volatile("" : : "v"(color));
           }
         });
}

[[gnu::noinline]] void printTables() {
  const auto from = allocateTexels();
  const auto to = allocateTexels();
  fmt::print("Upload of {0}x{0} turned 90 degrees, ms: rows {1:.2f}, blocks {2:.2f}\n\n", kSide,
             bestMilliseconds([&] { turnToRows(from.get(), to.get()); }),
             bestMilliseconds([&] { turnToBlocks(from.get(), to.get()); }));
  fmt::print("{:<28}{:>14}{:>14}{:>16}{:>16}\n", "Bilinear, ns for 16 lanes", "rows: pairs", "rows: window",
             "blocks: gather", "blocks: window");
  for (const Mapping& map :
       {Mapping{"along rows, scale 0.6", 154, 0, 0, 154}, Mapping{"across rows, scale 0.6", 0, 154, 154, 0},
        Mapping{"along rows, scale 1.1", 282, 0, 0, 282}, Mapping{"across rows, scale 1.1", 0, 282, 282, 0},
        Mapping{"along rows, scale 1.9", 486, 0, 0, 486}, Mapping{"across rows, scale 1.9", 0, 486, 486, 0}}) {
    fmt::print("{:<28}{:>14.1f}{:>14.1f}{:>16.1f}{:>16.1f}\n", map.label, timeSampling<gatherPairs>(to.get(), map),
               timeSampling<windowOfRows>(to.get(), map), timeSampling<gatherBlocked>(to.get(), map),
               timeSampling<windowOfBlocks>(to.get(), map));
  }
}

}  // namespace

int main() {
  if (supportedIsa() != Isa::Avx512) {
    std::fputs("layout_bench needs a CPU with AVX-512.\n", stderr);
    return 2;
  }
  printTables();
}
