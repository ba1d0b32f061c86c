// The manifest as JSON, both ways.
#include "dump/manifest.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "dump/host_image.hpp"

namespace swivel::dump {
namespace {

using Json = nlohmann::ordered_json;

constexpr std::array<std::string_view, 3> kStatusNames = {"complete", "unfinished", "stopped"};

// Writing

// Labels are the application's bytes, which need not be UTF-8.
std::string textOf(const Json& json) { return json.dump(-1, ' ', false, Json::error_handler_t::replace); }

Json jsonOf(const Output& output) {
  Json json;
  json["name"] = output.name;
  if (output.isPicture()) {
    json["format"] = image::formatInfo(output.format).name;
    json["transform"] = output.transform.degrees();
    json["x"] = output.region.left;
    json["y"] = output.region.top;
    json["width"] = output.region.width();
    json["height"] = output.region.height();
    json["imageWidth"] = output.whole.width;
    json["imageHeight"] = output.whole.height;
    json["level"] = output.level;
    json["layer"] = output.layer;
    json["sample"] = output.sample;
  }
  if (output.bufferOffset) json["bufferOffset"] = *output.bufferOffset;
  if (output.descriptor) {
    json["set"] = output.descriptor->set;
    json["binding"] = output.descriptor->binding;
    json["element"] = output.descriptor->element;
  }
  if (output.discarded) json["discarded"] = true;
  json["bytes"] = output.bytes;
  json["hash"] = output.hash;
  json["file"] = output.file;
  if (!output.preview.empty()) json["preview"] = output.preview;
  return json;
}

Json jsonOf(const Shader& shader) {
  Json json;
  json["stage"] = shader.stage;
  json["entryPoint"] = shader.entryPoint;
  for (const auto& [id, bytes] : shader.constants) json["constants"][std::to_string(id)] = bytes;
  json["spirv"] = shader.spirv;
  json["text"] = shader.text;
  json[shader.glsl.empty() ? "glslError" : "glsl"] = shader.glsl.empty() ? shader.glslError : shader.glsl;
  return json;
}

// Reading

// The members of one object. `place` is its path, such as "commands[3].outputs[0].".
class Members {
 public:
  Members(const Json& object, std::string place) : object_(object), place_(std::move(place)) {}

  bool has(const char* name) const { return object_.contains(name); }
  [[noreturn]] void refuse(std::string_view name, const std::string& wanted) const {
    throw std::runtime_error(fmt::format("{}{} must be {}", place_, name, wanted));
  }

  int64_t number(const char* name, int64_t least = 0, int64_t most = INT32_MAX) const {
    const Json& value = at(name);
    const double number = value.is_number() ? value.get<double>() : -1;
    if (number >= double(least) && number <= double(most) && number == std::floor(number)) return int64_t(number);
    refuse(name, fmt::format("a whole number from {} to {}", least, most));
  }
  int64_t numberOrZero(const char* name, int64_t most = INT32_MAX) const {
    return has(name) ? number(name, 0, most) : 0;
  }

  bool flag(const char* name) const {
    if (has(name) && !at(name).is_boolean()) refuse(name, "true or false");
    return has(name) && at(name).get<bool>();
  }

  std::string text(const char* name) const { return textIn(at(name), name); }
  std::string textOrEmpty(const char* name) const { return has(name) ? text(name) : ""; }

  std::vector<std::string> texts(const char* name) const {
    std::vector<std::string> result;
    if (!has(name)) return result;
    for (const Json& value : list(name)) result.push_back(textIn(value, fmt::format("{}[{}]", name, result.size())));
    return result;
  }

  template <typename T>
  std::vector<T> objects(const char* name, T (*read)(const Members&)) const {
    std::vector<T> result;
    for (const Json& value : list(name)) {
      const std::string element = fmt::format("{}[{}]", name, result.size());
      if (!value.is_object()) refuse(element, "an object");
      result.push_back(read({value, place_ + element + "."}));
    }
    return result;
  }

  Members object(const char* name) const {
    if (!at(name).is_object()) refuse(name, "an object");
    return {at(name), place_ + name + "."};
  }

  std::map<uint32_t, std::string> textsByNumber(const char* name) const {
    std::map<uint32_t, std::string> result;
    if (!has(name)) return result;
    if (!at(name).is_object()) refuse(name, "an object");
    for (auto item = at(name).begin(); item != at(name).end(); ++item) {
      result[uint32_t(std::strtoul(item.key().c_str(), nullptr, 10))] = textIn(*item, name);
    }
    return result;
  }

