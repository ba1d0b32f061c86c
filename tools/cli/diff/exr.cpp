#include "tools/cli/diff/exr.hpp"

#include <fmt/core.h>
#include <tinyexr.h>

#include <algorithm>
#include <cstring>
#include <stdexcept>

#include "dump/manifest.hpp"
#include "tools/cli/diff/custom_format.hpp"
#include "tools/cli/diff/decoding.hpp"

namespace swivel::diff {
namespace {

// For R, G, B and A, the index of the file's channel that holds it.
using Sources = std::array<int, 4>;
constexpr int kAbsent = -1;
// The magic number and the version field.
constexpr size_t kVersionBytes = 8;
constexpr int64_t kMaxTilePixels = 1 << 28;

[[noreturn]] void refuseHeader(std::string_view cause) {
  throw std::runtime_error(fmt::format("the EXR's header is damaged: {}", cause));
}

// tinyexr 1.0.1 asserts on the attributes `type` and `tiles` while it parses them, so they are checked first. Each
// attribute is a name and a type, both terminated by 0, a size of four bytes and a value.
void checkAttributes(std::string_view header, bool isTiled) {
  constexpr size_t kTileDescriptionBytes = 9;
  const auto takeString = [&] {
    const std::string_view text = header.substr(0, header.find('\0'));
    header.remove_prefix(std::min(text.size() + 1, header.size()));
    return text;
  };
  const std::string_view expectedType = isTiled ? "tiledimage" : "scanlineimage";
  bool hasTiles = false;
  for (std::string_view name = takeString(); !name.empty(); name = takeString()) {
    takeString();
    uint32_t size = 0;
    if (header.size() >= sizeof size) std::memcpy(&size, header.data(), sizeof size);
    if (header.size() < sizeof size + size) throw std::runtime_error("the EXR is truncated, or its header is damaged");
    const std::string_view value = header.substr(sizeof size, size);
    header.remove_prefix(sizeof size + size);
    if (name == "type" && value.substr(0, value.find('\0')) != expectedType)
      refuseHeader(fmt::format("its type is not {}", expectedType));
    if (name == "tiles" && isTiled && size != kTileDescriptionBytes) refuseHeader("its tile description is malformed");
    hasTiles |= name == "tiles";
  }
  if (isTiled && !hasTiles) refuseHeader("it has no tile description");
}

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

  dump::HostImage decode() {
    readHeader();
    const Sources sources = chooseChannels();
    const image::FormatInfo& format = chooseFormat(sources);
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
    return picture;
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
    checkAttributes(std::string_view(reinterpret_cast<const char*>(bytes_), size_).substr(kVersionBytes),
                    version.tiled);
    check(ParseEXRHeaderFromMemory(&header_, &version, bytes_, size_, &error_));
    if (header_.tiled) checkTiles();
    const auto isSubsampled = [](const EXRChannelInfo& one) { return one.x_sampling != 1 || one.y_sampling != 1; };
    if (std::ranges::any_of(channels(), isSubsampled)) throw std::runtime_error("a subsampled EXR is not supported");
    const EXRBox2i& window = header_.data_window;
    const auto length = [](int64_t first, int64_t last) { return uint64_t(std::max<int64_t>(last - first + 1, 0)); };
    checkPictureSize("EXR", length(window.min_x, window.max_x), length(window.min_y, window.max_y), size_);
  }

  // tinyexr divides by the size, allocates whole tiles, and asserts on the mode.
  void checkTiles() const {
    if (header_.tile_size_x == 0 || header_.tile_size_y == 0) refuseHeader("its tiles are empty");
    if (int64_t{header_.tile_size_x} * header_.tile_size_y > kMaxTilePixels) refuseHeader("its tiles are too large");
    if (header_.tile_level_mode > TINYEXR_TILE_RIPMAP_LEVELS) refuseHeader("its level mode is unknown");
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
  const image::FormatInfo& chooseFormat(const Sources& sources) {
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
    if (isDepth) return image::formatInfo(VK_FORMAT_D32_SFLOAT);
    image::FormatInfo format = image::formatInfo(isInteger ? VK_FORMAT_R32G32B32A32_UINT
                                                 : isFloat ? VK_FORMAT_R32G32B32A32_SFLOAT
                                                           : VK_FORMAT_R16G16B16A16_SFLOAT);
    std::string name;
    for (size_t index = 0; index < sources.size(); ++index) {
      if (sources[index] == kAbsent) format.channels[index] = {};
      if (sources[index] != kAbsent) name += fmt::format("{}{}", "RGBA"[index], format.channels[index].bits);
    }
    return formatLike(format, name + (isInteger ? "_UINT" : "_SFLOAT"));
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

}  // namespace

dump::HostImage decodeExr(std::span<const std::byte> file) { return ExrFile(file).decode(); }

}  // namespace swivel::diff
