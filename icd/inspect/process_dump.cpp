#include "icd/inspect/process_dump.hpp"

#include <fmt/core.h>

#include <atomic>
#include <mutex>
#include <system_error>

#include "base/log.hpp"
#include "base/os/process.hpp"
#include "dump/writer.hpp"
#include "shader/spirv/stripping.hpp"

namespace swivel::icd {
namespace {

// The process that has a dump open, or 0. A child made by fork() must leave it alone.
std::atomic<int> owner = 0;

struct KeptShader {
  dump::ShaderCode code;
  std::optional<dump::Shader> dumped;
};

std::map<uint32_t, std::string> constantsOf(const VkSpecializationInfo* info) {
  std::map<uint32_t, std::string> constants;
  if (!info) return constants;
  for (const VkSpecializationMapEntry& entry : std::span(info->pMapEntries, info->mapEntryCount)) {
    for (size_t byte = entry.offset; byte < info->dataSize && byte - entry.offset < entry.size; ++byte) {
      constants[entry.constantID] += fmt::format("{:02x}", static_cast<const uint8_t*>(info->pData)[byte]);
    }
  }
  return constants;
}

class ProcessDump {
 public:
  // Never destroyed: a queue may still be running while the process exits.
  static ProcessDump& instance() {
    static ProcessDump& dump = *new ProcessDump;
    return dump;
  }

  bool start(bool isWanted) {
    const bool isOpen = write([&](dump::Writer& writer) {
      if (std::exchange(isComplete_, false)) writer.setStatus(dump::Status::Unfinished);
      underWay_ += isWanted;
    });
    return isOpen && isWanted;
  }

  void add(const dump::Entry& entry, const dump::Captures& captures) {
    write([&](dump::Writer& writer) {
      writer.add(entry, captures);
      if (entry.draw != 0) return;
      --underWay_;
      lastCommand_ = entry.number;
    });
  }

  void finish() {
    write([&](dump::Writer& writer) {
      if (underWay_ == 0 && !std::exchange(isComplete_, true)) writer.setStatus(dump::Status::Complete);
    });
  }

  void keep(Digest digest, KeptShader shader) {
    const std::lock_guard lock(mutex_);
    if (!hasStopped_) shaders_.emplace(digest, std::move(shader));
  }

  dump::Shader add(const shader::Shader& shader) {
    dump::Shader result;
    write([&](dump::Writer& writer) {
      KeptShader& kept = shaders_.at(shader.info().digest);
      if (!kept.dumped) kept.dumped = writer.add(kept.code);
      result = *kept.dumped;
    });
    return result;
  }

 private:
  // False if the dump has stopped.
  bool write(FunctionRef<void(dump::Writer&)> action) {
    const std::lock_guard lock(mutex_);
    if (hasStopped_) return false;
    try {
      if (!writer_) open();
      action(*writer_);
    } catch (const std::system_error& error) {
      stop(error.what(), error.code().message());
    } catch (const std::bad_alloc&) {
      stop("out of memory", "out of memory");
    } catch (const std::exception& error) {
      stop(error.what(), error.what());
    }
    return !hasStopped_;
  }

  void open() {
    writer_.emplace(settings().dumpFolder);
    owner = os::processId();
    if (writer_->isFirstProcess()) return;
    log(LogLevel::Warning, fmt::format("dumping to {}, since another process has dumped to the folder above",
                                       dump::printable(writer_->folder())));
  }

  // The manifest's `reason` is short, and has no path in it.
  void stop(const char* message, const std::string& reason) {
    hasStopped_ = true;
    shaders_.clear();
    const std::string extent =
        lastCommand_ == 0 ? "nothing is dumped" : fmt::format("the dump stops after command {}", lastCommand_);
    log(LogLevel::Error, fmt::format("{}, but the application goes on: {}", extent, message));
    try {
      if (writer_) writer_->stop(reason);
    } catch (const std::exception& error) {
      log(LogLevel::Error, fmt::format("the dump's manifest does not say why it stops: {}", error.what()));
    }
  }

  std::mutex mutex_;
  std::optional<dump::Writer> writer_;
  std::map<Digest, KeptShader> shaders_;
  int underWay_ = 0;
  int64_t lastCommand_ = 0;
  bool isComplete_ = false;
  bool hasStopped_ = false;
};

// Not a static object's destructor, since the driver's are never run.
[[gnu::destructor]] void finishAtExit() { finishDump(); }

}  // namespace

bool startDumping(const Position& position) {
  const Settings& chosen = settings();
  if (chosen.dumpFolder.empty()) return false;
  return ProcessDump::instance().start(position.frame > chosen.frameSkip &&
                                       chosen.dumpCommands.contains(position.command));
}

dump::Entry entryAt(const Position& position, std::string command) {
  return {.number = position.command,
          .draw = position.draw,
          .frame = position.frame,
          .command = std::move(command),
          .labels = position.labels};
}

void dumpEntry(const dump::Entry& entry, const dump::Captures& captures) {
  ProcessDump::instance().add(entry, captures);
}

void finishDump() {
  if (owner == os::processId()) ProcessDump::instance().finish();
}

void keepForDump(const shader::Shader& shader, const shader::ShaderSource& source) {
  if (settings().dumpFolder.empty()) return;
  dump::ShaderCode code{{source.spirv.begin(), source.spirv.end()},
                        source.stage,
                        source.entryPoint,
                        constantsOf(source.specialization),
                        shader::spirv::withoutDebugInformation(source.spirv, true)};
  ProcessDump::instance().keep(shader.info().digest, {std::move(code)});
}

dump::Shader dumpShader(const shader::Shader& shader) { return ProcessDump::instance().add(shader); }

}  // namespace swivel::icd
