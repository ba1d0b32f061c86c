#include "tools/cli/diff/exr.hpp"

#include <fmt/core.h>
#include <tinyexr.h>

#include <algorithm>
#include <cstring>
#include <stdexcept>

#include "dump/file.hpp"
#include "dump/manifest.hpp"
#include "tools/cli/diff/custom_format.hpp"
#include "tools/cli/diff/decoding.hpp"
#include "tools/lib/launcher/child.hpp"

namespace swivel::diff {
namespace {

// For R, G, B and A, the index of the file's channel that holds it.
using Sources = std::array<int, 4>;
constexpr int kAbsent = -1;

// The channels that a file has, within the texels of a Vulkan format.
struct Layout {
  VkFormat base;
  // Some of "RGBA".
  std::string channels;

  const image::FormatInfo& format() const {
    image::FormatInfo layout = image::formatInfo(base);
    if (layout.hasDepth()) return image::formatInfo(base);
    std::string name;
    for (size_t index = 0; index < layout.channels.size(); ++index) {
      if (channels.find("RGBA"[index]) == std::string::npos) layout.channels[index] = {};
      if (layout.channels[index].bits != 0) name += fmt::format("{}{}", "RGBA"[index], layout.channels[index].bits);
    }
    return formatLike(layout, name + (layout.isInteger() ? "_UINT" : "_SFLOAT"));
  }
};

class ExrFile {
 public:
  explicit ExrFile(std::span<const std::byte> file)
      : bytes_(reinterpret_cast<const unsigned char*>(file.data())), size_(file.size()) {
    InitEXRHeader(&header_);
    InitEXRImage(&image_);
  }
  ExrFile(const ExrFile&) = delete;
  ~ExrFile() {
    FreeEXRImage(&image_);
    FreeEXRHeader(&header_);
    FreeEXRErrorMessage(error_);
  }

  std::pair<Layout, dump::HostImage> decode() {
    readHeader();
    const Sources sources = chooseChannels();
    const Layout layout = chooseLayout(sources);
    const image::FormatInfo& format = layout.format();
    // Each block names its own rows, but tinyexr would flip a file that stores the last block first.
    header_.line_order = 0;
    // A failure leaves dangling pointers in what it is given.
    EXRImage loaded = image_;
    check(LoadEXRImageFromMemory(&loaded, &header_, bytes_, size_, &error_));
    image_ = loaded;

    dump::HostImage picture{&format, {image_.width, image_.height}};
    picture.bytes.resize(size_t(image_.width) * image_.height * format.blockBytes);
    if (!image_.tiles) paste(picture, sources, image_.images, NativeRect::of({}, picture.extent));
    for (const EXRTile& tile : std::span(image_.tiles, image_.num_tiles)) {
      const NativeExtent size{header_.tile_size_x, header_.tile_size_y};
      paste(picture, sources, tile.images,
            NativeRect::of({tile.offset_x * size.width, tile.offset_y * size.height}, size));
    }
    return {layout, std::move(picture)};
  }

 private:
  void check(int result) const {
    if (result == TINYEXR_SUCCESS) return;
    std::string cause = error_ ? error_ : "";
    cause.erase(std::min(cause.find('\n'), cause.size()));
    throw std::runtime_error(fmt::format("the EXR is truncated, damaged or of an unsupported variant{}{}",
                                         cause.empty() ? "" : ": ", dump::printable(cause)));
  }

  std::span<const EXRChannelInfo> channels() const { return {header_.channels, size_t(header_.num_channels)}; }

  void readHeader() {
    EXRVersion version{};
    check(ParseEXRVersionFromMemory(&version, bytes_, size_));
    if (version.multipart || version.non_image) throw std::runtime_error("a deep or multi-part EXR is not supported");
    check(ParseEXRHeaderFromMemory(&header_, &version, bytes_, size_, &error_));
    const auto isSubsampled = [](const EXRChannelInfo& one) { return one.x_sampling != 1 || one.y_sampling != 1; };
    if (std::ranges::any_of(channels(), isSubsampled)) throw std::runtime_error("a subsampled EXR is not supported");
    const EXRBox2i& window = header_.data_window;
    const auto length = [](int64_t first, int64_t last) { return uint64_t(std::max<int64_t>(last - first + 1, 0)); };
    checkPictureSize("EXR", length(window.min_x, window.max_x), length(window.min_y, window.max_y), size_);
  }

  int find(std::string_view name) const {
    const auto found = std::ranges::find_if(channels(), [&](const EXRChannelInfo& one) { return one.name == name; });
    return found != channels().end() ? int(found - channels().begin()) : kAbsent;
  }

