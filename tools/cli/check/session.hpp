// The runs of one `swivel check`, and what they have found so far.
#pragma once

#include <map>

#include "check/suppressions.hpp"
#include "tools/cli/check/options.hpp"
#include "tools/cli/check/report.hpp"

namespace swivel::check {

// An application that is ended at the frame limit or the timeout has not failed.
bool hasFailed(const launcher::Ending& ending);

class Session {
 public:
  // Throws if the suppression file is bad.
  Session(const Options& options, Report& report);

  const Options& options() const { return options_; }
  Report& report() { return report_; }
  std::string folderOf(const std::string& run) const { return options_.output + "/" + run; }

  // An upright run with checking on, which has a folder of this name.
  launcher::Launch launchFor(const std::string& run) const;
  // Keeps the driver's findings. `circumstance` is such as "at 90 degrees", or empty.
  launcher::Recording run(const launcher::Launch& launch, const std::string& circumstance);
  void collect(const std::string& statusFile, const std::string& circumstance);
  // Unless it is suppressed, or known already.
  void add(Finding finding);

 private:
  Options options_;
  Report& report_;
  Suppressions suppressions_;
  // The place of each finding in the report, by its kind and key.
  std::map<std::pair<std::string, std::string>, size_t> places_;
};

}  // namespace swivel::check
