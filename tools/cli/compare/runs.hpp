// The runs of the application that a comparison needs.
#pragma once

#include <chrono>

#include "base/variant.hpp"
#include "tools/cli/compare/options.hpp"
#include "tools/lib/reports/inspection.hpp"

namespace swivel::compare {

// What to dump. The ranges are as the driver's settings take them.
struct Extent {
  std::string commands;
  std::string draws;
  // The last frame to run, or 0 for all.
  int64_t frame = 0;
  bool hasPreviews = true;
};

// Everything here throws if the application leaves no dump that can be judged by.
class Runs {
 public:
  explicit Runs(const Options& options);
  Runs(const Runs&) = delete;
  ~Runs();

  // The application may fail there, which leaves an unfinished dump. Gives how it ended, or nothing if that was well.
  std::string onBoard(const std::string& folder, const Extent& extent) const;
  // It is expected to be as large as the dump in `like`.
  void onSwivel(const std::string& folder, const Extent& extent, const std::string& like);
  // They are folded into one dump, in the folder of a reference that onSwivel() has made.
  void onVariants(const std::string& reference, Extent extent, Freedom freedom, double encodingError);
  // As `swivel trace` prints it, and also saved in `path`. Empty if the pixel cannot be traced.
  std::string trace(int64_t command, int64_t draw, NativePoint pixel, const std::string& path) const;

 private:
  launcher::Launch launchFor(const Extent& extent, const char* logName) const;
  // Throws if the disk has no room for `expectedBytes`, or runs short meanwhile.
  launcher::Ending record(launcher::Launch launch, const std::string& folder, uint64_t expectedBytes) const;
  void requireRepeatable(const std::string& reference, const Extent& extent);

  const Options& options_;
  // For a dump that is removed as soon as it has been read.
  std::string scratch_;
  // Of the longest run on Swivel.
  std::chrono::steady_clock::duration duration_{};
  bool isRepeatable_ = false;
};

}  // namespace swivel::compare
