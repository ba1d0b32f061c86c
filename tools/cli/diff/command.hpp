// The options of `swivel diff`.
#pragma once

#include "tools/cli/diff/diff.hpp"
#include "tools/cli/options.hpp"

namespace swivel::command {

inline void addDumpSelection(CLI::App& command, diff::Selection& selection) {
  const auto add = [&](const char* name, auto& value, const char* description) {
    return command.add_option(name, value, description)
        ->group("From a dump (beside one picture, the default is the last)");
  };
  const CLI::Validator positive = wholeNumberFrom(1, INT32_MAX);
  add("--frame", selection.frame, "Only this frame")->check(positive)->type_name("N");
  add("--command", selection.command, "Only this command")->check(positive)->type_name("N");
  add("--draw", selection.draw, "Only this draw")->check(positive)->type_name("N");
  add("--image", selection.image, "Only the output of this name, such as color0 or depth")->type_name("NAME");
}

// For Option::transform. Addresses and pitches are copied from debuggers, which write them with 0x.
inline CLI::Validator orHexadecimal() {
  const auto convert = [](std::string& text) {
    if (!text.starts_with("0x") && !text.starts_with("0X")) return std::string();
    uint64_t value = 0;
    const char* end = text.data() + text.size();
    const auto [stop, error] = std::from_chars(text.data() + 2, end, value, 16);
    if (error == std::errc() && stop == end) text = std::to_string(value);
    return std::string();
  };
  return {convert, ""};
}

inline void addRawLayout(CLI::App& command, diff::RawFlags& raw) {
  const auto add = [&](const char* name, auto& values, const char* type, const char* description) {
    return command.add_option(name, values, description)
        ->type_name(type)
        ->allow_extra_args(false)
        ->group("For raw memory (once, or once for A and once for B)");
  };
  const auto addCount = [&](const char* name, auto& values, const char* type, int64_t least, const char* description) {
    return add(name, values, type, description)
        ->transform(orHexadecimal())
        ->check(wholeNumberFrom(least, int64_t{1} << 40));
  };
  add("--format", raw.formats, "FORMAT", "Such as B8G8R8A8_SRGB, RGBA_8888, XRGB8888 or rgba16f (default: the dump's)");
  add("--size", raw.sizes, "WxH", "In texels (default: the other side's)");
  CLI::Option* pitch =
      addCount("--pitch,--row-pitch", raw.pitches, "BYTES", 1, "From one row to the next (default: no padding)");
  addCount("--stride", raw.strides, "N", 1, "The same in bytes or, if only that fits, in texels")->excludes(pitch);
  addCount("--offset", raw.offsets, "BYTES", 0, "Where the picture starts in a larger file");
}

inline void addDiff(CLI::App& app, int& status) {
  const auto options = std::make_shared<diff::Options>();
  CLI::App& command = *app.add_subcommand("diff", "Compare dumps, pictures or raw memory, and diagnose the difference");
  command
      .add_option("A", options->paths[0],
                  "The reference: a dump's folder, a PNG, PPM, BMP, TGA, JPEG or EXR, or a raw file")
      ->required();
  command.add_option("B", options->paths[1], "What to check against it, of any of those kinds")->required();
  command
      .add_option("--tolerance", options->tolerance, "How far a colour channel may be off: out of 255, or such as 1%")
      ->transform(orPercentageOf(255))
      ->capture_default_str();
  command
      .add_option("--depth-tolerance", options->depthTolerance, "How far depth may be off: out of 1, or such as 0.01%")
      ->transform(orPercentageOf(1))
      ->capture_default_str();
  command.add_flag("--ignore-alpha", options->ignoreAlpha, "Compare only red, green and blue");
  command.add_flag("--upright", options->upright, "Undo the transform of each of a dump's pictures first");
  command.add_option("-o,--output,--heat-map", options->heatMap, "Where to write the heat map of a difference")
      ->type_name("PNG")
      ->capture_default_str();
  command.add_flag_callback("--no-heat-map", [options] { options->heatMap.clear(); }, "Write no file");
  addDumpSelection(command, options->selection);
  addRawLayout(command, options->raw);
  command.footer(
      "The exit status is 0 if they are the same, 1 if they differ, and 2 if that cannot be told.\n"
      "Example: swivel diff reference board.raw --command 7 --pitch 4352");
  command.callback([options, &status] { status = diff::run(*options) ? 0 : kCheckFailed; });
}

}  // namespace swivel::command
