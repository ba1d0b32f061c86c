// Gathers the verdicts of a comparison, and reports them.
#pragma once

#include "tools/cli/diff/verdict.hpp"

namespace swivel::diff {

struct Findings {
  reports::Inspection inspection;
  // For the terminal, before what was forgiven and the summary.
  std::vector<std::string> lines;

  bool isSame() const { return !inspection.firstDifference; }
  const reports::ComparedCommand& first() const { return inspection.commands.at(inspection.firstDifference.value()); }
  reports::ComparedCommand& first() { return inspection.commands.at(inspection.firstDifference.value()); }

  // Adds an output to a command that is yet to be added. The first that differs is explained, if `options` say so.
  void add(reports::ComparedCommand& command, const Verdict& verdict, const Options& options);
  // `title` is such as "command 7 (vkCmdBlitImage2, frame 2)". Returns whether this is the first difference.
  bool add(reports::ComparedCommand command, const std::string& title);
  // The largest of the verdicts'.
  double encodingError = 0;

 private:
  size_t pictureCount_ = 0;
};

// `compared` is such as "3 frames".
std::string summaryOf(const std::array<std::string, 2>& paths, size_t differing, const std::string& compared,
                      const Options& options);

// Prints them, and writes the files that `options` name.
void report(const Findings& findings, const Options& options);

}  // namespace swivel::diff
