// The jobs that transfer commands are planned into. Jobs are checked when they are planned, not when they run.
#pragma once

#include <optional>
#include <span>
#include <variant>

#include "base/target.hpp"
#include "transfer/strided_view.hpp"

namespace swivel::transfer {

struct Copy {
  StridedView from;
  StridedView to;
  Size size;
  uint32_t texelBytes = 1;
  // Exchanges bytes 0 and 2 of four-byte texels.
  bool swapRedBlue = false;
};

struct ByteCopy {
  std::span<std::byte> from;
  std::byte* to = nullptr;
};

// Copies that do not overlap, so that the workers can share them however small each is.
struct CopyList {
  std::span<const ByteCopy> copies;
};

// `to` runs forward along rows, and its xStep is the size of a texel.
struct Fill {
  StridedView to;
  Size size;
  std::array<uint32_t, 8> texel{};
};

// Fills the resident texels of a partially resident surface.
struct SparseFill {
  image::Surface to;
  decltype(Fill::texel) texel{};
};

// The texels `start` to `start + length` of one axis of a blit's source.
struct Span {
  uint32_t start = 0;
  uint32_t length = 0;
};

// A blit is always computed upright and unmirrored: only `to` is rotated. That makes every rotation exact.
struct Blit {
  // Filtering clamps at its edges.
  image::Surface from;
  std::array<Span, 3> region;
  StridedView to;
  VkFormat toFormat = VK_FORMAT_UNDEFINED;
  Size size;
  bool linear = false;
  // Overrides `linear`. It filters within a slice only.
  std::optional<VkCubicFilterWeightsQCOM> cubic;
};

struct Resolve {
  // Its first texel is the region's.
  image::Surface from;
  StridedView to;
  Size size;
  // Not AVERAGE for integers.
  VkResolveModeFlagBits mode = VK_RESOLVE_MODE_AVERAGE_BIT;
};

// The unused low bits of each 16-bit word: 6 for R10X6 and its like, 4 for R12X4, and otherwise 0.
inline uint32_t paddingBitsOf(const image::FormatInfo& format) {
  const image::Channel red = format.channels[0];
  return (red.bits == 10 || red.bits == 12) && (red.offset + red.bits) % 16 == 0 ? 16U - red.bits : 0;
}

// Warns, once, of values that lie in the low bits of words whose format ignores those bits.
struct PaddingCheck {
  // Its rows run forward.
  StridedView texels;
  Size size;
  VkFormat format = VK_FORMAT_UNDEFINED;
};

using Job = std::variant<Copy, CopyList, Fill, SparseFill, Blit, Resolve, PaddingCheck>;

// How a job is carried out. No choice changes a byte of the result.
struct Method {
  Target target = activeTarget();
  // Without tuned kernels, every blit and resolve runs as a lane IR routine.
  bool tunedKernels = true;
  // A job that writes this much would only push useful data out of the caches, so it uses non-temporal stores.
  size_t streamingBytes = target.caches.lastLevelBytes / 8;
};

void run(const Copy& copy, const Method& method = {});
void run(const CopyList& list, const Method& method = {});
void run(const Fill& fill, const Method& method = {});
void run(const SparseFill& fill, const Method& method = {});
void run(const Blit& blit, const Method& method = {});
void run(const Resolve& resolve, const Method& method = {});
void run(const PaddingCheck& check, const Method& method = {});
void run(const Job& job, const Method& method = {});

}  // namespace swivel::transfer
