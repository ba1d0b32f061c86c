// What a dump's manifest.json says. docs/dumps.md defines the format.
#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/rotation.hpp"

namespace swivel::dump {

inline constexpr const char* kManifestName = "manifest.json";
inline constexpr std::string_view kSignature = "swivel-dump";
// It rises only when an older reader would misread a dump. Readers ignore members that they do not know.
inline constexpr int kVersion = 1;
// The output of a present.
inline constexpr const char* kFrameName = "frame";
inline constexpr int32_t kMaxSide = 65536;
inline constexpr uint64_t kMaxOutputBytes = uint64_t{1} << 32;

struct Descriptor {
  uint32_t set = 0;
  uint32_t binding = 0;
  uint32_t element = 0;
};

// One picture, or one range of a buffer, that a command wrote.
struct Output {
  // Such as "color0-layer2". No two in an entry have the same.
  std::string name;
  // Undefined for plain bytes, which have no region either.
  VkFormat format = VK_FORMAT_UNDEFINED;
  // The texels that were written, and the size of the level that holds them.
  NativeRect region;
  NativeExtent whole;
  Rotation transform;
  uint32_t level = 0;
  uint32_t layer = 0;
  uint32_t sample = 0;
  // Set for what a transfer wrote to a buffer.
  std::optional<uint64_t> bufferOffset;
  std::optional<Descriptor> descriptor;
  // Its store operation was DONT_CARE, so a GPU need not have it in memory.
  bool discarded = false;

  uint64_t bytes = 0;
  std::string hash;
  std::string file;
  // Empty for plain bytes, and for formats that cannot be shown.
  std::string preview;

  bool isPicture() const { return format != VK_FORMAT_UNDEFINED; }
};

struct Shader {
  std::string stage;
  std::string entryPoint;
  // The bytes of each specialisation constant, in hexadecimal.
  std::map<uint32_t, std::string> constants;
  // Files. Without GLSL, `glslError` says why.
  std::string spirv;
  std::string text;
  std::string glsl;
  std::string glslError;

  bool operator==(const Shader&) const = default;
};

// A command, or one draw of a pass.
struct Entry {
  int64_t number = 0;
  // 0 for a whole command.
  int64_t draw = 0;
  int64_t frame = 0;
  // Such as "vkCmdBlitImage2".
  std::string command;
  std::optional<uint32_t> subpass;
  std::vector<std::string> labels;
  // Of a pass: the labels that only its draws have, and the numbers of those draws. 0 if it has none.
  std::vector<std::string> drawLabels;
  int64_t firstDraw = 0;
  int64_t lastDraw = 0;
  std::vector<Shader> shaders;
  std::vector<Output> outputs;
  // What the layer could not capture, and why: a sentence each, without its full stop.
  std::vector<std::string> omitted;

  // Entries sort in the order that they finished: a pass follows its draws.
  std::pair<int64_t, int64_t> order() const { return {number, draw != 0 ? draw : INT64_MAX}; }
};

enum class Status : uint8_t {
  Complete,
  // The application crashed, was killed, or is still running.
  Unfinished,
  // The application went on, but the dump could not.
  Stopped,
};

// What a device had been given, and had not finished, when the manifest was last written.
struct Running {
  int64_t number = 0;
  // If not 0, the device had the pass's draws up to this one.
  int64_t draw = 0;
  std::string command;
};

struct Manifest {
  std::vector<Entry> entries;
  Status status = Status::Unfinished;
  // Why it stopped.
  std::string reason;
  std::optional<Running> running;
};

// A manifest is its head, its entries with commas between them, and its tail. Each starts on a new line.
std::string manifestHead();
std::string manifestEntry(const Entry& entry);
std::string manifestTail(Status status, const std::string& reason = {}, const std::optional<Running>& running = {});

// Takes any bytes. A text that ends too early gives its whole entries, as a dump that has stopped. Anything else that
// is wrong throws std::runtime_error, with the place and the cause.
Manifest parseManifest(std::string_view text);

// XXH3's 128 bits, as xxh128sum prints them.
std::string hashOf(std::span<const std::byte> bytes);

// Safe to print on a terminal: control characters and bytes that are not UTF-8 become \xNN.
std::string printable(std::string_view text);
// The same, joined with " > ".
std::string printable(const std::vector<std::string>& labels);

}  // namespace swivel::dump
