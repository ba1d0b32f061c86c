#include "check/finding_sink.hpp"

#include <map>
#include <mutex>

#include "base/log.hpp"
#include "base/status.hpp"
#include "check/finding_json.hpp"
#include "check/suppressions.hpp"

namespace swivel::check {
namespace {

// Of one kind. Beyond it, an application that names its objects by frame would fill the log and the memory.
constexpr size_t kMaxFindings = 200;

enum class Audience : uint8_t { Everyone, StatusFile };

class Sink {
 public:
  void report(std::string_view kind, std::string_view key, FunctionRef<Finding()> make, uint64_t count,
              Audience audience) {
    const std::lock_guard lock(mutex_);
    Kind& known = kinds_[std::string(kind)];
    auto found = known.entries.find(key);
    if (found == known.entries.end()) {
      if (known.reported == kMaxFindings) return;
      Finding finding = make();
      finding.kind = kind;
      finding.key = key;
      finding.count = count;
      found = known.entries.emplace(key, publish(finding, audience)).first;
      known.reported += !found->second.isSuppressed;
    } else {
      found->second.status.setCount(found->second.count += count);
    }
    if (!found->second.isSuppressed && audience == Audience::Everyone) tellListeners(found->second);
  }

  void add(const void* owner, Listener listener) {
    const std::lock_guard lock(mutex_);
    listeners_.emplace(++lastListener_, Subscriber{owner, std::move(listener)});
  }

  void remove(const void* owner) {
    const std::lock_guard lock(mutex_);
    std::erase_if(listeners_, [&](const auto& numbered) { return numbered.second.owner == owner; });
  }

 private:
  struct Entry {
    bool isSuppressed = false;
    std::string id;
    std::string message;
    uint64_t count = 0;
    CountedStatus status;
    // Listeners up to this one have heard of it.
    uint64_t lastListener = 0;
  };
  struct Kind {
    std::map<std::string, Entry, std::less<>> entries;
    size_t reported = 0;
  };
  struct Subscriber {
    const void* owner;
    Listener listener;
  };

  static Entry publish(const Finding& finding, Audience audience) {
    if (processSuppressions().cover(finding)) return {.isSuppressed = true};
    const std::string message = describe(finding);
    if (audience == Audience::Everyone) log(LogLevel::Error, message);
    return {.id = "Swivel-" + finding.kind,
            .message = message,
            .count = finding.count,
            .status = {kFindingStatus, finding.count, toJson(finding)}};
  }

  void tellListeners(Entry& entry) {
    for (auto next = listeners_.upper_bound(entry.lastListener); next != listeners_.end(); ++next) {
      next->second.listener(entry.id, entry.message);
    }
    entry.lastListener = lastListener_;
  }

  // A messenger may call exit(), whose handlers may destroy the instance.
  std::recursive_mutex mutex_;
  std::map<std::string, Kind> kinds_;
  std::map<uint64_t, Subscriber> listeners_;
  uint64_t lastListener_ = 0;
};

Sink& sink() {
  // Never destroyed: a queue may still be working while the process exits.
  static Sink& one = *new Sink;
  return one;
}

}  // namespace

void report(const Finding& finding) {
  report(finding.kind, finding.key, [&] { return finding; }, finding.count);
}

void report(std::string_view kind, std::string_view key, FunctionRef<Finding()> make, uint64_t count) {
  sink().report(kind, key, make, count, Audience::Everyone);
}

void record(const Finding& finding) {
  sink().report(finding.kind, finding.key, [&] { return finding; }, finding.count, Audience::StatusFile);
}

void addListener(const void* owner, Listener listener) { sink().add(owner, std::move(listener)); }

void removeListener(const void* owner) { sink().remove(owner); }

}  // namespace swivel::check
