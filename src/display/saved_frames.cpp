#include "display/saved_frames.hpp"

#include <fmt/core.h>

#include <atomic>
#include <cerrno>
#include <filesystem>
#include <mutex>

#include "base/log.hpp"
#include "base/os/file.hpp"
#include "image/png.hpp"

namespace swivel::display {
namespace {

void writeFile(const std::string& path, std::string_view bytes, bool append = false) {
  const os::File file(path, {.write = true, .append = append, .truncate = !append});
  if (!file || !file.write(bytes)) throw std::system_error(errno, std::generic_category(), "cannot write " + path);
}

void writePng(const std::string& path, const ComposedFrame& picture) {
  std::vector<uint8_t> rgb(picture.pixels.size() * 3);
  uint8_t* out = rgb.data();
  for (const uint32_t pixel : picture.pixels) {
    for (const int shift : {16, 8, 0}) *out++ = uint8_t(pixel >> shift);
  }
  const std::vector<std::byte> png = image::encodePng(picture.extent.width, picture.extent.height, rgb);
  writeFile(path, {reinterpret_cast<const char*>(png.data()), png.size()});
}

void addToIndex(const std::string& folder, const std::string& line) {
  static std::mutex mutex;
  static std::string startedFolder;
  const std::lock_guard lock(mutex);
  const bool isFirst = startedFolder != folder;
  const std::string text = isFirst ? "frame,orientation,pre_transform,image_width,image_height,file\n" + line : line;
  writeFile(folder + "/frames.csv", text, /*append=*/!isFirst);
  startedFolder = folder;
}

// Returns the file's name.
std::string addPicture(const std::string& folder, const Frame& frame, const ComposedFrame& picture) {
  std::string name = fmt::format("frame-{:04}.png", frame.number);
  std::filesystem::create_directories(folder);
  writePng(folder + "/" + name, picture);
  return name;
}

void logFailureOf(FunctionRef<void()> save) {
  try {
    save();
  } catch (const std::system_error& error) {
    static std::atomic<bool> reported = false;
    if (!reported.exchange(true)) log(LogLevel::Error, fmt::format("frames are not being saved: {}", error.what()));
  }
}

}  // namespace

void saveFrame(const std::string& folder, const Frame& frame, Rotation preTransform, NativeExtent imageExtent,
               const ComposedFrame& picture) {
  logFailureOf([&] {
    const std::string name = addPicture(folder, frame, picture);
    addToIndex(folder, fmt::format("{},{},{},{},{},{}\n", frame.number, frame.orientation.degrees(),
                                   preTransform.degrees(), imageExtent.width, imageExtent.height, name));
  });
}

void saveFrameAsDrawn(const std::string& folder, const Frame& frame, const ComposedFrame& picture) {
  logFailureOf([&] { addPicture(folder + "/as-drawn", frame, picture); });
}

}  // namespace swivel::display
