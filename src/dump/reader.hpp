// Reads a dump that anyone may have made or damaged. It opens nothing outside the dump's folder.
#pragma once

#include "dump/manifest.hpp"

namespace swivel::dump {

// Everything here throws std::runtime_error with the file and the cause.
class Reader {
 public:
  // Takes a dump's folder, or the manifest in it.
  explicit Reader(const std::string& path);

  const std::string& folder() const { return folder_; }
  const Manifest& manifest() const { return manifest_; }
  // Exactly output.bytes of them. They are not checked against the hash.
  std::vector<std::byte> contentsOf(const Output& output) const;
  // Such as "is unfinished after command 7: ...". Empty for a complete dump.
  std::string shortfall() const;

 private:
  std::string folder_;
  Manifest manifest_;
};

}  // namespace swivel::dump
