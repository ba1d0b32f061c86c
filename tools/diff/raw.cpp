#include "tools/diff/raw.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <charconv>
#include <stdexcept>

namespace swivel::diff {
namespace {

constexpr std::pair<std::string_view, VkFormat> kShortNames[] = {{"RGBA8", VK_FORMAT_R8G8B8A8_UNORM},
                                                                 {"BGRA8", VK_FORMAT_B8G8R8A8_UNORM},
                                                                 {"RGB8", VK_FORMAT_R8G8B8_UNORM},
                                                                 {"BGR8", VK_FORMAT_B8G8R8_UNORM},
                                                                 {"RG8", VK_FORMAT_R8G8_UNORM},
                                                                 {"RGB565", VK_FORMAT_R5G6B5_UNORM_PACK16},
                                                                 {"RGB10A2", VK_FORMAT_A2B10G10R10_UNORM_PACK32},
                                                                 {"RGBA16", VK_FORMAT_R16G16B16A16_UNORM},
                                                                 {"RGBA16F", VK_FORMAT_R16G16B16A16_SFLOAT},
                                                                 {"RGBA32F", VK_FORMAT_R32G32B32A32_SFLOAT},
                                                                 {"D24", VK_FORMAT_X8_D24_UNORM_PACK32}};

struct Layout {
  VkFormat format = VK_FORMAT_UNDEFINED;
  NativeExtent extent;
  // 0 for tightly packed rows.
  uint64_t givenPitch = 0;

