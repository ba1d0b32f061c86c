#include "tools/cli/diff/format_names.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <optional>
#include <stdexcept>

#include "dump/manifest.hpp"
#include "tools/cli/diff/custom_format.hpp"

namespace swivel::diff {
namespace {

using image::FormatInfo;
using image::Numeric;

constexpr std::string_view kDrmPrefix = "DRM_FORMAT_";
constexpr std::string_view kOtherPrefixes[] = {"VK_FORMAT_",
                                               "GL_",
                                               "AHARDWAREBUFFER_FORMAT_",
                                               "HAL_PIXEL_FORMAT_",
                                               "PIXEL_FORMAT_",
                                               "WINDOW_FORMAT_",
                                               "ANDROID_BITMAP_FORMAT_"};

// The names that follow neither Vulkan's pattern nor ChannelList's.
constexpr std::pair<std::string_view, std::string_view> kAliases[] = {
    // OpenGL.
    {"RGB10A2", "A2B10G10R10_UNORM"},
    {"RGB10_A2", "A2B10G10R10_UNORM"},
    {"RGB10_A2UI", "A2B10G10R10_UINT"},
    {"RGB5_A1", "R5G5B5A1_UNORM"},
    {"RGBA4", "R4G4B4A4_UNORM"},
    {"SRGB8", "R8G8B8_SRGB"},
    {"SRGB8_ALPHA8", "R8G8B8A8_SRGB"},
    {"R11F_G11F_B10F", "B10G11R11_UFLOAT"},
    {"RGB9_E5", "E5B9G9R9_UFLOAT"},
    {"BGRA8_EXT", "B8G8R8A8_UNORM"},
    {"DEPTH_COMPONENT16", "D16_UNORM"},
    {"DEPTH_COMPONENT32F", "D32_SFLOAT"},
    {"STENCIL_INDEX8", "S8_UINT"},
    // Android. A Bitmap's ARGB_8888 is named after a Java int, and not after its memory.
    {"ARGB_8888", "RGBA_8888"},
    {"RGBA_FP16", "RGBA16F"},
    {"RGBA_F16", "RGBA16F"},
    {"R8G8B8X8_UNORM", "RGBX8"},
    {"R10G10B10A2_UNORM", "A2B10G10R10_UNORM"},
    {"R16G16B16A16_FLOAT", "RGBA16F"},
    {"D24_UNORM", "X8_D24_UNORM"},
    {"D32_FLOAT", "D32_SFLOAT"},
    // DRM's four-character codes.
    {"XR24", "XRGB8888"},
    {"AR24", "ARGB8888"},
    {"XB24", "XBGR8888"},
    {"AB24", "ABGR8888"},
    {"XR30", "XRGB2101010"},
    {"AR30", "ARGB2101010"},
    {"XB30", "XBGR2101010"},
    {"AB30", "ABGR2101010"},
    // Short forms.
    {"RGB24", "RGB8"},
    {"BGR24", "BGR8"},
    {"D24", "X8_D24_UNORM"},
    {"D32", "D32_SFLOAT"},
    {"D32F", "D32_SFLOAT"},
    {"S8", "S8_UINT"},
};

std::string upperCase(std::string_view text) {
  std::string upper;
  for (const char letter : text) upper += char(std::toupper(uint8_t(letter)));
  return upper;
}

bool removePrefix(std::string& name, std::string_view prefix) {
  const bool has = name.starts_with(prefix);
  if (has) name.erase(0, prefix.size());
  return has;
}

const FormatInfo* findVulkanFormat(const std::string& name) {
  for (const FormatInfo& format : image::knownFormats()) {
    std::string known = upperCase(nameOf(format));
    const std::string unpacked = known.substr(0, known.find("_PACK"));
    if (known != name && unpacked != name && unpacked != name + "_UNORM") continue;
    if (format.planeCount == 1) return &image::formatInfo(format.format);
    throw std::runtime_error(fmt::format("{} has {} planes; compare one at a time, such as the first with --format {}",
                                         known, format.planeCount, nameOf(image::formatInfo(format.planeFormats[0]))));
  }
  return nullptr;
}

// A name that lists channels, then their widths, then a type: XRGB8888, RGBA_1010102, RG16F or plain BGRA.
class ChannelList {
 public:
  static std::optional<ChannelList> parse(std::string name) {
    ChannelList list;
    list.letters_ = name.substr(0, name.find_first_not_of("RGBAX"));
    name.erase(0, list.letters_.size());
    list.hasUnderscore_ = removePrefix(name, "_");
    const std::string digits = name.substr(0, name.find_first_not_of("0123456789"));
    const bool hasEachOnce =
        std::ranges::all_of(list.letters_, [&](char letter) { return std::ranges::count(list.letters_, letter) == 1; });
    const bool isValid = hasEachOnce && list.letters_.find('R') != std::string::npos && list.letters_.size() <= 4 &&
                         list.readType(name.substr(digits.size())) && list.readWidths(digits);
    return isValid ? std::optional(list) : std::nullopt;
  }

  // DRM lists channels from the highest bits of a little-endian word down. Android and OpenGL do so only for 16-bit
  // words, and otherwise from the lowest up. They have no names that begin with A or X.
  bool readsAsDrm() const {
    const bool isPacked16 = totalBits() == 16 && widths_[0] != 8;
    return isPacked16 || (hasWidthForEach_ && !hasUnderscore_ && (letters_[0] == 'A' || letters_[0] == 'X'));
  }
  bool isAmbiguous() const { return (hasWidthForEach_ && totalBits() > 16) || letters_[0] == 'A'; }

