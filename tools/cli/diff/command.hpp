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

// Such as "4" or "0.5%".
inline std::optional<diff::Amount> parseAmount(const std::string& text) {
  diff::Amount amount{.isPercentage = text.ends_with('%')};
  if (!parseDecimal(text.substr(0, text.size() - amount.isPercentage), amount.value) || !(amount.value >= 0)) return {};
  return amount;
}

inline diff::NamedTolerance parseNamedTolerance(const std::string& text) {
  const size_t sign = text.find('=');
  const std::string value = sign == std::string::npos ? "" : CLI::detail::trim_copy(text.substr(sign + 1));
  const std::optional<diff::Amount> amount = value == "any" ? diff::Amount{HUGE_VAL} : parseAmount(value);
  if (sign == 0 || !amount)
    throw CLI::ValidationError("--tolerance-for", "use such as color1=4, depth=0.01% or storage0=any");
  return {text.substr(0, sign), *amount};
}

inline void addTolerances(CLI::App& command, diff::Options& options) {
  command
      .add_option("--tolerance", options.tolerance, "How far a colour channel may be off: out of 255, or such as 1%")
      ->transform(orPercentageOf(255))
      ->capture_default_str();
  command
      .add_option("--depth-tolerance", options.depthTolerance, "How far depth may be off: out of 1, or such as 0.01%")
      ->transform(orPercentageOf(1))
      ->capture_default_str();
  const auto addNamed = [&options](const std::vector<std::string>& texts) {
    for (const std::string& text : texts) options.namedTolerances.push_back(parseNamedTolerance(text));
  };
  command
      .add_option_function<std::vector<std::string>>("--tolerance-for", addNamed,
                                                     "For one attachment or output: color1=4, or storage0=any")
      ->type_name("NAME=T")
      ->allow_extra_args(false);
  const auto setOutliers = [&options](const std::string& text) {
    const std::optional<diff::Amount> amount = parseAmount(text);
    if (!amount) throw CLI::ValidationError("--outliers", "use a number of pixels, or such as 0.1%");
    options.outliers = *amount;
  };
  command
      .add_option_function<std::string>("--outliers", setOutliers,
                                        "How many pixels of a picture may be further off: a count, or such as 0.1%")
      ->type_name("N");
  command.add_flag("--ignore-alpha", options.ignoreAlpha, "Compare only red, green and blue");
}

inline void addReportFiles(CLI::App& command, diff::Options& options) {
  command.add_option("--html", options.html, "Write the report as one HTML file")->type_name("FILE");
  command.add_option("--json", options.json, "Write each command's verdict as JSON")->type_name("FILE");
  command.add_option("--junit", options.junit, "Write each command's verdict as JUnit XML")->type_name("FILE");
}

inline void addDiff(CLI::App& app, int& status) {
  const auto options = std::make_shared<diff::Options>();
  CLI::App& command = *app.add_subcommand("diff", "Compare dumps, pictures or raw memory, and diagnose the difference");
  command
      .add_option(
          "A", options->paths[0],
          "The reference: a dump's folder, a folder of frames, a PNG, PPM, BMP, TGA, JPEG or EXR, or a raw file")
      ->required();
  command.add_option("B", options->paths[1], "What to check against it, of any of those kinds")->required();
  command.add_flag("--hardware", options->hardware, "Forgive what Vulkan leaves to the implementation");
  addTolerances(command, *options);
  addReportFiles(command, *options);
  command.add_flag("--update", options->updates, "Make B's frames the golden ones in A");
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
