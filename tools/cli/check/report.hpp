// What `swivel check` concludes, as text, JUnit XML, JSON and HTML.
#pragma once

#include <map>

#include "check/finding.hpp"
#include "tools/lib/reports/page.hpp"

namespace swivel::check {

// In the order of the exit statuses.
enum class Verdict : uint8_t { Clean, Findings, Undecided };

struct Report {
  std::vector<std::string> command;
  std::vector<Finding> findings;
  // Pictures for the findings of some kinds.
  std::map<std::string, std::vector<reports::PageOutput>> pictures;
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
std::string asHtml(const Report& report);

}  // namespace swivel::check
