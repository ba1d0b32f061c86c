// The SWIVEL_* environment variables.
#pragma once

#include <string>
#include <vector>

#include "base/cpu.hpp"
#include "base/function_ref.hpp"
#include "base/rotation.hpp"

namespace swivel {

enum class Tier : uint8_t { Auto, Interpret, Compile };
enum class RasterRules : uint8_t { Upright, Native };
enum class LogLevel : uint8_t { Off, Error, Warning, Info, Debug };

struct Settings {
  // 0 means the CPUs that the process may use.
  int threads = 0;
  Isa isa = Isa::Avx512;
  Tier tier = Tier::Auto;
  // Empty when the cache is off.
  std::string cacheFolder;
  RasterRules rasterRules = RasterRules::Upright;
  Rotation orientation;
  LogLevel log = LogLevel::Warning;
};

// Gives a variable's value, or null.
using Environment = FunctionRef<const char*(const char*)>;

// A bad value keeps its default and adds a line to `complaints`.
Settings parseSettings(Environment environment, std::vector<std::string>& complaints);

// This process's settings, read once.
const Settings& settings();

}  // namespace swivel
