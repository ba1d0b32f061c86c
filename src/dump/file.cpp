#include "dump/file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <system_error>

#include "base/open_file.hpp"
#include "dump/manifest.hpp"

namespace swivel::dump {

File::File(std::string path, int flags) : path_(std::move(path)), descriptor_(openFile(path_.c_str(), flags)) {
  if (descriptor_ < 0) fail(flags & O_CREAT ? "write" : "read", errno);
}

File::~File() { close(descriptor_); }

void File::fail(const char* action, int error) const {
  throw std::system_error(error, std::generic_category(), fmt::format("cannot {} {}", action, printable(path_)));
}

std::optional<uint64_t> File::size() const {
  struct stat status{};
  if (fstat(descriptor_, &status) != 0) fail("read", errno);
  return S_ISREG(status.st_mode) ? std::optional<uint64_t>(status.st_size) : std::nullopt;
}

void File::read(uint64_t count, std::vector<std::byte>& bytes) const {
  // Memory is taken as bytes arrive, since `count` may be only an upper limit.
  constexpr uint64_t kStep = 1 << 16;
  bytes.reserve(bytes.size() + std::min(count, size().value_or(0) + kStep));
  while (count > 0) {
    const size_t held = bytes.size();
    bytes.resize(held + std::min(count, kStep));
    const ssize_t got = TEMP_FAILURE_RETRY(::read(descriptor_, &bytes[held], bytes.size() - held));
    if (got < 0) fail("read", errno);
    bytes.resize(held + got);
    count = got == 0 ? 0 : count - got;
  }
}

void File::write(uint64_t offset, std::span<const std::byte> bytes) const {
  // Going past this limit would raise SIGXFSZ, which ends the application.
  rlimit limit{};
  if (getrlimit(RLIMIT_FSIZE, &limit) == 0 && offset + bytes.size() > limit.rlim_cur) fail("write", EFBIG);
  while (!bytes.empty()) {
    const ssize_t written = TEMP_FAILURE_RETRY(pwrite(descriptor_, bytes.data(), bytes.size(), off_t(offset)));
    if (written <= 0) fail("write", written < 0 ? errno : ENOSPC);
    bytes = bytes.subspan(written);
    offset += written;
  }
}

void File::truncate(uint64_t size) const {
  if (ftruncate(descriptor_, off_t(size)) != 0) fail("write", errno);
}

}  // namespace swivel::dump
