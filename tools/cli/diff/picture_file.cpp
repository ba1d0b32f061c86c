#include "tools/cli/diff/picture_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <stdexcept>

#include "image/png.hpp"
#include "tools/cli/diff/decoding.hpp"
#include "tools/cli/diff/exr.hpp"
#include "tools/cli/diff/stb_pictures.hpp"

namespace swivel::diff {
namespace {

using namespace std::string_view_literals;

constexpr uint64_t kMaxFileBytes = (uint64_t{1} << 31) - 1;

struct FileFormat {
  // With its article.
  const char* name;
  std::vector<std::string_view> extensions;
  // How a file begins. "?" is any byte, and "_" any white space.
  std::vector<std::string_view> signatures;
  // Null if it is only recognised.
  dump::HostImage (*decode)(std::span<const std::byte>) = nullptr;
};

const std::vector<FileFormat>& fileFormats() {
  static const std::vector<FileFormat> kFormats = {
      {"a PNG", {".png"}, {"\x89PNG\r\n\x1a\n"}, decodePng},
      {"a binary PPM or PGM", {".ppm", ".pgm", ".pnm"}, {"P5_", "P6_"}, decodePpm},
      {"a BMP", {".bmp", ".dib"}, {"BM"}, decodeBmp},
      {"a TGA", {".tga", ".targa"}, {}, decodeTga},
      {"a JPEG", {".jpg", ".jpeg", ".jpe", ".jfif"}, {"\xff\xd8\xff"}, decodeJpeg},
      {"an EXR", {".exr"}, {"v/1\x01"}, decodeExr},
      {"a plain-text (ASCII) PPM or PGM", {}, {"P2_", "P3_"}},
      {"a PBM", {".pbm"}, {"P1_", "P4_"}},
      {"a PAM", {".pam"}, {"P7_"}},
      {"a PFM", {".pfm"}, {"PF_", "Pf_"}},
      {"a GIF", {".gif"}, {"GIF87a", "GIF89a"}},
      {"a WebP", {".webp"}, {"RIFF????WEBP"}},
      {"a TIFF", {".tif", ".tiff", ".dng"}, {"II*\0"sv, "MM\0*"sv, "II+\0"sv, "MM\0+"sv}},
      {"a KTX", {".ktx"}, {"\xabKTX 11"}},
      {"a KTX2", {".ktx2"}, {"\xabKTX 20"}},
      {"a DDS", {".dds"}, {"DDS "}},
      {"an ASTC", {".astc"}, {"\x13\xab\xa1\x5c"}},
      {"a PVR", {".pvr"}, {"PVR\x03"}},
      {"a PKM", {".pkm"}, {"PKM "}},
      {"a Basis Universal", {".basis"}, {}},
      {"a Radiance HDR", {".hdr"}, {"#?RADIANCE", "#?RGBE"}},
      {"an AVIF", {".avif"}, {"????ftypavi"}},
      {"a HEIF (HEIC)", {".heic", ".heif"}, {"????ftyphei", "????ftypmif1"}},
      {"a JPEG XL", {".jxl"}, {"\xff\x0a", "????JXL "}},
      {"a JPEG 2000", {".jp2", ".j2k"}, {"????jP  ", "\xff\x4f\xff\x51"}},
      {"a QOI", {".qoi"}, {"qoif"}},
      {"a Photoshop (PSD)", {".psd"}, {"8BPS"}},
      {"a GIMP (XCF)", {".xcf"}, {"gimp xcf"}},
      {"a DPX", {".dpx"}, {"SDPX", "XPDS"}},
      {"a Y4M", {".y4m"}, {"YUV4MPEG2"}},
      {"an XPM", {".xpm"}, {"/* XPM */"}},
      {"an XWD", {".xwd"}, {}},
      {"an SGI", {".sgi"}, {}},
      {"an ICO", {".ico", ".cur"}, {}},
      {"a PCX", {".pcx"}, {}},
      {"an SVG", {".svg"}, {"<svg"}},
  };
  return kFormats;
}

template <typename Predicate>
const FileFormat* findFormat(Predicate predicate) {
  const auto found = std::ranges::find_if(fileFormats(), predicate);
  return found != fileFormats().end() ? &*found : nullptr;
}

const FileFormat* formatByName(std::string_view path) {
  std::string extension = std::filesystem::path(path).extension();
  for (char& letter : extension) letter = char(std::tolower(uint8_t(letter)));
  return findFormat([&](const FileFormat& format) { return std::ranges::count(format.extensions, extension) != 0; });
}

const FileFormat* formatBySignature(std::span<const std::byte> head) {
  const auto fits = [](char wanted, char found) {
    return wanted == '_' ? std::isspace(uint8_t(found)) != 0 : wanted == '?' || wanted == found;
  };
  const auto begins = [&](std::string_view signature) {
    return std::ranges::equal(signature, dump::textOf(head).substr(0, signature.size()), fits);
  };
  return findFormat([&](const FileFormat& format) { return std::ranges::any_of(format.signatures, begins); });
}

// The signature takes precedence over the extension.
const FileFormat& formatOf(std::string_view path, std::span<const std::byte> head) {
  if (head.empty()) throw std::runtime_error("it is empty");
  if (const FileFormat* format = formatBySignature(head)) return *format;
  const FileFormat& named = *formatByName(path);
  if (named.signatures.empty() || !named.decode) return named;
  throw std::runtime_error(fmt::format("it is not {}, though its name says so", named.name));
}

}  // namespace

dump::HostImage decodePng(std::span<const std::byte> file) {
  image::PngDecoder png(file);
  const image::PngDecoder::Header& header = png.header();
  checkPictureSize("PNG", header.width, header.height, file.size(), header.bitDepth);
  const bool isDeep = header.bitDepth == 16;
  const VkFormat format = isDeep ? VK_FORMAT_R16G16B16A16_UNORM : VK_FORMAT_R8G8B8A8_UNORM;
  dump::HostImage picture = dump::HostImage::blank(format, {int32_t(header.width), int32_t(header.height)});
  png.decode(picture.bytes, isDeep ? 16 : 8);
  if (!header.hasAlpha) dropAlpha(picture, isDeep ? VK_FORMAT_R16G16B16_UNORM : VK_FORMAT_R8G8B8_UNORM);
  return picture;
}

bool hasPictureName(std::string_view path) { return formatByName(path) != nullptr; }

bool hasPictureSignature(std::span<const std::byte> head) { return formatBySignature(head) != nullptr; }

Subject readPictureFile(const dump::File& file, std::vector<std::byte>& head) {
  const FileFormat& format = formatOf(file.path(), head);
  if (!format.decode) {
    throw std::runtime_error(fmt::format(
        "it is {} file, which is not supported; convert it to PNG, EXR, BMP, TGA or binary PPM", format.name));
  }
  if (file.size().value_or(0) <= kMaxFileBytes) file.read(kMaxFileBytes, head);
  if (file.size().value_or(head.size()) > kMaxFileBytes)
    throw std::runtime_error(fmt::format("it is too large: {} may have up to 2 GiB", format.name));
  Subject subject{.title = dump::printable(file.path()),
                  .picture = format.decode(head),
                  .isPictureFile = true,
                  .isPng = format.decode == decodePng};
  if (format.decode == decodeJpeg) subject.notes.push_back(subject.title + " is a JPEG, whose pixels are not exact");
  return subject;
}

}  // namespace swivel::diff
