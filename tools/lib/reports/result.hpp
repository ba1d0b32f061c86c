// The results of a run of test cases.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace swivel::reports {

enum class Status : uint8_t { Failed, Passed, Skipped };

// "failed", "passed" or "skipped".
const char* nameOf(Status status);

// One picture that was judged, as figureOf() packs it. `marks` may be empty.
struct Figure {
  std::string label;
  std::string reference, actual, marks;
};

struct Result {
  Status status = Status::Passed;
  // Why it failed or was skipped.
  std::string message;
  std::vector<Figure> figures;
  // What the driver and the layers printed or sent to the debug messenger.
  std::string output;
  double seconds = 0;
  // A word for what a failure looks like, from which its cause is guessed. May be empty.
  std::string symptom;
};

struct Entry {
  std::string name;
  // What its group checks, in a sentence.
  std::string rule;
  Result result;

  // The name's first two components.
  std::string group() const { return name.substr(0, name.find('.', name.find('.') + 1)); }
};

struct Tally {
  size_t passed = 0, failed = 0, skipped = 0;
  double seconds = 0;

  size_t total() const { return passed + failed + skipped; }
  void add(const Result& result);
};

struct Group {
  std::string name;
  std::vector<const Entry*> entries;
  Tally tally;
};

// Such as {"Device", "Adreno 650"}.
struct Fact {
  std::string name, value;
};

// What probably lies behind some failures.
struct Cause {
  // Lower-case words joined by hyphens, for scripts.
  std::string id;
  // What is wrong, and then where to look.
  std::string title, advice;
  // Indices into Run::entries, the most telling first. Never empty.
  std::vector<size_t> entries;
};

struct Run {
  // Such as "swivel conform" and "Rotation conformance".
  std::string command, title;
  // The first is the device's name.
  std::vector<Fact> facts;
  std::vector<Entry> entries;
  // The one that explains most comes first.
  std::vector<Cause> causes;

  // Null if the entry has none.
  const Cause* causeOf(size_t entry) const;
  // In the order of their first cases.
  std::vector<Group> groups() const;
  Tally tally() const;
  // "passed", "failed" or "not supported".
  std::string verdict() const;
};

}  // namespace swivel::reports
