// Writes one process's dump.
#pragma once

#include <memory>

#include "dump/capture.hpp"
#include "dump/folder.hpp"
#include "dump/shader_code.hpp"

namespace swivel::dump {

// Between calls the manifest is whole, and so is every file that it lists. For one thread at a time.
// After any call has thrown, only stop() may follow.
class Writer {
 public:
  explicit Writer(const std::string& folder);

  // This process's own.
  const std::string& folder() const { return folder_; }
  bool isFirstProcess() const { return folder_ == reservation_.folder(); }

  Shader add(const ShaderCode& code);
  // The captures become the entry's outputs.
  void add(Entry entry, const Captures& captures);
  // Adding an entry makes it unfinished.
  void setStatus(Status status);
  // This makes it unfinished too.
  void setRunning(std::optional<Running> running);
  bool isRunning() const { return running_.has_value(); }
  // Removes the files of an entry that was not added, and notes the reason in the manifest.
  void stop(const std::string& reason);

 private:
  void claimManifest();
  void writeFile(const std::string& name, std::span<const std::byte> bytes);
  Output write(const Capture& capture, const std::string& prefix);
  void writeManifestEnd(const std::string& added, Status status, const std::string& reason = {});

  Reservation reservation_;
  std::string folder_;
  std::unique_ptr<File> manifest_;
  // Where the manifest's tail starts.
  uint64_t end_ = 0;
  // Without its padding.
  size_t tailBytes_ = 0;
  std::optional<Running> running_;
  bool hasEntries_ = false;
  // Files that are not yet part of a whole entry or shader.
  std::vector<std::string> unlisted_;
  // By the names of their files.
  std::map<std::string, Shader> shaders_;
};

}  // namespace swivel::dump
