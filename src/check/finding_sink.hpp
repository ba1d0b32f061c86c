// Where this process's findings go: standard error, the status file and debug messengers. Any thread may call these.
#pragma once

#include <functional>
#include <string_view>

#include "base/function_ref.hpp"
#include "check/finding.hpp"

namespace swivel::check {

// Tells of a new finding at once, so that a crash cannot lose it, and adds a repeated one to the first's count.
// It may call the application's messengers.
void report(const Finding& finding);
// The same, calling `make` only if the finding is new. Its kind, key and count are then filled in.
void report(std::string_view kind, std::string_view key, FunctionRef<Finding()> make, uint64_t count = 1);

// Only counts it in the status file: for a message that reaches the log and the messengers in another way.
void record(const Finding& finding);

// A listener hears of each finding once, even of one that was first found before it was added.
using Listener = std::function<void(const std::string& id, const std::string& message)>;
void addListener(const void* owner, Listener listener);
void removeListener(const void* owner);

}  // namespace swivel::check
