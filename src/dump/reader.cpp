#include "dump/reader.hpp"

#include <fmt/core.h>

#include <filesystem>

#include "dump/file.hpp"

namespace swivel::dump {
namespace {

namespace fs = std::filesystem;

constexpr uint64_t kMaxManifestBytes = 512 << 20;

[[noreturn]] void refuse(const fs::path& path, const std::string& cause) {
  throw std::runtime_error(fmt::format("cannot read {}: {}", printable(path.string()), cause));
}

// A link could lead out of the dump, and a pipe could block for ever.
std::vector<std::byte> readRegularFile(const fs::path& path, uint64_t least, uint64_t most) {
  if (std::error_code ignored; fs::is_symlink(path, ignored)) {
    refuse(path, "it is a symbolic link, which a dump may not hold; copy the dump with cp -rL");
  }
  const File file(path, {.refuseSymlink = true, .nonBlocking = true});
  const std::optional<uint64_t> size = file.size();
  if (!size) refuse(path, "it is not a regular file");
  if (*size > most) refuse(path, fmt::format("it is too large: it has {} bytes, but may have only {}", *size, most));
  std::vector<std::byte> bytes;
  file.read(*size, bytes);
  if (bytes.size() < least) {
    refuse(path, fmt::format("it is truncated: it has {} bytes, but the manifest says {}", bytes.size(), least));
  }
  return bytes;
}

}  // namespace

Reader::Reader(const std::string& path) {
  std::error_code ignored;
  const bool isFolder = fs::is_directory(path, ignored);
  const fs::path file = isFolder ? fs::path(path) / kManifestName : fs::path(path);
  if (isFolder && fs::symlink_status(file, ignored).type() == fs::file_type::not_found) {
    refuse(path, fmt::format("it is a folder without a {}, so it is not a dump", kManifestName));
  }
  folder_ = file.has_parent_path() ? file.parent_path() : ".";
  const std::vector<std::byte> text = readRegularFile(file, 0, kMaxManifestBytes);
  try {
    manifest_ = parseManifest(textOf(text));
  } catch (const std::runtime_error& error) {
    refuse(file, error.what());
  }
}

std::vector<std::byte> Reader::contentsOf(const Output& output) const {
  return readRegularFile(fs::path(folder_) / output.file, output.bytes, output.bytes);
}

std::string Reader::shortfall() const {
  if (manifest_.status == Status::Complete) return {};
  const Entry* last = manifest_.entries.empty() ? nullptr : &manifest_.entries.back();
  std::string place = !last             ? "before its first command"
                      : last->draw != 0 ? fmt::format("after draw {} of command {}", last->draw, last->number)
                                        : fmt::format("after command {}", last->number);
  if (const std::optional<Running>& running = manifest_.running) {
    place = fmt::format("in command {} ({}{})", running->number, printable(running->command),
                        running->draw != 0 ? fmt::format(", by draw {}", running->draw) : "");
  }
  if (manifest_.status == Status::Stopped) return fmt::format("stops {}: {}", place, printable(manifest_.reason));
  return fmt::format("is unfinished {}: the application crashed, was killed, lost its device or is still running",
                     place);
}

}  // namespace swivel::dump
