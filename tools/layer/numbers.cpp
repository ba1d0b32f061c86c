#include "tools/layer/numbers.hpp"

#include <fmt/core.h>

#include <atomic>
#include <mutex>
#include <set>
#include <utility>

#include "dump/process_dump.hpp"
#include "tools/layer/capture/readback.hpp"

namespace swivel::layer {
namespace {

std::atomic<int64_t> presentCount = 0;
std::atomic<int64_t> commandCount = 0;
std::atomic<int64_t> drawCount = 0;

std::mutex foreignMutex;
std::set<const char*>& foreignWork = *new std::set<const char*>;

}  // namespace

Position nextCommand(std::vector<std::string> labels) {
  return {presentCount + 1, ++commandCount, 0, std::move(labels)};
}

Position nextDraw(const Position& pass, std::vector<std::string> labels) {
  return {pass.frame, pass.command, ++drawCount, std::move(labels)};
}

Position nextPresent() { return {++presentCount, ++commandCount}; }
Position upcoming() { return {presentCount + 1, commandCount + 1}; }

void noteForeignWork(const char* command) {
  const std::lock_guard lock(foreignMutex);
  foreignWork.insert(command);
}

dump::Entry startEntry(const Position& position, std::string command) {
  dump::Entry entry = dump::entryAt(position, std::move(command));
  const std::lock_guard lock(foreignMutex);
  for (const char* each : std::exchange(foreignWork, {}))
    omit(entry, fmt::format("what an earlier {} wrote: Swivel has no such command", each));
  return entry;
}

}  // namespace swivel::layer
