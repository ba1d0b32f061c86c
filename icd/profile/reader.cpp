// Vulkan Profiles JSON, as vulkaninfo and gpuinfo.org write it, and as Khronos publishes it.
#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cstdio>
#include <nlohmann/json.hpp>

#include "base/os/file.hpp"
#include "base/text_file.hpp"
#include "icd/profile/profile.hpp"
#include "icd/profile/tables.hpp"

namespace swivel::icd::profile {
namespace {

using Json = nlohmann::json;

constexpr size_t kMaxFileBytes = 16 << 20;
// Of structures within structures, and of profiles that require profiles.
constexpr int kMaxDepth = 8;

// A name that is newer than Swivel stands for nothing that Swivel has.
uint64_t valueOf(std::string_view name) {
  const auto nameOf = [](const Enumerant& each) { return std::string_view(each.name); };
  const auto found = std::ranges::lower_bound(enumerants(), name, {}, nameOf);
  return found != enumerants().end() && found->name == name ? found->value : 0;
}

// Some tools write 64-bit sizes as strings, in decimal or hexadecimal. Any other text stays a string.
Json unquoted(const std::string& text) {
  const char* const end = text.data() + text.size();
  uint64_t number = 0;
  if (text.starts_with("0x") && std::from_chars(text.data() + 2, end, number, 16) == std::from_chars_result{end})
    return number;
  Json decimal = Json::parse(text, nullptr, /*allow_exceptions=*/false);
  return decimal.is_number() ? std::move(decimal) : Json(text);
}

Number numberOf(const Json& value) {
  if (value.is_boolean()) return value.get<bool>();
  const Json parsed = value.is_string() ? unquoted(value.get<std::string>()) : Json();
  const Json& number = value.is_string() ? parsed : value;
  return number.is_number_unsigned() ? Number(number.get<uint64_t>()) : Number(number.get<double>());
}

bool namesFlags(const Json& value) {
  const Json& first = value.is_array() && !value.empty() ? value.front() : value;
  return first.is_string() ? first.get<std::string>().starts_with("VK_") : value.is_array() && value.empty();
}

uint64_t flagsOf(const Json& value) {
  if (!namesFlags(value)) return uint64_t(std::clamp<Number>(numberOf(value), 0, UINT64_MAX));
  uint64_t flags = 0;
  for (const Json& name : value) flags |= valueOf(name.get<std::string>());
  return flags;
}

std::vector<Number> numbersOf(const Json& value) {
  if (value.is_object()) return {numberOf(value.at("width")), numberOf(value.at("height"))};
  if (namesFlags(value)) return {Number(flagsOf(value))};
  std::vector<Number> numbers;
  for (const Json& element : value) numbers.push_back(numberOf(element));
  return numbers;
}

// Calls `visit` with the members of structures at any depth. An extent counts as one member.
void forEachMember(const Json& structures, const auto& visit, int depth = 0) {
  if (!structures.is_object() || depth > kMaxDepth) return;
  for (const auto& [name, value] : structures.items()) {
    try {
      value.is_object() && !value.contains("width") ? forEachMember(value, visit, depth + 1) : visit(name, value);
    } catch (const Json::exception&) {
      throw std::runtime_error(fmt::format("{} has the wrong type of value", name));
    }
  }
}

const Json& memberOf(const Json& object, const std::string& name) {
  static const Json& kNone = *new Json(Json::object());
  return object.contains(name) ? object.at(name) : kNone;
}

void readLimits(const Json& properties, Profile& profile) {
  std::set<std::string_view> limits;
  for (const Limit& limit : limitTable()) limits.insert(limit.name);
  forEachMember(properties, [&](const std::string& name, const Json& value) {
    // VkPhysicalDeviceSubgroupProperties has them without the prefix.
    const std::string promoted = name.empty() ? name : "subgroup" + (char(std::toupper(name[0])) + name.substr(1));
    for (const std::string& known : {name, promoted}) {
      if (limits.contains(known)) profile.addLimit(known, numbersOf(value));
    }
  });
}

void readFormats(const Json& formats, Profile& profile) {
  for (const auto& [name, structures] : formats.items()) {
    FormatFeatures features;
    forEachMember(structures, [&](const std::string& member, const Json& flags) {
      if (member == "linearTilingFeatures") features.linear |= flagsOf(flags);
      if (member == "optimalTilingFeatures") features.optimal |= flagsOf(flags);
      if (member == "bufferFeatures") features.buffer |= flagsOf(flags);
    });
    if (name.starts_with("VK_FORMAT_") && !name.starts_with("VK_FORMAT_FEATURE")) {
      profile.addFormat(VkFormat(valueOf(name)), features);
    }
  }
}

void readBlock(const Json& block, Profile& profile) {
  const Json& extensions = memberOf(block, "extensions");
  for (const auto& [name, value] : extensions.items()) {
    profile.extensions.insert(extensions.is_array() ? value.get<std::string>() : name);
  }
  forEachMember(memberOf(block, "features"),
                [&](const std::string& name, const Json& value) { profile.features[name] |= numberOf(value) != 0; });
  readLimits(memberOf(block, "properties"), profile);
  readFormats(memberOf(block, "formats"), profile);
}

uint32_t versionOf(const Json& profile) {
  const Json& text = memberOf(profile, "api-version");
  unsigned major = 0, minor = 0, patch = 0;
  if (!text.is_string() || std::sscanf(text.get<std::string>().c_str(), "%3u.%3u.%4u", &major, &minor, &patch) < 2 ||
      major != 1) {
    throw std::runtime_error("it needs an \"api-version\" such as \"1.1.106\"");
  }
  return VK_MAKE_API_VERSION(0, major, minor, std::min(patch, 4095U));
}

Json parse(std::string_view text) {
  if (trimmed(text).empty()) throw std::runtime_error("it is empty, and so not JSON");
  Json json;
  try {
    json = Json::parse(text, nullptr, true, /*ignore_comments=*/true);
  } catch (const Json::parse_error& error) {
    const auto line = 1 + std::ranges::count(text.substr(0, error.byte - 1), '\n');
    throw std::runtime_error(fmt::format("it is not JSON: the mistake is at byte {}, on line {}", error.byte, line));
  }
  if (!memberOf(json, "profiles").is_object() || memberOf(json, "profiles").empty()) {
    throw std::runtime_error(
        "it has no \"profiles\"; make the file with `vulkaninfo --json`, of version 1.3.204 or later");
  }
  return json;
}

// Reads one profile, and those that it requires.
class Reader {
 public:
  explicit Reader(std::string folder) : folder_(std::move(folder)) {}

