#include "tools/cli/diff/custom_format.hpp"

#include <algorithm>
#include <list>

namespace swivel::diff {
namespace {

bool isSameLayout(const image::FormatInfo& a, const image::FormatInfo& b) {
  const auto isSame = [](image::Channel one, image::Channel other) {
    return one.bits == other.bits && (one.bits == 0 || one.offset == other.offset);
  };
  return a.aspects == b.aspects && a.blockBytes == b.blockBytes && a.blockWidth == b.blockWidth &&
         a.numeric == b.numeric && std::ranges::equal(a.channels, b.channels, isSame);
}

}  // namespace

const image::FormatInfo& formatLike(const image::FormatInfo& layout, const std::string& name) {
  for (const image::FormatInfo& known : image::knownFormats()) {
    if (isSameLayout(known, layout)) return image::formatInfo(known.format);
  }
  static std::list<std::pair<std::string, image::FormatInfo>> customs;
  for (const auto& [itsName, custom] : customs) {
    if (isSameLayout(custom, layout)) return custom;
  }
  auto& [itsName, custom] = customs.emplace_back(name, layout);
  custom.name = itsName.c_str();
  return custom;
}

std::string_view nameOf(const image::FormatInfo& format) {
  constexpr std::string_view kPrefix = "VK_FORMAT_";
  const std::string_view name = format.name;
  return name.substr(name.starts_with(kPrefix) ? kPrefix.size() : 0);
}

}  // namespace swivel::diff