  // Null if Vulkan has no texel of that size.
  const FormatInfo* format(bool highestFirst, const std::string& name) const {
    const auto formats = image::knownFormats();
    const auto sameSize = std::ranges::find_if(formats, [&](const FormatInfo& format) {
      return format.blockBytes * 8 == totalBits() && format.blockWidth == 1 &&
             format.aspects == VK_IMAGE_ASPECT_COLOR_BIT;
    });
    if (sameSize == formats.end()) return nullptr;
    FormatInfo layout = *sameSize;
    layout.numeric = numeric_;
    layout.channels = {};
    int offset = 0;
    for (const size_t index : fromLowest(highestFirst)) {
      if (letters_[index] != 'X')
        layout.channels[std::string_view("RGBA").find(letters_[index])] = {uint8_t(offset), uint8_t(widths_[index])};
      offset += widths_[index];
    }
    return &formatLike(layout, name);
  }

  // Such as "the bytes B, G, R, X".
  std::string describe(bool highestFirst) const {
    const bool areBytes = totalBits() == 8 * int(letters_.size()) && widths_[0] == 8;
    std::vector<std::string> parts;
    for (const size_t index : fromLowest(highestFirst))
      parts.push_back(letters_[index] + (areBytes ? "" : std::to_string(widths_[index])));
    return fmt::format(fmt::runtime(areBytes ? "the bytes {}" : "{} from the lowest bit up"), fmt::join(parts, ", "));
  }

 private:
  bool readType(std::string_view suffix) {
    constexpr std::pair<std::string_view, Numeric> kTypes[] = {
        {"", Numeric::Unorm},   {"_UNORM", Numeric::Unorm}, {"_SNORM", Numeric::Snorm}, {"_SRGB", Numeric::Srgb},
        {"F", Numeric::Sfloat}, {"UI", Numeric::Uint},      {"I", Numeric::Sint}};
    const auto* type = std::ranges::find(kTypes, suffix, [](const auto& pair) { return pair.first; });
    if (type == std::end(kTypes)) return false;
    numeric_ = type->second;
    return true;
  }

  bool readWidths(std::string_view digits) {
    while (!digits.empty()) {
      const size_t length = digits.starts_with("10") || digits.starts_with("16") || digits.starts_with("32") ? 2 : 1;
      widths_.push_back(std::stoi(std::string(digits.substr(0, length))));
      digits.remove_prefix(length);
    }
    hasWidthForEach_ = widths_.size() > 1;
    if (!hasWidthForEach_) {
      const int width = widths_.empty() ? 8 : widths_[0];
      // RGBA32 is four bytes to some, and four words to others.
      if (width != 8 && width != 16 && (width != 32 || numeric_ == Numeric::Unorm)) return false;
      widths_.assign(letters_.size(), width);
    }
    const auto isValid = [&](int width) { return numeric_ == Numeric::Sfloat ? width >= 16 : width > 0; };
    return widths_.size() == letters_.size() && std::ranges::all_of(widths_, isValid);
  }

  int totalBits() const { return std::accumulate(widths_.begin(), widths_.end(), 0); }

  std::vector<size_t> fromLowest(bool highestFirst) const {
    std::vector<size_t> order(letters_.size());
    std::iota(order.begin(), order.end(), 0);
    if (highestFirst) std::ranges::reverse(order);
    return order;
  }

  std::string letters_;
  std::vector<int> widths_;
  Numeric numeric_ = Numeric::Unorm;
  bool hasUnderscore_ = false;
  bool hasWidthForEach_ = false;
};

}  // namespace

NamedFormat parseFormat(const std::string& given) {
  std::string name = upperCase(given);
  std::erase(name, ' ');
  const bool isDrm = removePrefix(name, kDrmPrefix);
  for (const std::string_view prefix : kOtherPrefixes) removePrefix(name, prefix);
  const auto* alias = std::ranges::find(kAliases, name, [](const auto& pair) { return pair.first; });
  if (alias != std::end(kAliases)) name = alias->second;
  if (const FormatInfo* format = findVulkanFormat(name)) return {format};

  const std::optional<ChannelList> list = ChannelList::parse(name);
  const bool asDrm = list && (isDrm || list->readsAsDrm());
  const FormatInfo* format = list ? list->format(asDrm, name) : nullptr;
  if (!format) {
    throw std::runtime_error(
        fmt::format("--format is \"{}\"; give a VkFormat such as B8G8R8A8_SRGB, or a name of Android's, DRM's or "
                    "OpenGL's such as RGBA_8888, XRGB8888 or RGBA16F",
                    dump::printable(given)));
  }
  if (isDrm || !list->isAmbiguous()) return {format};
  const bool hasDrmTwin = !asDrm && name.find('_') == std::string::npos && std::isdigit(uint8_t(name.back()));
  return {format, fmt::format("{} is read as {}{}", dump::printable(given), list->describe(asDrm),
                              asDrm        ? ", as DRM has it"
                              : hasDrmTwin ? fmt::format("; {}{} is the reverse", kDrmPrefix, name)
                                           : "")};
}

}  // namespace swivel::diff
