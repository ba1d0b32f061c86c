#include "dump/file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <system_error>

#include "dump/manifest.hpp"

namespace swivel::dump {

File::File(std::string path, os::OpenMode mode) : path_(std::move(path)), file_(path_, mode) {
  if (!file_) fail(mode.write ? "write" : "read");
}

void File::fail(const char* action) const {
  const int error = errno;
  throw std::system_error(error, std::generic_category(), fmt::format("cannot {} {}", action, printable(path_)));
}

std::optional<uint64_t> File::size() const {
  const std::optional<os::FileStatus> status = file_.status();
  if (!status) fail("read");
  return status->isRegular ? std::optional(status->bytes) : std::nullopt;
}

void File::read(uint64_t count, std::vector<std::byte>& bytes) const {
  // Memory is taken as bytes arrive, since `count` may be only an upper limit.
  constexpr uint64_t kStep = 1 << 16;
  bytes.reserve(bytes.size() + std::min(count, size().value_or(0) + kStep));
  while (count > 0) {
    const size_t held = bytes.size();
    const uint64_t wanted = std::min(count, kStep);
    bytes.resize(held + wanted);
    const std::optional<size_t> got = file_.read(std::span(bytes).subspan(held));
    if (!got) fail("read");
    bytes.resize(held + *got);
    count = *got < wanted ? 0 : count - wanted;
  }
}

void File::write(uint64_t offset, std::span<const std::byte> bytes) const {
  if (!file_.writeAt(offset, bytes)) fail("write");
}

void File::truncate(uint64_t size) const {
  if (!file_.truncate(size)) fail("write");
}

}  // namespace swivel::dump
