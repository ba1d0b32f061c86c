#include "raster/trace/json_values.hpp"

#include <fmt/core.h>

#include <bit>
#include <charconv>
#include <cmath>
#include <nlohmann/json.hpp>

#include "texture/pack.hpp"

namespace swivel::raster {
namespace {

using texture::NumberType;
using texture::Observation;
using texture::Report;

// JSON numbers cannot be infinite or NaN.
Json jsonOfDouble(double number) {
  if (std::isnan(number)) return "nan";
  if (std::isinf(number)) return number > 0 ? "inf" : "-inf";
  return number;
}

Json jsonOfNumber(NumberType type, const uint32_t* words) {
  const auto wide = [&] { return uint64_t{words[1]} << 32 | words[0]; };
  switch (type) {
    case NumberType::Bool: return words[0] != 0;
    case NumberType::Int: return int32_t(words[0]);
    case NumberType::Float: return jsonOf(std::bit_cast<float>(words[0]));
    case NumberType::Long: return int64_t(wide());
    case NumberType::ULong: return wide();
    case NumberType::Double: return jsonOfDouble(std::bit_cast<double>(wide()));
    case NumberType::UInt: break;
  }
  return words[0];
}

Json jsonOfNumbers(NumberType type, std::span<const uint32_t> words) {
  Json list = Json::array();
  for (size_t at = 0; at < words.size(); at += wordsIn(type)) list.push_back(jsonOfNumber(type, &words[at]));
  return list;
}

Json jsonOfObservation(const Observation& seen) {
  using enum Observation::Shape;
  switch (seen.shape) {
    case Text: return seen.text;
    case Number: return jsonOfNumber(seen.type, seen.words.data());
    case Numbers: return jsonOfNumbers(seen.type, seen.words);
    case Choice: return seen.words[0] < seen.names.size() ? seen.names[seen.words[0]] : "unknown";
    case Set: {
      Json list = Json::array();
      forEachBit(seen.words[0], [&](uint32_t bit) { list.push_back(bit); });
      return list;
    }
    case Texel: break;
  }
  TexelBits texel{};
  std::ranges::copy(seen.words, texel.begin());
  return jsonOf(seen.format, texel);
}

// Where a report's observations go. `last` is the last event.
Json& placeOf(const Report& report, Json& fragments, Json*& last) {
  if (report.kind == Report::Kind::Detail) return *last;
  if (report.kind == Report::Kind::Entry) return (*last)[report.name].emplace_back(Json::object());
  if (report.name == std::string_view("fragment")) return *(last = &fragments.emplace_back(Json::object()));
  return *(last = &fragments.back()["events"].emplace_back(Json{{"type", report.name}}));
}

}  // namespace

Json jsonOf(float number) {
  const std::string digits = fmt::format("{}", number);
  double shortest = number;
  std::from_chars(digits.data(), digits.data() + digits.size(), shortest);
  return jsonOfDouble(float(shortest) == number ? shortest : number);
}

Json jsonOf(VkFormat format, const TexelBits& texel) {
  const image::FormatInfo& info = image::formatInfo(format);
  std::string bytes;
  for (const std::byte byte : std::as_bytes(std::span(texel)).first(info.blockBytes))
    bytes += fmt::format("{:02x}", uint8_t(byte));
  const VkClearColorValue value = texture::unpackTexel(format, texel);
  const size_t channels = info.hasDepth() || info.hasStencil() ? 1 : 4;
  return {{"value", jsonOfNumbers(texture::numberTypeOf(info), {value.uint32, channels})}, {"bytes", bytes}};
}

Json jsonOfFragments(std::span<const Report> reports) {
  Json fragments = Json::array();
  Json* last = nullptr;
  for (const Report& report : reports) {
    Json& place = placeOf(report, fragments, last);
    for (const Observation& seen : report.observations) place[seen.name] = jsonOfObservation(seen);
  }
  for (Json& fragment : fragments) {
    for (const char* list : {"inputs", "events"}) fragment.emplace(list, Json::array());
  }
  return fragments;
}

}  // namespace swivel::raster
