#include "raster/trace/json_values.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <charconv>
#include <cmath>
#include <nlohmann/json.hpp>
#include <utility>

#include "texture/pack.hpp"
#include "texture/probe/scalar_code.hpp"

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

std::string filledIn(const Observation& pattern) {
  std::string text;
  auto word = pattern.words.begin();
  for (const char letter : pattern.text)
    text += letter == Observation::kPlaceholder ? std::to_string(int32_t(*word++)) : std::string(1, letter);
  return text;
}

// Takes one scalar or composite from the start of `layout` and `words`, and adds each scalar's bits to `bits`.
Json takeValue(std::string_view& layout, const uint32_t*& words, Json& bits) {
  const char code = layout.front();
  layout.remove_prefix(1);
  if (code == '(') {
    Json parts = Json::array();
    while (layout.front() != ')') parts.push_back(takeValue(layout, words, bits));
    layout.remove_prefix(1);
    return parts;
  }
  const uint32_t bytes = texture::probe::bytesOf(code);
  uint64_t scalar = *words++;
  if (bytes == 8) scalar |= uint64_t{*words++} << 32;
  bits.push_back(fmt::format("{:0{}x}", scalar, 2 * bytes));
  const auto number = texture::probe::decodeScalar(code, scalar);
  if (code == 'd') return jsonOfDouble(std::get<double>(number));
  if (const float* single = std::get_if<float>(&number)) return jsonOf(*single);
  return std::visit([](auto value) { return Json(value); }, number);
}

// A shader's value also has its `bits` beside it.
Json jsonOfValue(const Observation& seen, Json& owner) {
  std::string_view layout = seen.text;
  const uint32_t* words = seen.words.data();
  return takeValue(layout, words, owner["bits"]);
}

Json jsonOfObservation(const Observation& seen, Json& owner) {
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
    case Pattern: return filledIn(seen);
    case Value: return jsonOfValue(seen, owner);
    case Texel: break;
  }
  TexelBits texel{};
  std::ranges::copy(seen.words, texel.begin());
  return jsonOf(seen.format, texel);
}

class FragmentList {
 public:
  void add(const Report& report) {
    Json& place = placeOf(report);
    for (const Observation& seen : report.observations) {
      Json value = jsonOfObservation(seen, place);
      place[seen.name] = std::move(value);
    }
  }

  Json take() {
    for (Json& fragment : fragments_) {
      for (const char* list : {"inputs", "events"}) fragment.emplace(list, Json::array());
    }
    return std::move(fragments_);
  }

 private:
  Json& placeOf(const Report& report) {
    if (report.kind == Report::Kind::Detail) return *last_;
    if (report.kind == Report::Kind::Entry) return (*last_)[report.name].emplace_back(Json::object());
    if (report.kind == Report::Kind::Step) return addStep(report.name);
    const std::string_view type = report.name;
    if (type == "fragment" || type == "invocation") return *(last_ = &fragments_.emplace_back(Json::object()));
    Json& events = fragments_.back()["events"];
    if (type == "shader") unclaimed_ = (shader_ = events.size()) + 1;
    return *(last_ = &events.emplace_back(Json{{"type", report.name}}));
  }

  // A step comes after the events of its instruction.
  Json& addStep(const char* type) {
    Json& events = fragments_.back()["events"];
    Json& step = events[shader_]["steps"].emplace_back(Json{{"type", type}});
    for (; unclaimed_ < events.size(); ++unclaimed_) step["events"].push_back(unclaimed_);
    return step;
  }

  Json fragments_ = Json::array();
  // The last event.
  Json* last_ = nullptr;
  // Positions among the last fragment's events.
  size_t shader_ = 0;
  size_t unclaimed_ = 0;
};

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
  FragmentList list;
  for (const Report& report : reports) list.add(report);
  return list.take();
}

}  // namespace swivel::raster
