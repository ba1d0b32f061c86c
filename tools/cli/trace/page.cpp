#include "tools/cli/trace/page.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

namespace swivel::trace {
namespace {

constexpr size_t kTopicWidth = 11;

std::string joined(const Json& values, const char* separator) {
  std::string text;
  for (const Json& value : values) text += (text.empty() ? "" : separator) + show(value);
  return text;
}

}  // namespace

void Page::heading(int depth, const std::string& text) {
  depth_ = depth;
  text_ += fmt::format("{}{:{}}{}\n", text_.empty() ? "" : "\n", "", 2 * depth, text);
}

void Page::row(const std::string& topic, const std::string& text) {
  text_ += fmt::format("{:{}}{:{}} {}\n", "", 2 * depth_ + 2, topic, kTopicWidth, text);
  text_.replace(text_.find_last_not_of(" \n") + 1, std::string::npos, "\n");
}

void Page::nest(FunctionRef<void()> write) {
  ++depth_;
  write();
  --depth_;
}

std::string printable(const Json& text) {
  // UTF-8 spells the second set of control characters 0xc2 0x80 to 0xc2 0x9f.
  std::string result;
  uint8_t previous = 0;
  for (const uint8_t byte : text.get_ref<const std::string&>()) {
    const bool isWideControl = std::exchange(previous, byte) == 0xc2 && byte < 0xa0;
    if (isWideControl) result.pop_back();
    result += isWideControl || byte < ' ' || byte == 0x7f ? fmt::format("\\x{:02x}", byte) : std::string(1, char(byte));
  }
  return result;
}

std::string show(const Json& value) {
  if (value.is_array()) return value.size() == 1 ? show(value[0]) : "(" + joined(value, ", ") + ")";
  if (value.is_number_float()) return fmt::format("{:.7g}", value.get<double>());
  if (!value.is_string()) return value.dump(-1, ' ', true);
  std::string text = printable(value);
  std::ranges::replace(text, '_', ' ');
  return text;
}

std::string showTexel(const Json& texel) {
  return fmt::format("{} [{}]", show(texel.at("value")), printable(texel.at("bytes")));
}

std::string showFormat(const Json& name) {
  constexpr std::string_view kPrefix = "VK_FORMAT_";
  const std::string text = printable(name);
  return text.starts_with(kPrefix) ? text.substr(kPrefix.size()) : text;
}

std::string showSize(const Json& lengths) { return joined(lengths, "x"); }

std::string showNumbered(const std::string& noun, const Json& numbers) {
  if (numbers.empty()) return "no " + noun;
  if (numbers.size() == 1) return noun + " " + show(numbers);
  const bool isRun =
      numbers.size() > 2 && numbers.back().get<size_t>() - numbers.front().get<size_t>() == numbers.size() - 1;
  return noun + "s " + (isRun ? show(numbers.front()) + " to " + show(numbers.back()) : joined(numbers, ", "));
}

std::string showIfPresent(const std::string& before, const Json& object, const char* member) {
  return object.contains(member) ? before + show(object[member]) : "";
}

std::vector<Json> mergedOver(const char* member, const Json& objects) {
  std::vector<Json> merged;
  std::vector<Json> lists;
  for (Json object : objects) {
    const Json value = object.value(member, Json());
    object.erase(member);
    const size_t at = value.is_null() ? merged.size() : std::ranges::find(merged, object) - merged.begin();
    if (at == merged.size()) {
      merged.push_back(std::move(object));
      lists.emplace_back();
    }
    if (!value.is_null()) lists[at].push_back(value);
  }
  for (size_t at = 0; at < merged.size(); ++at) {
    if (!lists[at].empty()) merged[at][member] = lists[at];
  }
  return merged;
}

}  // namespace swivel::trace
