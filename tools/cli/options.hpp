// What the subcommands share.
#pragma once

#include <fmt/core.h>

#include <cmath>
#include <filesystem>

#include "tools/cli/decimal_numbers.hpp"
#include "tools/lib/launcher/recording.hpp"
#include "tools/lib/launcher/setting_advice.hpp"

namespace swivel::command {

// 0 is success, 1 a check that failed, and 2 a command that could not be carried out.
inline constexpr int kCheckFailed = 1;
inline constexpr int kError = 2;

// Checks a value as the driver will, so that a typo stops the command instead of being ignored.
inline CLI::Validator asSetting(const std::string& variable) {
  return {[variable](const std::string& value) { return launcher::adviceOn(variable, value); }, ""};
}

// CLI::Range would let NaN through.
inline CLI::Validator numberFrom(double least, double most) {
  const auto check = [=](const std::string& text) {
    double value = 0;
    const bool fits = parseDecimal(text, value) && value >= least && value <= most;
    return fits ? "" : fmt::format("use a number from {:.10g} to {:.10g}", least, most);
  };
  return {check, ""};
}

inline CLI::Validator wholeNumberFrom(int64_t least, int64_t most) {
  const auto check = [=](const std::string& text) {
    int64_t value = 0;
    const bool fits = parseDecimal(text, value) && value >= least && value <= most;
    return fits ? "" : fmt::format("use a whole decimal number from {} to {}", least, most);
  };
  return {check, ""};
}

// For Option::transform. It lets a number be given as a percentage of `whole`, rounded down if `isInteger`.
inline CLI::Validator orPercentageOf(double whole, bool isInteger = false) {
  const auto convert = [=](std::string& text) {
    if (double percent = 0; text.ends_with('%') && parseDecimal(text.substr(0, text.size() - 1), percent)) {
      const double value = percent * whole / 100;
      text = fmt::format("{}", isInteger ? std::floor(value) : value);
    }
    return std::string();
  };
  return {convert, ""};
}

// An unset variable in a script must not make "/0" of "$OUT/0".
inline CLI::Validator folderName() {
  return {[](const std::string& name) { return std::string(name.empty() ? "give the name of a folder" : ""); }, ""};
}

// For Option::transform. It makes a file's path absolute, since the application may change its working folder.
inline CLI::Validator profileChoice() {
  const auto resolve = [](std::string& choice) {
    if (choice == "android-2022") return "";
    std::error_code error;
    if (!std::filesystem::exists(choice, error) &&
        !std::filesystem::exists(choice.substr(0, choice.rfind('#')), error)) {
      return "use android-2022, or a Vulkan Profiles file that exists";
    }
    choice = std::filesystem::absolute(choice);
    return "";
  };
  return {resolve, ""};
}

inline void addLaunchOptions(CLI::App& command, launcher::Launch& launch) {
  command
      .add_option("--profile", launch.settings["SWIVEL_PROFILE"],
                  "Be a smaller device: android-2022, or the file that `vulkaninfo --json` wrote on one")
      ->type_name("PROFILE")
      ->transform(profileChoice());
  command.add_option("--skip", launch.skip, "Let this many frames pass first, unsaved and uncounted")
      ->check(asSetting("SWIVEL_FRAME_SKIP"));
  command
      .add_option("--size", launch.surfaceSize,
                  "The upright size at the start (default: the window's or the swapchain's)")
      ->type_name("WxH")
      ->check(asSetting("SWIVEL_SURFACE_SIZE"));
  command.add_flag("--fixed-clock", launch.fixedClock, "Make each frame last 1/60 s on the application's clocks");
  command.add_option("APP", launch.command, "The application and its arguments, after --")->required();
}

inline void addOrientationChanges(CLI::App& command, launcher::Launch& launch, const std::string& purpose) {
  command.add_option("--turn", launch.orientationChanges, purpose + ", such as 3:90,5:180")
      ->type_name("FRAME:DEGREES,...")
      ->check(asSetting("SWIVEL_ORIENTATION_CHANGES"));
}

}  // namespace swivel::command
