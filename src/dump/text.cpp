// The helpers of manifest.hpp that need no JSON.
#include <fmt/core.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

#include <bit>

#include "dump/manifest.hpp"

namespace swivel::dump {
namespace {

// The length of the UTF-8 character that starts the text, or 0 if that is malformed or a control character.
size_t printableLength(std::string_view text) {
  const auto lead = uint8_t(text[0]);
  const size_t length = std::countl_one(lead);
  if (length == 0) return lead >= ' ' && lead != 0x7f ? 1 : 0;
  if (length == 1 || length > 4 || length > text.size()) return 0;
  uint32_t code = lead & (0x7fU >> length);
  for (const char next : text.substr(1, length - 1)) {
    if ((next & 0xc0) != 0x80) return 0;
    code = code << 6 | (next & 0x3f);
  }
  constexpr uint32_t kLeastByLength[] = {0, 0, 0xa0, 0x800, 0x10000};
  const bool isSurrogate = code >= 0xd800 && code <= 0xdfff;
  return code >= kLeastByLength[length] && code <= 0x10ffff && !isSurrogate ? length : 0;
}

}  // namespace

std::string hashOf(std::span<const std::byte> bytes) {
  const XXH128_hash_t hash = XXH3_128bits(bytes.data(), bytes.size());
  return fmt::format("{:016x}{:016x}", hash.high64, hash.low64);
}

std::string printable(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const size_t length = printableLength(text);
    result += length != 0 ? std::string(text.substr(0, length)) : fmt::format("\\x{:02x}", uint8_t(text[0]));
    text.remove_prefix(length != 0 ? length : 1);
  }
  return result;
}

std::string printable(const std::vector<std::string>& labels) {
  std::string result;
  for (const std::string& label : labels) result += (&label == labels.data() ? "" : " > ") + printable(label);
  return result;
}

}  // namespace swivel::dump
