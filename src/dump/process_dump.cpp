#include "dump/process_dump.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <mutex>
#include <system_error>
#include <utility>

#include "base/log.hpp"
#include "base/os/process.hpp"
#include "dump/writer.hpp"

namespace swivel::dump {
namespace {

// The process that has a dump open, or 0. A child made by fork() must leave it alone.
std::atomic<int> owner = 0;

class ProcessDump {
 public:
  // Never destroyed: a queue may still be running while the process exits.
  static ProcessDump& instance() {
    static ProcessDump& dump = *new ProcessDump;
    return dump;
  }

  bool start(bool isWanted) {
    const bool isOpen = write([&](Writer& writer) {
      if (std::exchange(isComplete_, false)) writer.setStatus(Status::Unfinished);
      underWay_ += isWanted;
    });
    return isOpen && isWanted;
  }

  void add(const Entry& entry, const Captures& captures) {
    write([&](Writer& writer) {
      writer.add(entry, captures);
      if (entry.draw != 0) return;
      --underWay_;
      lastCommand_ = entry.number;
    });
  }

  void finish() {
    write([&](Writer& writer) {
      if (underWay_ != 0 || writer.isRunning()) return;
      if (!std::exchange(isComplete_, true)) writer.setStatus(Status::Complete);
    });
  }

  Shader add(const ShaderCode& code) {
    Shader result;
    write([&](Writer& writer) { result = writer.add(code); });
    return result;
  }

  void markRunning(std::optional<Running> running) {
    write([&](Writer& writer) {
      isComplete_ = false;
      writer.setRunning(std::move(running));
    });
  }

  void stopFor(const std::string& reason) {
    write([&](Writer&) { stop(reason.c_str(), reason); });
  }

  bool hasStopped() const { return hasStopped_; }

 private:
  // False if the dump has stopped.
  bool write(FunctionRef<void(Writer&)> action) {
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
                                       printable(writer_->folder())));
  }

  // The manifest's `reason` is short, and has no path in it.
  void stop(const char* message, const std::string& reason) {
    hasStopped_ = true;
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
  std::optional<Writer> writer_;
  int underWay_ = 0;
  int64_t lastCommand_ = 0;
  bool isComplete_ = false;
  std::atomic<bool> hasStopped_ = false;
};

// Not a static object's destructor, since the driver's are never run.
[[gnu::destructor]] void finishAtExit() { finishDump(); }

}  // namespace

bool isDumping() { return !settings().dumpFolder.empty() && !ProcessDump::instance().hasStopped(); }

bool isChosen(const Position& position) {
  return position.frame > settings().frameSkip && settings().dumpCommands.contains(position.command);
}

bool isDrawChosen(const Position& position) {
  return settings().dumpDraws && settings().dumpDraws->contains(position.draw);
}

bool startDumping(const Position& position) { return isDumping() && ProcessDump::instance().start(isChosen(position)); }

Entry entryAt(const Position& position, std::string command) {
  return {.number = position.command,
          .draw = position.draw,
          .frame = position.frame,
          .command = std::move(command),
          .labels = position.labels};
}

void dumpEntry(const Entry& entry, const Captures& captures) { ProcessDump::instance().add(entry, captures); }

void finishDump() {
  if (owner == os::processId()) ProcessDump::instance().finish();
}

void countDraw(Entry& pass, const Position& draw) {
  if (pass.firstDraw == 0) pass.firstDraw = draw.draw;
  pass.lastDraw = draw.draw;
  for (const std::string& label : draw.labels) {
    const bool isNew = std::ranges::count(pass.labels, label) + std::ranges::count(pass.drawLabels, label) == 0;
    if (isNew) pass.drawLabels.push_back(label);
  }
}

Shader dumpShader(const ShaderCode& code) { return ProcessDump::instance().add(code); }
void markRunning(std::optional<Running> running) { ProcessDump::instance().markRunning(std::move(running)); }
void stopDump(const std::string& reason) { ProcessDump::instance().stopFor(reason); }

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

}  // namespace swivel::dump
