// One run of an application on Swivel, and the frames that it left.
#pragma once

#include <vulkan/vulkan_core.h>

#include <functional>

#include "tools/lib/launcher/process.hpp"

namespace swivel::launcher {

// Members that are empty or 0 leave the driver's setting as the environment has it.
struct Launch {
  std::vector<std::string> command;
  std::string orientation;
  std::string orientationChanges;
  std::string surfaceSize;
  std::string framesFolder;
  int skip = 0;
  int limit = 0;
  bool fixedClock = false;
  // Any others, by the names of their variables.
  std::map<std::string, std::string> settings;
  // Seconds without a new saved frame after which the application is killed.
  double timeout = 0;
  // If given, it is asked several times a second, and the application is killed once it says yes.
  std::function<bool()> shouldStop;
  // See Program.
  std::string log;
  bool awaitsChildren = false;
  // Where the driver's report is kept. Empty for a temporary file.
  std::string statusFile;
  // If given, the application runs on this driver under VK_LAYER_SWIVEL_dump, which dumps, saves frames and keeps the
  // limit and the fixed clock. A manifest, a name that client::findManifest() knows, or "system" for the loader's
  // choice.
  std::string driver;
};

// A line of the driver's frames.csv, and what its status file says of that frame.
struct SavedFrame {
  long number = 0;
  int orientation = 0;
  int preTransform = 0;
  VkExtent2D imageExtent{};
  // The frame as it was drawn: not stretched by a rotation that the application could not know of.
  std::string path;
  // Not `orientation` if the application learnt of a rotation only by presenting this frame.
  int knownOrientation = 0;
  // Whether it is the first frame of a swapchain that replaces a suboptimal one, and is just like it.
  bool isNeedlesslyRecreated = false;
};

struct Recording {
  Ending ending;
  std::vector<SavedFrame> frames;
  // False only if the application is known to have created no device on Swivel.
  bool usedSwivel = true;
  // What the driver reported, each message once.
  std::vector<std::string> errors;
};

// Puts `value` in front of the list that the environment variable holds already.
std::string prepended(const char* name, const std::string& value);
// The end of a log, to quote. Each line starts with a line feed.
std::string lastLinesOf(const std::string& log);
// Says that the application never used Swivel.
std::string describeUnused(const Launch& launch);

// Frames that an earlier run left in the folder are removed first.
Recording record(const Launch& launch);
// The same, calling `report` several times a second.
Recording record(const Launch& launch, FunctionRef<void(size_t savedFrames)> report);
// The same, dumping to `folder`, from which an older dump is removed first.
Recording recordDump(Launch launch, const std::string& folder);

}  // namespace swivel::launcher
