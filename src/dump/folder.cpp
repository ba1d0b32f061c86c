#include "dump/folder.hpp"

#include <fmt/core.h>

#include <filesystem>

#include "base/os/program.hpp"
#include "base/variant.hpp"
#include "dump/manifest.hpp"

namespace swivel::dump {
namespace {

namespace fs = std::filesystem;

// Names are matched, rather than read from the manifest, because a crash can leave files that it does not list.
constexpr const char* kOutputNames =
    "[0-9][0-9][0-9][0-9][0-9]+([0-9])"
    "+(-@(draw|color|depth|stencil|resolve|region|plane|storage|address|feedback|frame|level|layer|sample)*([0-9])).@("
    "raw|png)";
constexpr const char* kShaderNames =
    "@(vert|tesc|tese|geom|frag|comp|task|mesh|rgen|rahit|rchit|rmiss|rint|rcall)-+([0-9a-f]).@(spv|spvasm|glsl)";

std::string madeFolder(const std::string& folder) {
  std::error_code error;
  fs::create_directories(folder, error);
  if (error) throw std::system_error(error, "cannot make the folder " + printable(folder));
  return fs::absolute(folder);
}

void removeFiles(const fs::path& folder, const char* pattern) {
  if (!fs::is_directory(folder)) return;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    if (os::matchesGlob(pattern, entry.path().filename(), /*extended=*/true)) fs::remove(entry);
  }
}

// A folder stays if the user has put files there.
void removeIfEmpty(const fs::path& folder) {
  if (std::error_code ignored; fs::is_directory(fs::symlink_status(folder, ignored))) fs::remove(folder, ignored);
}

void requireDump(const fs::path& manifest) {
  std::vector<std::byte> head;
  if (fs::is_regular_file(manifest)) File(manifest).read(256, head);
  if (textOf(head).find(fmt::format("\"{}\"", kSignature)) != std::string_view::npos) return;
  throw std::runtime_error(
      fmt::format("{} is not a dump's, and would be overwritten; choose another folder", printable(manifest.string())));
}

void removeDump(const fs::path& folder) {
  requireDump(folder / kManifestName);
  removeFiles(folder, kOutputNames);
  if (!fs::is_symlink(folder / kShaderFolder)) removeFiles(folder / kShaderFolder, kShaderNames);
  removeIfEmpty(folder / kShaderFolder);
  fs::remove(folder / kManifestName);
}

void removeRun(const std::string& folder) {
  if (holdsProcess(folder, 1)) removeDump(folder);
  for (int process = 2; holdsProcess(folder, process); ++process) {
    removeDump(folderOfProcess(folder, process));
    removeIfEmpty(folderOfProcess(folder, process));
  }
}

// They would be taken for variants of the new run.
void removeVariants(const std::string& folder) {
  for (size_t variant = 1; variant <= kVariants.size(); ++variant) {
    const std::string own = folderOfVariant(folder, variant);
    if (fs::is_symlink(own)) continue;
    removeRun(own);
    removeIfEmpty(own);
  }
}

}  // namespace

bool isOutputName(const std::string& name) { return os::matchesGlob(kOutputNames, name, /*extended=*/true); }

std::string folderOfProcess(const std::string& folder, int process) {
  return process == 1 ? folder : (fs::path(folder) / fmt::format("process-{}", process)).string();
}

std::string folderOfVariant(const std::string& folder, size_t variant) {
  return (fs::path(folder) / fmt::format("variant-{}", variant)).string();
}

bool holdsProcess(const std::string& folder, int process) {
  const fs::path own = folderOfProcess(folder, process);
  std::error_code ignored;
  return (process == 1 || !fs::is_symlink(own, ignored)) &&
         fs::exists(fs::symlink_status(own / kManifestName, ignored));
}

Reservation::Reservation(const std::string& folder) : folder_(madeFolder(folder), {.mustBeFolder = true}) {
  // On a file system without locks, every process is a run of its own.
  if (folder_.handle().tryLockExclusive()) {
    removeRun(folder);
    removeVariants(folder);
  }
  folder_.handle().lockShared();
}

}  // namespace swivel::dump
