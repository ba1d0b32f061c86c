#include "image/astc.hpp"

#include <astcenc.h>
#include <dlfcn.h>

#include <algorithm>
#include <cstring>
#include <map>
#include <mutex>
#include <stdexcept>
#include <string>
#include <vector>

#include "base/cpu.hpp"
#include "base/parallel.hpp"

namespace swivel::image {
namespace {

// The library reads and writes packed rows only, so texels pass through a band of about this many.
constexpr size_t kBandTexels = size_t{1} << 18;
constexpr size_t kSmallestSharedBand = size_t{1} << 12;

// In halves, the library marks an illegal block with NaNs, where the LDR profile asks for magenta.
constexpr uint64_t kMagentaHalves = 0x3c00'3c00'0000'3c00;
bool isNan(uint64_t halves) { return (halves & 0x7fff) > 0x7c00; }

// Loaded on first use: most applications never need it, and all of them wait for the driver to load.
class Library {
 public:
  // The contexts are shared, so only one call runs at a time, on as many workers as it asks for.
  void decompress(const FormatInfo& format, std::span<const uint8_t> blocks, astcenc_image texels, size_t workers) {
    static constexpr astcenc_swizzle kRgba{ASTCENC_SWZ_R, ASTCENC_SWZ_G, ASTCENC_SWZ_B, ASTCENC_SWZ_A};
    const std::lock_guard lock(mutex_);
    astcenc_context* context = contextFor(format);
    parallelFor(workers, [&](size_t worker, int) {
      check(decompress_(context, blocks.data(), blocks.size(), &texels, &kRgba, unsigned(worker)));
    });
    check(reset_(context));
  }

 private:
  static void check(astcenc_error error) {
    if (error == ASTCENC_ERR_OUT_OF_MEM) throw std::bad_alloc();
    if (error != ASTCENC_SUCCESS) throw std::runtime_error("libastcenc failed with error " + std::to_string(error));
  }

  template <typename Function>
  Function* find(const char* name) const {
    void* symbol = handle_ ? dlsym(handle_, name) : nullptr;
    if (!symbol) throw std::runtime_error("ASTC images need " SWIVEL_ASTCENC_LIBRARY "; install it");
    return reinterpret_cast<Function*>(symbol);
  }

  astcenc_context* contextFor(const FormatInfo& format) {
    astcenc_context*& context = contexts_[format.format];
    if (context) return context;
    const ExactFloatScope exact;
    astcenc_config config;
    check(configure_(format.numeric == Numeric::Srgb ? ASTCENC_PRF_LDR_SRGB : ASTCENC_PRF_LDR, format.blockWidth,
                     format.blockHeight, 1, ASTCENC_PRE_FASTEST, ASTCENC_FLG_DECOMPRESS_ONLY, &config));
    check(allocate_(&config, unsigned(workerCount()), &context));
    return context;
  }

  void* handle_ = dlopen(SWIVEL_ASTCENC_LIBRARY, RTLD_NOW | RTLD_LOCAL);
  decltype(astcenc_config_init)* configure_ = find<decltype(astcenc_config_init)>("astcenc_config_init");
  decltype(astcenc_context_alloc)* allocate_ = find<decltype(astcenc_context_alloc)>("astcenc_context_alloc");
  decltype(astcenc_decompress_image)* decompress_ =
      find<decltype(astcenc_decompress_image)>("astcenc_decompress_image");
  decltype(astcenc_decompress_reset)* reset_ = find<decltype(astcenc_decompress_reset)>("astcenc_decompress_reset");
  std::mutex mutex_;
  std::map<VkFormat, astcenc_context*> contexts_;
};

Library& library() {
  // Never destroyed: a queue may still be working while the process exits.
  static Library& instance = *new Library;
  return instance;
}

void decodeBand(const Surface& from, const Surface& to, NativeRect blocks) {
  const FormatInfo& format = formatInfo(from.format);
  const size_t blockRowBytes = size_t(blocks.width()) * format.blockBytes;
  std::vector<uint8_t> packedBlocks(blockRowBytes * blocks.height());
  for (int32_t y = 0; y < blocks.height(); ++y) {
    std::memcpy(&packedBlocks[y * blockRowBytes], from.at(blocks.left, blocks.top + y), blockRowBytes);
  }

  const uint32_t left = blocks.left * format.blockWidth;
  const uint32_t top = blocks.top * format.blockHeight;
  const uint32_t width = std::min<uint32_t>(blocks.right * format.blockWidth, to.width) - left;
  const uint32_t height = std::min<uint32_t>(blocks.bottom * format.blockHeight, to.height) - top;
  const size_t rowBytes = size_t{width} * to.blockBytes;
  const bool halves = format.numeric != Numeric::Srgb;
  std::vector<uint64_t> texels(divideRoundingUp(rowBytes * height, sizeof(uint64_t)));
  void* slice = texels.data();
  library().decompress(format, packedBlocks, {width, height, 1, halves ? ASTCENC_TYPE_F16 : ASTCENC_TYPE_U8, &slice},
                       size_t{width} * height < kSmallestSharedBand ? 1 : workerCount());
  if (halves) std::replace_if(texels.begin(), texels.end(), isNan, kMagentaHalves);
  for (uint32_t y = 0; y < height; ++y) {
    std::memcpy(to.at(left, top + y), static_cast<std::byte*>(slice) + y * rowBytes, rowBytes);
  }
}

}  // namespace

void decodeAstc(const Surface& from, const Surface& to, NativeRect blocks) {
  const FormatInfo& format = formatInfo(from.format);
  const size_t rowTexels = size_t(blocks.width()) * format.blockWidth * format.blockHeight;
  const auto bandRows = int32_t(divideRoundingUp(kBandTexels, rowTexels));
  for (int32_t top = blocks.top; top < blocks.bottom; top += bandRows) {
    decodeBand(from, to, {blocks.left, top, blocks.right, std::min(top + bandRows, blocks.bottom)});
  }
}

}  // namespace swivel::image