  dump::Rows rows() const { return dump::Rows::of(format, extent); }
  uint64_t pitch() const { return givenPitch != 0 ? givenPitch : rows().bytes; }
  // The last row needs no padding.
  uint64_t leastBytes() const { return pitch() * (rows().count - 1) + rows().bytes; }
  uint64_t mostBytes() const { return pitch() * rows().count; }
  bool fits(uint64_t bytes) const { return pitch() >= rows().bytes && bytes >= leastBytes() && bytes <= mostBytes(); }
  std::string describe() const {
    return fmt::format("{} with a row pitch of {}", diff::describe(dump::Picture{&image::formatInfo(format), extent}),
                       pitch());
  }
};

template <typename T>
const T* flagFor(const std::vector<T>& values, size_t side) {
  return values.empty() ? nullptr : &values[std::min(side, values.size() - 1)];
}

NativeExtent parseSize(const std::string& text) {
  NativeExtent extent;
  const char* end = text.data() + text.size();
  const char* cross = std::from_chars(text.data(), end, extent.width).ptr;
  const bool isWhole =
      cross != end && (*cross == 'x' || *cross == 'X') && std::from_chars(cross + 1, end, extent.height).ptr == end;
  if (isWhole && std::min(extent.width, extent.height) >= 1 &&
      std::max(extent.width, extent.height) <= dump::kMaxSide) {
    return extent;
  }
  throw std::runtime_error(fmt::format("--size is \"{}\"; give a width and a height from 1 to {}, such as 1920x1080",
                                       dump::printable(text), dump::kMaxSide));
}

// The layouts that the file may have, the likeliest first.
std::vector<Layout> layoutsOf(const RawFlags& flags, size_t side, const Subject* other) {
  const std::string* format = flagFor(flags.formats, side);
  const std::string* size = flagFor(flags.sizes, side);
  const bool needsFormat = !format && (!other || other->isPng);
  if (needsFormat || (!size && !other)) {
    throw std::runtime_error(fmt::format("it is neither a dump nor a PNG; if it is raw memory, give {}",
                                         !needsFormat    ? "--size WxH"
                                         : size || other ? "--format"
                                                         : "--format and --size WxH"));
  }
  const int64_t* pitch = flagFor(flags.pitches, side);
  const Layout layout{format ? parseFormat(*format) : other->picture.format->format,
                      size ? parseSize(*size) : other->picture.extent, pitch ? uint64_t(*pitch) : 0};
  if (size) return {layout};
  // A board usually gives the whole image, of which a command may have written only a part.
  const NativeExtent turned{layout.extent.height, layout.extent.width};
  const NativeExtent whole = other->output && other->undone.isIdentity() ? other->output->whole : layout.extent;
  return {{layout.format, whole, layout.givenPitch}, layout, {layout.format, turned, layout.givenPitch}};
}

[[noreturn]] void refuseSize(const Layout& layout, uint64_t bytes, bool isExact) {
  const dump::Rows rows = layout.rows();
  if (layout.pitch() < rows.bytes) {
    throw std::runtime_error(fmt::format("--pitch is {}, but a row of {} texels takes {} bytes; the pitch counts bytes",
                                         layout.pitch(), layout.extent.width, rows.bytes));
  }
  if (bytes < layout.leastBytes()) {
    throw std::runtime_error(
        fmt::format("it is truncated, or --format, --size or --pitch is wrong: it has {} bytes, but {} needs {}", bytes,
                    layout.describe(), layout.leastBytes()));
  }
  const std::string padded =
      isExact && bytes % rows.count == 0 ? fmt::format("--pitch {}", bytes / rows.count) : "--pitch";
  throw std::runtime_error(fmt::format(
      "it is too large: it has {}{} bytes, but {} takes {}; check --format and --size, give {} if its rows are padded, "
      "or --offset 0 to ignore the rest",
      isExact ? "" : "at least ", bytes, layout.describe(), layout.mostBytes(), padded));
}

// Up to `limit` bytes from the offset on. The file may be a pipe.
std::vector<std::byte> readFrom(const dump::File& file, std::vector<std::byte> head, uint64_t offset, uint64_t limit) {
  if (limit > dump::kMaxOutputBytes + 1) {
    throw std::runtime_error(
        fmt::format("that size and pitch are too large: they take more than {} bytes", dump::kMaxOutputBytes));
  }
  if (file.size() && lseek(file.descriptor(), off_t(offset), SEEK_SET) >= 0) {
    head.clear();
    offset = 0;
  }
  file.read(offset + limit - std::min<uint64_t>(offset + limit, head.size()), head);
  head.erase(head.begin(), head.begin() + ptrdiff_t(std::min<uint64_t>(offset, head.size())));
  return head;
}

dump::Picture packed(const Layout& layout, std::vector<std::byte> bytes) {
  const dump::Rows rows = layout.rows();
  for (uint64_t row = 1; row < rows.count && layout.pitch() != rows.bytes; ++row) {
    std::copy_n(&bytes[row * layout.pitch()], rows.bytes, &bytes[row * rows.bytes]);
  }
  bytes.resize(rows.total());
  return {&image::formatInfo(layout.format), layout.extent, std::move(bytes)};
}

// To compare with a buffer.
dump::Picture readPlainBytes(const dump::File& file, std::vector<std::byte> head, const int64_t* offset,
                             uint64_t count) {
  std::vector<std::byte> bytes = readFrom(file, std::move(head), offset ? *offset : 0, count + 1);
  if (bytes.size() < count) {
    throw std::runtime_error(
        fmt::format("it is truncated: it has {} bytes, but the buffer has {}", bytes.size(), count));
  }
  if (bytes.size() > count && !offset) {
    throw std::runtime_error(
        fmt::format("it is too large: the buffer has {} bytes; give --offset to say where they start", count));
  }
  bytes.resize(count);
  return {.bytes = std::move(bytes)};
}

}  // namespace

VkFormat parseFormat(std::string name) {
  const std::string given = dump::printable(name);
  const auto upperCase = [](std::string text) {
    std::ranges::transform(text, text.begin(), [](unsigned char letter) { return char(std::toupper(letter)); });
    return text;
  };
  constexpr std::string_view kPrefix = "VK_FORMAT_";
  name = upperCase(name);
  if (name.starts_with(kPrefix)) name.erase(0, kPrefix.size());
  for (const auto& [shortName, format] : kShortNames) {
    if (name == shortName) return format;
  }
  for (const image::FormatInfo& format : image::knownFormats()) {
    const std::string known = upperCase(format.name).substr(kPrefix.size());
    if (known != name && known != name + "_UNORM" && !known.starts_with(name + "_PACK")) continue;
    if (format.planeCount == 1) return format.format;
    throw std::runtime_error(fmt::format("{} has {} planes; compare one at a time, such as the first with --format {}",
                                         known, format.planeCount,
                                         image::formatInfo(format.planeFormats[0]).name + kPrefix.size()));
  }
  throw std::runtime_error(fmt::format(
      "--format is \"{}\"; give a VkFormat such as B8G8R8A8_SRGB, or rgba8, bgra8, rgb8, rgb565, rgb10a2, rgba16f...",
      given));
}

Subject readRaw(const dump::File& file, std::vector<std::byte> head, const RawFlags& flags, size_t side,
                const Subject* other) {
  const std::string title = dump::printable(file.path());
  const int64_t* offset = flagFor(flags.offsets, side);
  if (other && !other->picture.format)
    return {title, readPlainBytes(file, std::move(head), offset, other->picture.bytes.size())};

  const std::vector<Layout> layouts = layoutsOf(flags, side, other);
  const uint64_t start = offset ? *offset : 0;
  const uint64_t limit = std::ranges::max(layouts, {}, &Layout::mostBytes).mostBytes() + 1;
  std::vector<std::byte> bytes = readFrom(file, std::move(head), start, limit);
  // With an offset the picture is a part of the file, which may go on after it.
  const auto layout = std::ranges::find_if(layouts, [&](const Layout& each) {
    return each.fits(offset ? std::min<uint64_t>(bytes.size(), each.mostBytes()) : bytes.size());
  });
  if (layout == layouts.end()) {
    const std::optional<uint64_t> size = file.size();
    refuseSize(layouts.front(), size ? *size - std::min(start, *size) : bytes.size(), size || bytes.size() < limit);
  }
  return {.title = title, .picture = packed(*layout, std::move(bytes)), .canBeReshaped = layout->givenPitch == 0};
}

}  // namespace swivel::diff
