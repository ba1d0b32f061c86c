// The SWIVEL_* environment variables.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/cpu.hpp"
#include "base/function_ref.hpp"
#include "base/rotation.hpp"

namespace swivel {

enum class Tier : uint8_t { Auto, Interpret, Compile };
enum class RasterRules : uint8_t { Upright, Native };
enum class LogLevel : uint8_t { Off, Error, Warning, Info, Debug };

struct OrientationChange {
  // The first frame that is shown this way. Frames count from 1.
  int frame = 0;
  Rotation orientation;
};

struct Settings {
  // 0 means the CPUs that the process may use.
  int threads = 0;
  Isa isa = Isa::Avx512;
  Tier tier = Tier::Auto;
  // Empty when the cache is off.
  std::string cacheFolder;
  RasterRules rasterRules = RasterRules::Upright;
  Rotation orientation;
  // In rising order of frames.
  std::vector<OrientationChange> orientationChanges;
  // Of headless surfaces. Empty leaves it to the swapchain.
  std::optional<UprightExtent> surfaceSize;
  // Empty when frames are not saved.
  std::string framesFolder;
  // Frames that are neither saved nor counted towards the limit.
  int frameSkip = 0;
  // 0 means none.
  int frameLimit = 0;
  LogLevel log = LogLevel::Warning;
};

// Gives a variable's value, or null.
using Environment = FunctionRef<const char*(const char*)>;

// A bad value keeps its default and adds a line to `complaints`.
Settings parseSettings(Environment environment, std::vector<std::string>& complaints);

// This process's settings, read once.
const Settings& settings();

}  // namespace swivel
