// What a comparison of two runs found, as plain data for the HTML, JSON and JUnit reports.
// Every text may come from the application or the driver under test, so none is trusted.
#pragma once

#include <optional>

#include "dump/host_image.hpp"
#include "tools/lib/reports/result.hpp"

namespace swivel::reports {

// From best to worst.
enum class Outcome : uint8_t {
  Same,
  // It differs only as Vulkan or the user's tolerances allow.
  Allowed,
  // It follows the first difference, or one side has nothing to compare.
  NotJudged,
  Different,
};

// What became of one pixel.
enum class Mark : uint8_t { Equal, Allowed, Wrong };

// Such as {"rounding", 1200, 1}.
struct Forgiven {
  std::string cause;
  // Pixels, or words of a buffer.
  uint64_t count = 0;
  // In the units of dump::Levels.
  double largest = 0;
};

// Two readable pictures. Their formats and sizes may differ.
struct PicturePair {
  dump::HostImage reference, actual;
  // Row by row. Empty if the sizes differ.
  std::vector<Mark> marks;
  // Where they start in their image. `swivel trace --native` takes a pixel's place plus this.
  NativePoint origin;
};

// One output of a command, such as "color0".
struct ComparedOutput {
  std::string name;
  // Such as "64x32 R8G8B8A8_UNORM" or "256 bytes".
  std::string description;
  Outcome outcome = Outcome::Same;
  uint64_t wrong = 0;
  // In the image, so with the origin added.
  std::optional<NativePoint> worst;
  std::vector<Forgiven> forgiven;
  // What the terminal says of a difference, diagnoses included.
  std::vector<std::string> lines;
  // Only a few outputs have them, so that a report stays small.
  std::optional<PicturePair> pictures;
};

struct ShaderListing {
  // Such as "frag", and "GLSL" or "SPIR-V".
  std::string stage, language;
  std::string text;
};

struct PixelTrace {
  NativePoint pixel;
  // As `swivel trace` prints it.
  std::string text;
};

// A command, one draw of a pass, or a saved frame.
struct ComparedCommand {
  // 0 for a saved frame or a lone picture.
  int64_t number = 0;
  // 0 for a whole command.
  int64_t draw = 0;
  int64_t frame = 0;
  int process = 1;
  // Such as "vkCmdBlitImage2" or "frame-000001.png".
  std::string name;
  // Outermost first.
  std::vector<std::string> labels;
  Outcome outcome = Outcome::Same;
  // What differs besides the contents of its outputs, such as "only A writes depth".
  std::string fact;
  std::vector<ComparedOutput> outputs;
  // Of the first difference only.
  std::vector<ShaderListing> shaders;
  std::vector<PixelTrace> traces;
  // The shell command that traces a pixel, which stands in it as kPixelPlaceholder. Empty if none can be traced.
  std::string traceCommand;
};

inline constexpr std::string_view kPixelPlaceholder = "X,Y";

struct Inspection {
  // Such as "swivel compare".
  std::string command;
  // Such as {"Reference", "Swivel"}.
  std::vector<Fact> facts;
  // The verdict, in a sentence.
  std::string summary;
  // In the order that they finished, so a pass follows its draws.
  std::vector<ComparedCommand> commands;
  // An index into `commands`. Empty if the runs match.
  std::optional<size_t> firstDifference;
  // Over all commands.
  std::vector<Forgiven> forgiven;
};

}  // namespace swivel::reports
