#include "tools/cli/compare/disk.hpp"

#include <fmt/core.h>

#include <filesystem>
#include <stdexcept>

#include "dump/folder.hpp"
#include "dump/reader.hpp"

namespace swivel::compare {
namespace {

namespace fs = std::filesystem;

// For reports and logs, and for whoever else uses the disk.
constexpr uint64_t kSpareBytes = 64 << 20;

// If that is not known, as much as there can be.
uint64_t freeBytes(const std::string& folder) {
  std::error_code ignored;
  return fs::space(folder, ignored).available;
}

}  // namespace

uint64_t bytesOfDump(const std::string& folder) {
  uint64_t bytes = 0;
  for (int process = 1; dump::holdsProcess(folder, process); ++process) {
    const dump::Reader dump(dump::folderOfProcess(folder, process));
    for (const dump::Entry& entry : dump.manifest().entries) {
      for (const dump::Output& output : entry.outputs) bytes += output.bytes;
    }
  }
  return bytes;
}

void removeDump(const std::string& folder) {
  if (!dump::holdsProcess(folder, 1)) return;
  const dump::Reservation emptied(folder);
  std::error_code ignored;
  fs::remove(folder, ignored);
}

bool hasRoom(const std::string& folder, uint64_t bytes) { return freeBytes(folder) >= bytes + kSpareBytes; }

void refuseForSpace(const std::string& folder, uint64_t needed) {
  const auto megabytes = [](uint64_t bytes) { return double(bytes) / (1 << 20); };
  throw std::runtime_error(fmt::format(
      "not enough disk space for {}: the next dump needs at least {:.1f} MiB, with {} MiB to spare, and {:.1f} MiB are "
      "free. Compare less with --limit, --skip or --commands, or choose another disk with -o",
      dump::printable(folder), megabytes(needed), kSpareBytes >> 20, megabytes(freeBytes(folder))));
}

}  // namespace swivel::compare
