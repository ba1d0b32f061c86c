#include "dump/writer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <system_error>

#include "dump/host_image.hpp"

namespace swivel::dump {
namespace {

// The tail is padded with spaces to this length, so that even a full disk has room for the reason why the dump stopped.
constexpr size_t kTailBytes = 128;
constexpr size_t kShaderHashDigits = 16;
constexpr os::OpenMode kNewFile{.write = true, .mustBeNew = true};

// It is no setting, since only `swivel compare` sets it, for dumps that nobody looks at.
bool hasPreviews() {
  static const bool kAnswer = secure_getenv("SWIVEL_DUMP_BARE") == nullptr;
  return kAnswer;
}

}  // namespace

Writer::Writer(const std::string& folder) : reservation_(folder) {
  claimManifest();
  try {
    writeManifestEnd(manifestHead(), Status::Unfinished);
  } catch (...) {
    std::remove(manifest_->path().c_str());
    throw;
  }
}

void Writer::claimManifest() {
  for (int process = 1; !manifest_; ++process) {
    folder_ = folderOfProcess(reservation_.folder(), process);
    // A failure shows when the manifest is created.
    os::makeFolder(folder_);
    try {
      manifest_ = std::make_unique<File>(folder_ + "/" + kManifestName, kNewFile);
    } catch (const std::system_error& error) {
      if (error.code() != std::errc::file_exists) throw;
    }
  }
}

void Writer::writeFile(const std::string& name, std::span<const std::byte> bytes) {
  const std::string& path = unlisted_.emplace_back(folder_ + "/" + name);
  // What is left of a dump whose manifest was deleted may be in the way.
  std::remove(path.c_str());
  File(path, kNewFile).write(0, bytes);
}

// One write puts the new text and a new tail over the old tail.
void Writer::writeManifestEnd(const std::string& added, Status status, const std::string& reason) {
  const std::string tail = manifestTail(status, reason, running_);
  manifest_->write(end_, bytesOf(fmt::format("{}{:<{}}", added, tail, std::max(kTailBytes, tailBytes_))));
  tailBytes_ = tail.size();
  end_ += added.size();
}

Shader Writer::add(const ShaderCode& code) {
  const std::span<const std::byte> spirv = std::as_bytes(std::span(code.spirv));
  const std::string hash = hashOf(bytesOf(hashOf(spirv) + code.entryPoint)).substr(0, kShaderHashDigits);
  const std::string stem = fmt::format("{}/{}-{}", kShaderFolder, stageNameOf(code), hash);
  if (!shaders_.contains(stem)) {
    Shader shader{stageNameOf(code), code.entryPoint, {}, stem + ".spv", stem + ".spvasm"};
    os::makeFolder(folder_ + "/" + kShaderFolder);
    writeFile(shader.spirv, spirv);
    writeFile(shader.text, bytesOf(spirvTextOf(code)));
    std::string glsl;
    try {
      glsl = glslOf(code);
      shader.glsl = stem + ".glsl";
    } catch (const std::exception& refusal) {
      shader.glslError = refusal.what();
    }
    if (!shader.glsl.empty()) writeFile(shader.glsl, bytesOf(glsl));
    unlisted_.clear();
    shaders_[stem] = shader;
  }
  Shader shader = shaders_[stem];
  shader.constants = code.constants;
  return shader;
}

Output Writer::write(const Capture& capture, const std::string& prefix) {
  Output output = capture.output;
  std::vector<std::byte> bytes = contentsOf(capture);
  output.hash = hashOf(bytes);
  output.file = prefix + output.name + ".raw";
  writeFile(output.file, bytes);
  const image::FormatInfo& format = image::formatInfo(output.format);
  if (!output.isPicture() || !isReadable(format) || !hasPreviews()) return output;
  output.preview = prefix + output.name + ".png";
  writeFile(output.preview,
            previewOf(readable({&format, {output.region.width(), output.region.height()}, std::move(bytes)})));
  return output;
}

void Writer::add(Entry entry, const Captures& captures) {
  const std::string prefix =
      entry.draw != 0 ? fmt::format("{:06}-draw{:06}-", entry.number, entry.draw) : fmt::format("{:06}-", entry.number);
  for (const Capture& capture : captures) entry.outputs.push_back(write(capture, prefix));
  writeManifestEnd((hasEntries_ ? "," : "") + manifestEntry(entry), Status::Unfinished);
  hasEntries_ = true;
  unlisted_.clear();
}

void Writer::setStatus(Status status) {
  writeManifestEnd({}, status);
  if (status == Status::Complete) manifest_->truncate(end_ + manifestTail(status).size());
}

void Writer::setRunning(std::optional<Running> running) {
  running_ = std::move(running);
  writeManifestEnd({}, Status::Unfinished);
}

void Writer::stop(const std::string& reason) {
  for (const std::string& path : unlisted_) std::remove(path.c_str());
  manifest_->truncate(end_ + kTailBytes);
  writeManifestEnd({}, Status::Stopped, reason);
}

}  // namespace swivel::dump
