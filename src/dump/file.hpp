// Files whose failures throw std::system_error, with the path in the message.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>
#include "base/os/file.hpp"

namespace swivel::dump {

class File {
 public:
  explicit File(std::string path, os::OpenMode mode = {});

  const std::string& path() const { return path_; }
  const os::File& handle() const { return file_; }
  // Empty unless it is a regular file.
  std::optional<uint64_t> size() const;

  // Appends up to `count` bytes from the current position, and fewer only at the end of the file.
  void read(uint64_t count, std::vector<std::byte>& bytes) const;
  void write(uint64_t offset, std::span<const std::byte> bytes) const;
  void truncate(uint64_t size) const;

 private:
  [[noreturn]] void fail(const char* action) const;

  std::string path_;
  os::File file_;
};

inline std::span<const std::byte> bytesOf(std::string_view text) { return std::as_bytes(std::span(text)); }
inline std::string_view textOf(std::span<const std::byte> bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

}  // namespace swivel::dump
