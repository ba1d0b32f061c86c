#include "base/os/file.hpp"

#include <dirent.h>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <memory>

namespace swivel::os {
namespace {

int flagsOf(OpenMode mode) {
  return O_CLOEXEC | (mode.write ? O_WRONLY | O_CREAT : O_RDONLY) | (mode.append ? O_APPEND : 0) |
         (mode.truncate ? O_TRUNC : 0) | (mode.mustBeNew ? O_EXCL : 0) | (mode.refuseSymlink ? O_NOFOLLOW : 0) |
         (mode.nonBlocking ? O_NONBLOCK : 0) | (mode.mustBeFolder ? O_DIRECTORY : 0);
}

std::optional<FileStatus> statusFrom(auto query, auto file) {
  struct stat status{};
  if (query(file, &status) != 0) return {};
  return FileStatus{
      .isRegular = S_ISREG(status.st_mode),
      .isFolder = S_ISDIR(status.st_mode),
      .isPrivate = status.st_uid == geteuid() && (status.st_mode & (S_IWGRP | S_IWOTH)) == 0,
      .bytes = uint64_t(status.st_size),
      .modified = std::chrono::seconds(status.st_mtim.tv_sec) + std::chrono::nanoseconds(status.st_mtim.tv_nsec)};
}

bool failWith(int error) {
  errno = error;
  return false;
}

bool writeAll(size_t size, auto writeFrom) {
  for (size_t done = 0; done < size;) {
    const ssize_t written = TEMP_FAILURE_RETRY(writeFrom(done));
    if (written <= 0) return failWith(written < 0 ? errno : ENOSPC);
    done += written;
  }
  return true;
}

}  // namespace

File::File(const std::string& path, OpenMode mode)
    : File(open(path.c_str(), flagsOf(mode), mode.ownerOnly ? 0600 : 0666)) {}

File::File(int descriptor) : descriptor_(descriptor) {
  if (descriptor < 0 || descriptor > STDERR_FILENO) return;
  descriptor_ = fcntl(descriptor, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
  close(descriptor);
}

File File::createUnique(std::string& path) { return File(mkostemp(path.data(), O_CLOEXEC)); }

File::~File() {
  if (descriptor_ >= 0) close(descriptor_);
}

std::optional<FileStatus> File::status() const { return statusFrom(fstat, descriptor_); }

std::optional<size_t> File::read(std::span<std::byte> bytes) const {
  size_t done = 0;
  while (done < bytes.size()) {
    const ssize_t got = TEMP_FAILURE_RETRY(::read(descriptor_, &bytes[done], bytes.size() - done));
    if (got < 0) return {};
    if (got == 0) break;
    done += got;
  }
  return done;
}

bool File::seek(uint64_t offset) const { return lseek(descriptor_, off_t(offset), SEEK_SET) >= 0; }

std::optional<uint64_t> File::position() const {
  const off_t offset = lseek(descriptor_, 0, SEEK_CUR);
  return offset < 0 ? std::nullopt : std::optional(uint64_t(offset));
}

bool File::write(std::string_view text) const {
  return writeAll(text.size(), [&](size_t done) { return ::write(descriptor_, &text[done], text.size() - done); });
}

bool File::writeAt(uint64_t offset, std::span<const std::byte> bytes) const {
  // Going past this limit would raise SIGXFSZ, which ends the application.
  rlimit limit{};
  if (getrlimit(RLIMIT_FSIZE, &limit) == 0 && offset + bytes.size() > limit.rlim_cur) return failWith(EFBIG);
  return writeAll(bytes.size(), [&](size_t done) {
    return pwrite(descriptor_, &bytes[done], bytes.size() - done, off_t(offset + done));
  });
}

bool File::truncate(uint64_t bytes) const { return ftruncate(descriptor_, off_t(bytes)) == 0; }

void File::touch() const { futimens(descriptor_, nullptr); }

bool File::tryLockExclusive() const { return flock(descriptor_, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK; }

void File::lockShared() const { TEMP_FAILURE_RETRY(flock(descriptor_, LOCK_SH)); }

std::optional<FileStatus> statusOf(const std::string& path) { return statusFrom(stat, path.c_str()); }

std::optional<FileStatus> linkStatusOf(const std::string& path) { return statusFrom(lstat, path.c_str()); }

bool makeFolder(const std::string& path, bool ownerOnly) { return mkdir(path.c_str(), ownerOnly ? 0700 : 0777) == 0; }

bool canAddToFolder(const std::string& path) { return faccessat(AT_FDCWD, path.c_str(), W_OK | X_OK, AT_EACCESS) == 0; }

void forEachNameIn(const std::string& folder, FunctionRef<void(std::string_view)> visit) {
  const std::unique_ptr<DIR, int (*)(DIR*)> listing(opendir(folder.c_str()), closedir);
  while (const dirent* entry = listing ? readdir(listing.get()) : nullptr) visit(entry->d_name);
}

}  // namespace swivel::os