  Sources chooseChannels() const {
    if (find("R") != kAbsent) return {find("R"), find("G"), find("B"), find("A")};
    if (find("Y") != kAbsent && find("RY") == kAbsent) return {find("Y"), find("Y"), find("Y"), find("A")};
    if (channels().size() == 1) return {0, kAbsent, kAbsent, kAbsent};
    throw std::runtime_error("the EXR has several channels, but none called R or Y; save the layer by itself");
  }

  // Halves stay halves unless they are mixed with floats, or are depth.
  Layout chooseLayout(const Sources& sources) {
    const auto uses = [&](int type) {
      return std::ranges::any_of(sources, [&](int at) { return at != kAbsent && header_.pixel_types[at] == type; });
    };
    const bool isDepth = sources[0] == find("Z");
    const bool isFloat = uses(TINYEXR_PIXELTYPE_FLOAT) || isDepth;
    const bool isInteger = uses(TINYEXR_PIXELTYPE_UINT);
    if (isInteger && (isFloat || uses(TINYEXR_PIXELTYPE_HALF)))
      throw std::runtime_error("an EXR that mixes integers and floats is not supported");
    for (int& type : std::span(header_.requested_pixel_types, channels().size())) {
      if (isFloat && type == TINYEXR_PIXELTYPE_HALF) type = TINYEXR_PIXELTYPE_FLOAT;
    }
    Layout layout{isDepth     ? VK_FORMAT_D32_SFLOAT
                  : isInteger ? VK_FORMAT_R32G32B32A32_UINT
                  : isFloat   ? VK_FORMAT_R32G32B32A32_SFLOAT
                              : VK_FORMAT_R16G16B16A16_SFLOAT};
    for (size_t index = 0; index < sources.size(); ++index) {
      if (sources[index] != kAbsent) layout.channels += "RGBA"[index];
    }
    return layout;
  }

  // `planes` holds each of the file's channels for `area`, which may reach past the picture.
  static void paste(dump::HostImage& picture, const Sources& sources, unsigned char** planes, NativeRect area) {
    for (size_t index = 0; index < sources.size(); ++index) {
      if (sources[index] == kAbsent) continue;
      const image::Channel channel = picture.format->channels[index];
      const size_t bytes = channel.bits / 8;
      for (int32_t y = std::max(area.top, 0); y < std::min(area.bottom, picture.extent.height); ++y) {
        for (int32_t x = std::max(area.left, 0); x < std::min(area.right, picture.extent.width); ++x) {
          const size_t to = (size_t(y) * picture.extent.width + x) * picture.format->blockBytes + channel.offset / 8;
          const size_t from = (size_t(y - area.top) * area.width() + x - area.left) * bytes;
          std::memcpy(&picture.bytes[to], planes[sources[index]] + from, bytes);
        }
      }
    }
  }

  const unsigned char* bytes_;
  size_t size_;
  EXRHeader header_;
  EXRImage image_;
  const char* error_ = nullptr;
};

// Sends the layout, the size and then the texels; or one field that says what is wrong.
void decodeInChild(std::span<const std::byte> file, const launcher::Channel& parent) {
  try {
    const auto [layout, picture] = ExrFile(file).decode();
    parent.send({std::to_string(layout.base), layout.channels, std::to_string(picture.extent.width),
                 std::to_string(picture.extent.height)});
    parent.socket().send(dump::textOf(picture.bytes));
  } catch (const std::exception& error) {
    parent.send({error.what()});
  }
}

}  // namespace

// On some damaged files tinyexr 1.0.1 fails an assertion or divides by zero, so it runs in a process of its own.
dump::HostImage decodeExr(std::span<const std::byte> file) {
  const launcher::Child child([&](const launcher::Channel& parent) { decodeInChild(file, parent); });
  const std::optional<launcher::Fields> answer = child.channel().receive();
  if (!answer) throw std::runtime_error("the EXR's header or data is damaged: tinyexr cannot decode it");
  const launcher::Fields& fields = *answer;
  if (fields.size() == 1) throw std::runtime_error(fields[0]);
  const Layout layout{VkFormat(std::stoi(fields[0])), fields[1]};
  dump::HostImage picture = dump::HostImage::blank(layout.base, {std::stoi(fields[2]), std::stoi(fields[3])});
  picture.format = &layout.format();
  if (!child.channel().socket().receive({reinterpret_cast<char*>(picture.bytes.data()), picture.bytes.size()}, -1))
    throw std::runtime_error("the process that decodes the EXR was killed");
  return picture;
}

}  // namespace swivel::diff
