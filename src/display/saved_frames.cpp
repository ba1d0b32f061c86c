#include "display/saved_frames.hpp"

#include <fmt/core.h>
#include <spng.h>

#include <atomic>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <memory>
#include <mutex>

#include "base/log.hpp"

namespace swivel::display {
namespace {

// Runs `write` on the open file. It returns whether it succeeded.
void writeFile(const std::string& path, const char* mode, FunctionRef<bool(std::FILE*)> write) {
  std::FILE* file = std::fopen(path.c_str(), mode);
  const bool written = file && write(file);
  if (!file || std::fclose(file) != 0 || !written) {
    throw std::system_error(errno, std::generic_category(), "cannot write " + path);
  }
}

bool encodePng(std::FILE* file, const Picture& picture) {
  std::vector<uint8_t> rgb(picture.pixels.size() * 3);
  uint8_t* out = rgb.data();
  for (const uint32_t pixel : picture.pixels) {
    for (const int shift : {16, 8, 0}) *out++ = uint8_t(pixel >> shift);
  }
  const std::unique_ptr<spng_ctx, decltype(&spng_ctx_free)> encoder(spng_ctx_new(SPNG_CTX_ENCODER), spng_ctx_free);
  spng_ihdr header{.width = uint32_t(picture.extent.width),
                   .height = uint32_t(picture.extent.height),
                   .bit_depth = 8,
                   .color_type = SPNG_COLOR_TYPE_TRUECOLOR};
  // The application waits for this, so speed matters more than size.
  return encoder && spng_set_option(encoder.get(), SPNG_IMG_COMPRESSION_LEVEL, 1) == 0 &&
         spng_set_option(encoder.get(), SPNG_FILTER_CHOICE, SPNG_FILTER_CHOICE_UP) == 0 &&
         spng_set_png_file(encoder.get(), file) == 0 && spng_set_ihdr(encoder.get(), &header) == 0 &&
         spng_encode_image(encoder.get(), rgb.data(), rgb.size(), SPNG_FMT_PNG, SPNG_ENCODE_FINALIZE) == 0;
}

void addToIndex(const std::string& folder, const std::string& line) {
  static std::mutex mutex;
  static std::string startedFolder;
  const std::lock_guard lock(mutex);
  const bool isFirst = startedFolder != folder;
  const std::string text = isFirst ? "frame,orientation,pre_transform,image_width,image_height,file\n" + line : line;
  writeFile(folder + "/frames.csv", isFirst ? "we" : "ae",
            [&](std::FILE* file) { return std::fputs(text.c_str(), file) >= 0; });
  startedFolder = folder;
}

}  // namespace

void saveFrame(const std::string& folder, const Frame& frame, Rotation preTransform, NativeExtent imageExtent,
               const Picture& picture) {
  const std::string name = fmt::format("frame-{:04}.png", frame.number);
  try {
    std::filesystem::create_directories(folder);
    writeFile(folder + "/" + name, "wbe", [&](std::FILE* file) { return encodePng(file, picture); });
    addToIndex(folder, fmt::format("{},{},{},{},{},{}\n", frame.number, frame.orientation.degrees(),
                                   preTransform.degrees(), imageExtent.width, imageExtent.height, name));
  } catch (const std::system_error& error) {
    static std::atomic<bool> reported = false;
    if (!reported.exchange(true)) log(LogLevel::Error, fmt::format("frames are not being saved: {}", error.what()));
  }
}

}  // namespace swivel::display
