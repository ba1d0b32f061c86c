#include "tools/cli/diff/raw.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <stdexcept>

#include "tools/cli/diff/format_names.hpp"

namespace swivel::diff {
namespace {

struct Layout {
  const image::FormatInfo* format = nullptr;
  NativeExtent extent;
  // 0 for tightly packed rows.
  uint64_t givenPitch = 0;
  bool strideCountsTexels = false;

  dump::Rows rows() const { return dump::Rows::of(format->format, extent); }
  uint64_t pitch() const { return givenPitch != 0 ? givenPitch : rows().bytes; }
  // The last row needs no padding.
  uint64_t leastBytes() const { return pitch() * (rows().count - 1) + rows().bytes; }
  uint64_t mostBytes() const { return pitch() * rows().count; }
  bool fits(uint64_t bytes) const { return pitch() >= rows().bytes && bytes >= leastBytes() && bytes <= mostBytes(); }
  std::string describe() const {
    return fmt::format("{} with a row pitch of {}", diff::describe(dump::HostImage{format, extent}), pitch());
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

// The flag's, or else the other side's. Throws if the flags leave the format or the size open.
NamedFormat formatOf(const RawFlags& flags, size_t side, const Subject* other) {
  const std::string* format = flagFor(flags.formats, side);
  const bool needsFormat = !format && (!other || other->isPictureFile);
  const bool needsSize = flags.sizes.empty() && !other;
  if (needsFormat || needsSize) {
    throw std::runtime_error(fmt::format("it is neither a dump nor a picture file; if it is raw memory, give {}",
                                         !needsFormat ? "--size WxH"
                                         : !needsSize ? "--format"
                                                      : "--format and --size WxH"));
  }
  return format ? parseFormat(*format) : NamedFormat{other->picture.format};
}

std::vector<NativeExtent> extentsOf(const RawFlags& flags, size_t side, const Subject* other) {
  if (const std::string* size = flagFor(flags.sizes, side)) return {parseSize(*size)};
  // A board usually gives the whole image, of which a command may have written only a part.
  const NativeExtent extent = other->picture.extent;
  const NativeExtent whole = other->output && other->undone.isIdentity() ? other->output->whole : extent;
  return {whole, extent, {extent.height, extent.width}};
}

// The layouts that the file may have, the likeliest first.
std::vector<Layout> layoutsOf(const image::FormatInfo& format, const RawFlags& flags, size_t side,
                              const Subject* other) {
  const int64_t* stride = flagFor(flags.strides, side);
  const int64_t* pitch = stride ? stride : flagFor(flags.pitches, side);
  std::vector<Layout> layouts;
  for (const NativeExtent extent : extentsOf(flags, side, other)) {
    const Layout inBytes{&format, extent, pitch ? uint64_t(*pitch) : 0};
    const bool canCountTexels = stride && *stride >= extent.width && *stride <= dump::kMaxSide;
    if (!canCountTexels || inBytes.pitch() >= inBytes.rows().bytes) layouts.push_back(inBytes);
    if (canCountTexels)
      layouts.push_back({&format, extent, dump::Rows::of(format.format, {int32_t(*stride), 1}).bytes, true});
  }
  return layouts;
}

[[noreturn]] void refuseSize(const Layout& layout, uint64_t bytes, bool isExact) {
  const dump::Rows rows = layout.rows();
  if (layout.pitch() < rows.bytes) {
    throw std::runtime_error(fmt::format("the pitch is {}, but a row of {} texels takes {} bytes; --pitch counts bytes",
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
  if (file.size() && file.handle().seek(offset)) {
    head.clear();
    offset = 0;
  }
  file.read(offset + limit - std::min<uint64_t>(offset + limit, head.size()), head);
  head.erase(head.begin(), head.begin() + ptrdiff_t(std::min<uint64_t>(offset, head.size())));
  return head;
}

dump::HostImage packed(const Layout& layout, std::vector<std::byte> bytes) {
  const dump::Rows rows = layout.rows();
  for (uint64_t row = 1; row < rows.count && layout.pitch() != rows.bytes; ++row) {
    std::copy_n(&bytes[row * layout.pitch()], rows.bytes, &bytes[row * rows.bytes]);
  }
  bytes.resize(rows.total());
  return {layout.format, layout.extent, std::move(bytes)};
}

// To compare with a buffer.
dump::HostImage readPlainBytes(const dump::File& file, std::vector<std::byte> head, const int64_t* offset,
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

Subject readRaw(const dump::File& file, std::vector<std::byte> head, const RawFlags& flags, size_t side,
                const Subject* other) {
  const std::string title = dump::printable(file.path());
  const int64_t* offset = flagFor(flags.offsets, side);
  if (other && !other->picture.format)
    return {title, readPlainBytes(file, std::move(head), offset, other->picture.bytes.size())};

  const NamedFormat named = formatOf(flags, side, other);
  const std::vector<Layout> layouts = layoutsOf(*named.format, flags, side, other);
  const uint64_t start = offset ? *offset : 0;
  // A less likely layout that is too large is no reason to refuse.
  const uint64_t mostBytes = std::ranges::max(layouts, {}, &Layout::mostBytes).mostBytes();
  const uint64_t limit =
      std::max(layouts.front().mostBytes(), std::min<uint64_t>(mostBytes, dump::kMaxOutputBytes)) + 1;
  std::vector<std::byte> bytes = readFrom(file, std::move(head), start, limit);
  // With an offset the picture is a part of the file, which may go on after it.
  const auto layout = std::ranges::find_if(layouts, [&](const Layout& each) {
    return each.fits(offset ? std::min<uint64_t>(bytes.size(), each.mostBytes()) : bytes.size());
  });
  if (layout == layouts.end()) {
    const std::optional<uint64_t> size = file.size();
    refuseSize(layouts.front(), size ? *size - std::min(start, *size) : bytes.size(), size || bytes.size() < limit);
  }
  Subject subject{
      .title = title, .picture = packed(*layout, std::move(bytes)), .canBeReshaped = layout->givenPitch == 0};
  if (!named.note.empty()) subject.notes.push_back(named.note);
  if (layout->strideCountsTexels)
    subject.notes.push_back(fmt::format("--stride is read as texels, which makes {} bytes", layout->pitch()));
  return subject;
}

}  // namespace swivel::diff
