// Files and folders. Nothing here throws: a call that fails says so, and leaves the reason in errno.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <utility>

#include "base/function_ref.hpp"

namespace swivel::os {

struct FileStatus {
  bool isRegular = false;
  bool isFolder = false;
  // This user owns it, and no other may write to it.
  bool isPrivate = false;
  uint64_t bytes = 0;
  // Since 1970.
  std::chrono::nanoseconds modified{};
};

// With none of these set, a file is opened for reading.
struct OpenMode {
  // Creates the file if it is missing.
  bool write = false;
  bool append = false;
  bool truncate = false;
  bool mustBeNew = false;
  // A new file is for this user alone.
  bool ownerOnly = false;
  bool refuseSymlink = false;
  // Opening a pipe does not wait for its other end.
  bool nonBlocking = false;
  bool mustBeFolder = false;
};

// Closed on exec. It never takes the number of a closed standard stream, so printed text cannot end up in it.
class File {
 public:
  File() = default;
  explicit File(const std::string& path, OpenMode mode = {});
  // Takes ownership of an open descriptor, or of -1.
  explicit File(int descriptor);
  // Creates a file for this user alone, and replaces the XXXXXX that `path` ends with.
  static File createUnique(std::string& path);
  File(File&& other) noexcept : descriptor_(std::exchange(other.descriptor_, -1)) {}
  File& operator=(File other) noexcept {
    std::swap(descriptor_, other.descriptor_);
    return *this;
  }
  ~File();

  explicit operator bool() const { return descriptor_ >= 0; }
  int descriptor() const { return descriptor_; }
  std::optional<FileStatus> status() const;

  // Gives the number of bytes read, which falls short only at the end of the file.
  std::optional<size_t> read(std::span<std::byte> bytes) const;
  // Sets the position of the next read.
  bool seek(uint64_t offset) const;
  // After a write that appends, this is where its bytes end.
  std::optional<uint64_t> position() const;
  // Both write every byte, without buffering, or fail.
  bool write(std::string_view text) const;
  bool writeAt(uint64_t offset, std::span<const std::byte> bytes) const;
  bool truncate(uint64_t bytes) const;
  // Sets the time of modification to now.
  void touch() const;

  // Advisory locks, held until the file is closed. The first is false only if another open file holds a lock.
  bool tryLockExclusive() const;
  void lockShared() const;

 private:
  int descriptor_ = -1;
};

// Follows a symbolic link. linkStatusOf() describes the link itself.
std::optional<FileStatus> statusOf(const std::string& path);
std::optional<FileStatus> linkStatusOf(const std::string& path);

// Its parent must exist.
bool makeFolder(const std::string& path, bool ownerOnly = false);
bool canAddToFolder(const std::string& path);
// Includes "." and "..". A folder that cannot be read has no names.
void forEachNameIn(const std::string& folder, FunctionRef<void(std::string_view)> visit);

}  // namespace swivel::os
