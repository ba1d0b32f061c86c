// Files whose failures throw std::system_error, with the path in the message.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace swivel::dump {

class File {
 public:
  // `flags` are those of open(2).
  File(std::string path, int flags);
  File(const File&) = delete;
  ~File();

  const std::string& path() const { return path_; }
  int descriptor() const { return descriptor_; }
  // Empty unless it is a regular file.
  std::optional<uint64_t> size() const;

  // Appends up to `count` bytes from the current position, and fewer only at the end of the file.
  void read(uint64_t count, std::vector<std::byte>& bytes) const;
  void write(uint64_t offset, std::span<const std::byte> bytes) const;
  void truncate(uint64_t size) const;

 private:
  [[noreturn]] void fail(const char* action, int error) const;

  std::string path_;
  int descriptor_;
};

inline std::span<const std::byte> bytesOf(std::string_view text) { return std::as_bytes(std::span(text)); }
inline std::string_view textOf(std::span<const std::byte> bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

}  // namespace swivel::dump
