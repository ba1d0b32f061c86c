// The SWIVEL_* environment variables.
#pragma once

#include <array>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "base/cpu.hpp"
#include "base/function_ref.hpp"
#include "base/rotation.hpp"

namespace swivel {

enum class Tier : uint8_t { Auto, Interpret, Baseline, Compile };
enum class RasterRules : uint8_t { Upright, Native };
enum class AtomicOrder : uint8_t { Fixed, Any };
enum class LogLevel : uint8_t { Off, Error, Warning, Info, Debug };

struct OrientationChange {
  // The first frame that is shown this way. Frames count from 1.
  int frame = 0;
  Rotation orientation;
};

// Inclusive at both ends.
struct NumberRange {
  int first = 1;
  int last = std::numeric_limits<int>::max();

  bool contains(int64_t number) const { return number >= first && number <= last; }
};

struct TracedPixel {
  int x = 0;
  int y = 0;
};

enum class TracedStage : uint8_t { Compute, Task, Mesh };

struct TracedVertex {
  uint32_t index = 0;
  // Empty for each draw's first.
  std::optional<uint32_t> instance;
};

struct Settings {
  // 0 means the CPUs that the process may use.
  int threads = 0;
  Isa isa = kHighestIsa;
  Tier tier = Tier::Auto;
  // Empty when the cache is off.
  std::string cacheFolder;
  RasterRules rasterRules = RasterRules::Upright;
  // Of work whose result depends on the order of its atomics.
  AtomicOrder atomicOrder = AtomicOrder::Fixed;
  // Major, minor, subminor and patch. Empty reports zeros, as an uncertified driver must.
  std::optional<std::array<uint8_t, 4>> conformanceVersion;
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
  // Empty when nothing is dumped.
  std::string dumpFolder;
  // The passes and transfers to dump, and the draws. Both count from 1.
  NumberRange dumpCommands;
  std::optional<NumberRange> dumpDraws;
  // Empty when nothing is traced.
  std::string traceFile;
  std::optional<TracedPixel> tracePixel;
  // Whether that pixel is named in the image's own coordinates.
  bool traceNative = false;
  std::optional<TracedVertex> traceVertex;
  // A GlobalInvocationId.
  std::optional<std::array<uint32_t, 3>> traceInvocation;
  // The stage that it is in and, for a mesh invocation, the task workgroup that emits it. Empty for the first that
  // does.
  TracedStage traceStage = TracedStage::Compute;
  std::optional<std::array<uint32_t, 3>> traceTaskGroup;
  // Render passes and dispatches.
  NumberRange tracePasses;
  // The draws whose shaders are followed step by step.
  NumberRange traceDraws;
  // How often one instruction is reported.
  int traceRepeats = 256;
  bool poison = false;
  bool check = false;
  // A file that lists the findings to leave out. Empty for none.
  std::string suppressionFile;
  // A built-in profile's name, or a Vulkan Profiles file. Empty leaves the device whole.
  std::string profile;
  // The width of RelaxedPrecision arithmetic: 16 or 32.
  int mediumpBits = 32;
  // Of compute shaders: 4, 8, 16, 32 or 64. 0 leaves it to the device.
  int subgroupSize = 0;
  // Seconds after which a shader that is still running loses the device. 0 means never.
  double timeout = 0;
  LogLevel log = LogLevel::Warning;
  // Where the driver tells the tool that started the application what happened. Empty when no tool listens.
  std::string statusFile;
  // Where queues record their tasks, for scripts/simulate. Empty when they do not.
  std::string taskLog;

  bool traces() const { return tracePixel || traceVertex || traceInvocation; }
  bool tracesDispatches() const { return traceInvocation && traceStage == TracedStage::Compute; }
  // An invocation of a stage before rasterisation.
  bool tracesGeometry() const { return traceVertex || (traceInvocation && !tracesDispatches()); }
};

// Gives a variable's value, or null.
using Environment = FunctionRef<const char*(const char*)>;

// A bad value keeps its default and adds a line to `warnings`.
Settings parseSettings(Environment environment, std::vector<std::string>& warnings);

// This process's settings, read once.
const Settings& settings();

}  // namespace swivel
