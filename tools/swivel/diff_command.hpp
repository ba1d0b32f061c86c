// The options of `swivel diff`.
#pragma once

#include "tools/diff/diff.hpp"
#include "tools/swivel/options.hpp"

namespace swivel::command {

inline void addDumpSelection(CLI::App& command, diff::Selection& selection) {
  const auto add = [&](const char* name, auto& value, const char* description) {
    return command.add_option(name, value, description)
        ->group("From a dump (beside one picture, the default is the last)");
  };
  const CLI::Validator positive = CLI::Range(int64_t{1}, INT64_MAX).description("");
  add("--frame", selection.frame, "Only this frame")->check(positive)->type_name("N");
  add("--command", selection.command, "Only this command")->check(positive)->type_name("N");
  add("--draw", selection.draw, "Only this draw")->check(positive)->type_name("N");
  add("--image", selection.image, "Only the output of this name, such as color0 or depth")->type_name("NAME");
}

inline void addRawLayout(CLI::App& command, diff::RawFlags& raw) {
  const auto add = [&](const char* name, auto& values, const char* type, const char* description) {
    return command.add_option(name, values, description)
        ->type_name(type)
        ->allow_extra_args(false)
        ->group("For raw memory (once, or once for A and once for B)");
  };
  const auto bytesFrom = [](int64_t least) { return CLI::Range(least, int64_t{1} << 40).description(""); };
  add("--format", raw.formats, "FORMAT", "Such as B8G8R8A8_SRGB, rgba8 or rgb565 (default: the dump's)");
  add("--size", raw.sizes, "WxH", "In texels (default: the other side's)");
  add("--pitch,--row-pitch", raw.pitches, "BYTES", "From one row to the next (default: no padding)")
      ->check(bytesFrom(1));
  add("--offset", raw.offsets, "BYTES", "Where the picture starts in a larger file")->check(bytesFrom(0));
}

inline void addDiff(CLI::App& app, int& status) {
  const auto options = std::make_shared<diff::Options>();
  CLI::App& command = *app.add_subcommand("diff", "Compare dumps, PNGs or raw memory, and diagnose the difference");
  command.add_option("A", options->paths[0], "The reference: a dump's folder, a PNG or a raw file")->required();
  command.add_option("B", options->paths[1], "What to check against it, of any of those kinds")->required();
  command.add_option("--tolerance", options->tolerance, "How far a channel may be off, out of 255; fractions count")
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