 private:
  const Json& at(const char* name) const {
    if (!has(name)) throw std::runtime_error(place_ + name + " is missing");
    return object_.at(name);
  }
  const Json& list(const char* name) const {
    if (!at(name).is_array()) refuse(name, "a list");
    return at(name);
  }
  std::string textIn(const Json& value, std::string_view name) const {
    if (!value.is_string()) refuse(name, "a string");
    return value.get<std::string>();
  }

  const Json& object_;
  std::string place_;
};

// A double holds every whole number up to here.
constexpr int64_t kMaxCount = int64_t{1} << 53;

void readPicture(const Members& members, Output& output) {
  const auto side = [&](const char* name, int32_t least, int32_t most) {
    return int32_t(members.number(name, least, most));
  };
  output.whole = {side("imageWidth", 1, kMaxSide), side("imageHeight", 1, kMaxSide)};
  const NativePoint corner{side("x", 0, output.whole.width - 1), side("y", 0, output.whole.height - 1)};
  output.region = NativeRect::of(
      corner, {side("width", 1, output.whole.width - corner.x), side("height", 1, output.whole.height - corner.y)});
  const int32_t degrees = side("transform", 0, 270);
  if (degrees % 90 != 0) members.refuse("transform", "0, 90, 180 or 270");
  output.transform = Rotation::quarterTurns(degrees / 90);
  output.level = uint32_t(members.numberOrZero("level"));
  output.layer = uint32_t(members.numberOrZero("layer"));
  output.sample = uint32_t(members.numberOrZero("sample"));
  const uint64_t bytes = Rows::of(output.format, {output.region.width(), output.region.height()}).total();
  if (output.bytes != bytes) members.refuse("bytes", fmt::format("{} for that format and size", bytes));
}

Output readOutput(const Members& members) {
  Output output{.name = members.text("name"),
                // A format that a later Swivel has added can still be compared as plain bytes.
                .format = formatNamed(members.textOrEmpty("format")),
                .discarded = members.flag("discarded"),
                .bytes = uint64_t(members.number("bytes", 0, kMaxOutputBytes)),
                .hash = members.text("hash"),
                .file = members.text("file"),
                .preview = members.textOrEmpty("preview")};
  if (output.file.empty() || output.file[0] == '.' ||
      output.file.find_first_of({'/', '\\', '\0'}) != std::string::npos) {
    members.refuse("file", fmt::format("a file's name in the dump's own folder, not \"{}\"", printable(output.file)));
  }
  if (output.isPicture()) readPicture(members, output);
  if (members.has("bufferOffset")) output.bufferOffset = members.number("bufferOffset", 0, kMaxCount);
  if (members.has("binding")) {
    output.descriptor = {uint32_t(members.number("set")), uint32_t(members.number("binding", 0, UINT32_MAX)),
                         uint32_t(members.number("element"))};
  }
  return output;
}

Shader readShader(const Members& members) {
  return {members.text("stage"), members.text("entryPoint"),  members.textsByNumber("constants"), members.text("spirv"),
          members.text("text"),  members.textOrEmpty("glsl"), members.textOrEmpty("glslError")};
}

Entry readEntry(const Members& members) {
  Entry entry{.number = members.number("number", 1, kMaxCount),
              .draw = members.numberOrZero("draw", kMaxCount),
              .frame = members.number("frame", 1, kMaxCount),
              .command = members.text("command"),
              .labels = members.texts("labels"),
              .drawLabels = members.texts("drawLabels"),
              .firstDraw = members.numberOrZero("firstDraw", kMaxCount),
              .lastDraw = members.numberOrZero("lastDraw", kMaxCount),
              .outputs = members.objects("outputs", readOutput),
              .omitted = members.texts("omitted")};
  if (members.has("subpass")) entry.subpass = members.number("subpass");
  if (members.has("shaders")) entry.shaders = members.objects("shaders", readShader);
  return entry;
}

void checkVersion(const Json& json) {
  const Members members(json, "");
  if (!members.has("type") || !json.at("type").is_string() || members.text("type") != kSignature) {
    throw std::runtime_error(fmt::format("it is not a Swivel dump's manifest, whose \"type\" is \"{}\"", kSignature));
  }
  if (const int64_t version = members.number("version", 1); version > kVersion) {
    throw std::runtime_error(fmt::format(
        "it has version {}, but this Swivel reads up to version {}; use a newer Swivel", version, kVersion));
  }
}

Manifest readManifest(const Json& json) {
  checkVersion(json);
  const Members members(json, "");
  const auto status = std::ranges::find(kStatusNames, members.text("status"));
  if (status == kStatusNames.end()) members.refuse("status", "complete, unfinished or stopped");
  Manifest manifest{members.objects("commands", readEntry), Status(status - kStatusNames.begin()),
                    members.textOrEmpty("reason")};
  if (members.has("running")) {
    const Members running = members.object("running");
    manifest.running = {running.number("number", 1, kMaxCount), running.numberOrZero("draw", kMaxCount),
                        running.text("command")};
  }
  // Devices that run at once finish their commands in any order.
  std::ranges::sort(manifest.entries, {}, &Entry::order);
  return manifest;
}

// A real manifest is six deep. The library copies values by recursion, so a very deep one would overflow the stack.
Json parseShallow(std::string_view text) {
  constexpr int kMaxDepth = 32;
  int depth = 0;
  bool inString = false;
  for (size_t index = 0; index < text.size(); ++index) {
    const char letter = text[index];
    if (letter == '\\') ++index;
    if (letter == '"') inString = !inString;
    if (!inString) depth += (letter == '[' || letter == '{') - (letter == ']' || letter == '}');
    if (depth > kMaxDepth) throw std::runtime_error("it is nested too deeply to be a dump's manifest");
  }
  return Json::parse(text);
}

// A crash, or a copy that was cut short, can leave part of an entry at the end. Empty if the fault is anywhere else.
std::string withoutLastEntry(std::string_view text, size_t faultAt) {
  const size_t lastEntry = text.rfind("\n{");
  if (lastEntry == std::string_view::npos || faultAt < lastEntry) return {};
  const size_t lineEnd = text.find('\n', lastEntry + 1);
  std::string_view whole = text.substr(0, lineEnd < faultAt ? lineEnd : lastEntry);
  if (whole.ends_with('\r')) whole.remove_suffix(1);
  if (whole.ends_with(',')) whole.remove_suffix(1);
  return std::string(whole) + manifestTail(Status::Stopped, "its manifest is truncated");
}

}  // namespace

std::string manifestHead() { return fmt::format(R"({{"type":"{}","version":{},"commands":[)", kSignature, kVersion); }

std::string manifestEntry(const Entry& entry) {
  Json json;
  json["number"] = entry.number;
  if (entry.draw != 0) json["draw"] = entry.draw;
  json["frame"] = entry.frame;
  json["command"] = entry.command;
  if (entry.subpass) json["subpass"] = *entry.subpass;
  json["labels"] = entry.labels;
  if (!entry.drawLabels.empty()) json["drawLabels"] = entry.drawLabels;
  if (entry.firstDraw != 0) {
    json["firstDraw"] = entry.firstDraw;
    json["lastDraw"] = entry.lastDraw;
  }
  for (const Shader& shader : entry.shaders) json["shaders"].push_back(jsonOf(shader));
  json["outputs"] = Json::array();
  for (const Output& output : entry.outputs) json["outputs"].push_back(jsonOf(output));
  if (!entry.omitted.empty()) json["omitted"] = entry.omitted;
  return "\n" + textOf(json);
}

std::string manifestTail(Status status, const std::string& reason, const std::optional<Running>& running) {
  Json json;
  json["status"] = kStatusNames[size_t(status)];
  if (!reason.empty()) json["reason"] = reason;
  if (running) {
    json["running"]["number"] = running->number;
    if (running->draw != 0) json["running"]["draw"] = running->draw;
    json["running"]["command"] = running->command;
  }
  return "\n]," + textOf(json).substr(1) + "\n";
}

Manifest parseManifest(std::string_view text) {
  if (text.empty()) throw std::runtime_error("it is empty");
  if (text.substr(0, 4).find('\0') != std::string_view::npos) {
    throw std::runtime_error("it is binary or UTF-16, but a manifest is JSON in UTF-8");
  }
  try {
    return readManifest(parseShallow(text));
  } catch (const Json::parse_error& error) {
    const std::string repaired = withoutLastEntry(text, error.byte);
    if (Json::accept(repaired)) return readManifest(parseShallow(repaired));
    if (error.byte > text.size()) throw std::runtime_error("it is truncated: the JSON ends too early");
    const auto line = std::ranges::count(text.substr(0, error.byte), '\n') + 1;
    throw std::runtime_error(fmt::format("it is not valid JSON, at line {} (byte {})", line, error.byte));
  } catch (const Json::out_of_range&) {
    throw std::runtime_error("it holds a number that is too large");
  }
}

}  // namespace swivel::dump
