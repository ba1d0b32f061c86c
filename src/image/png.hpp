// PNG files in memory. Failures throw std::runtime_error with the cause, or std::bad_alloc.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

struct spng_ctx;

namespace swivel::image {

enum class PngStyle : uint8_t {
  // Three bytes a pixel. Applications wait for these files, so speed counts for more than size.
  FastRgb,
  // Four bytes a pixel, with the default compression.
  CompactRgba,
};

// `pixels` is tightly packed rows.
std::vector<std::byte> encodePng(uint32_t width, uint32_t height, std::span<const uint8_t> pixels,
                                 PngStyle style = PngStyle::FastRgb);

// Takes any bytes, which must outlive it. Gamma and colour profiles are ignored.
class PngDecoder {
 public:
  struct Header {
    uint32_t width, height;
    int bitDepth;
    // Whether it has an alpha channel or, once it is decoded, a tRNS chunk.
    bool hasAlpha;
  };

  explicit PngDecoder(std::span<const std::byte> file);

  const Header& header() const { return header_; }
  // Call it once. Fills `rgba` with channels of 8 or 16 bits, and checks the rest of the file.
  void decode(std::span<std::byte> rgba, int channelBits);

 private:
  std::unique_ptr<spng_ctx, void (*)(spng_ctx*)> context_;
  Header header_{};
};

}  // namespace swivel::image
