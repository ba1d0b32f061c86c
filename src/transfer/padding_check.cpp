// Video decoders give 10-bit values in the low bits of their words. Uploaded as R10X6, they lose most of their
// precision, since "X components are ignored when reading". Some other drivers read those bits, which hides the
// mistake.
#include <fmt/core.h>

#include <atomic>
#include <cstring>

#include "base/log.hpp"
#include "transfer/jobs.hpp"

namespace swivel::transfer {
namespace {

uint32_t bitsUsedIn(const std::byte* row, size_t bytes) {
  uint16_t used = 0;
  for (size_t at = 0; at < bytes; at += sizeof used) {
    uint16_t word = 0;
    std::memcpy(&word, row + at, sizeof word);
    used |= word;
  }
  return used;
}

}  // namespace

void run(const PaddingCheck& check, const Method&) {
  static std::atomic<bool> warned = false;
  if (warned) return;
  const image::FormatInfo& format = image::formatInfo(check.format);
  const uint32_t padding = paddingBitsOf(format);
  const uint32_t valueBits = 16 - padding;
  uint32_t used = 0;
  for (size_t row = 0; row < check.size.height * check.size.depth; ++row) {
    used |= bitsUsedIn(check.texels.at(0, row % check.size.height, row / check.size.height),
                       check.size.width * format.blockBytes);
    // Aligned values soon reach the top bits, whatever their padding holds.
    if (used >> valueBits != 0) return;
  }
  if (used % (1U << padding) == 0 || warned.exchange(true)) return;
  log(LogLevel::Warning,
      fmt::format("the data copied to a {} image has its {}-bit values in the low bits of each word, but that format "
                  "ignores the low {} bits, so precision is lost; shift the values left by {}, or use a 16-bit format",
                  format.name, valueBits, padding, padding));
}

}  // namespace swivel::transfer
