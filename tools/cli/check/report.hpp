// What `swivel check` concludes, as text, JUnit XML and JSON.
#pragma once

#include "check/finding.hpp"

namespace swivel::check {

// In the order of the exit statuses.
enum class Verdict : uint8_t { Clean, Findings, Undecided };

struct Report {
  std::vector<std::string> command;
  std::vector<Finding> findings;
  // What was checked, in a few words each.
  std::vector<std::string> checked;
  // What was not, or only in part.
  std::vector<std::string> notes;
  // Why a lack of findings proves nothing. Empty if it does.
  std::string doubt;

  Verdict verdict() const;
};

// `folder` holds the other reports.
std::string asText(const Report& report, const std::string& folder);
std::string asJunit(const Report& report);
std::string asJson(const Report& report);

}  // namespace swivel::check
