// The findings that a user has chosen not to see. docs/check.md gives the file's form.
#pragma once

#include <string_view>

#include "check/finding.hpp"

namespace swivel::check {

class Suppressions {
 public:
  Suppressions() = default;
  // Both throw std::runtime_error, which names the line or the file.
  explicit Suppressions(std::string_view text);
  static Suppressions read(const std::string& path);

  bool cover(const Finding& finding) const;

 private:
  struct Rule {
    std::string kind;
    std::string pattern;
  };
  std::vector<Rule> rules_;
};

// Those of SWIVEL_SUPPRESSIONS. A bad file gives a warning, and suppresses nothing.
const Suppressions& processSuppressions();

}  // namespace swivel::check