  Profile read(const Json& file, const std::string& name) {
    profile_ = {.name = name, .apiVersion = versionOf(file.at("profiles").at(name))};
    add(file, name, 0);
    return std::move(profile_);
  }

 private:
  void add(const Json& file, const std::string& name, int depth) {
    const Json& profile = file.at("profiles").at(name);
    for (const Json& required : memberOf(profile, "profiles"))
      addRequired(file, required.get<std::string>(), depth + 1);
    std::set<std::string> blocks;
    // Of a list of alternatives, a device need have only one.
    for (const Json& entry : memberOf(profile, "capabilities"))
      blocks.insert((entry.is_array() ? entry.at(0) : entry).get<std::string>());
    for (const std::string& block : blocks) {
      if (!memberOf(file, "capabilities").contains(block)) {
        throw std::runtime_error(fmt::format("its \"capabilities\" lack the block \"{}\"", block));
      }
      readBlock(file.at("capabilities").at(block), profile_);
    }
  }

  void addRequired(const Json& file, const std::string& name, int depth) {
    if (!required_.insert(name).second) return;
    if (depth > kMaxDepth)
      throw std::runtime_error(fmt::format("profiles require one another more than {} deep", kMaxDepth));
    if (file.at("profiles").contains(name)) return add(file, name, depth);
    if (const std::optional<Profile> builtIn = builtInProfile(name)) return profile_.add(*builtIn);
    const std::string path = folder_ + name + ".json";
    if (name.find('/') != std::string::npos || !os::statusOf(path)) {
      throw std::runtime_error(fmt::format("it requires the profile {0}; put {0}.json beside it", name));
    }
    add(parse(readUserText(path, kMaxFileBytes)), name, depth);
  }

  std::string folder_;
  Profile profile_;
  std::set<std::string> required_;
};

std::string chosenName(const Json& profiles, const std::string& wanted) {
  if (profiles.contains(wanted)) return wanted;
  if (wanted.empty() && profiles.size() == 1) return profiles.begin().key();
  std::string names;
  for (const auto& each : profiles.items()) names += (names.empty() ? "" : ", ") + each.key();
  throw std::runtime_error("choose one of its profiles, as FILE#NAME: " + names);
}

}  // namespace

Profile readProfile(const std::string& choice) {
  const size_t mark = os::statusOf(choice) ? std::string::npos : choice.rfind('#');
  const std::string path = choice.substr(0, mark);
  if (!os::statusOf(path)) throw std::runtime_error("there is no such file; the built-in profile is android-2022");
  return parseProfile(readUserText(path, kMaxFileBytes), mark == std::string::npos ? "" : choice.substr(mark + 1),
                      path.substr(0, path.rfind('/') + 1));
}

Profile parseProfile(std::string_view text, const std::string& name, const std::string& folder) {
  try {
    const Json file = parse(text);
    return Reader(folder).read(file, chosenName(file.at("profiles"), name));
  } catch (const Json::exception& error) {
    throw std::runtime_error(fmt::format("it does not follow the Vulkan Profiles schema: {}", error.what()));
  }
}

}  // namespace swivel::icd::profile
