// The page of a run of test cases.
#include <fmt/core.h>

#include "tools/lib/reports/page.hpp"
#include "tools/lib/reports/reports.hpp"
#include "tools/lib/reports/text.hpp"

namespace swivel::reports {
namespace {

Tone toneOf(Status status) {
  return status == Status::Failed ? Tone::Bad : status == Status::Passed ? Tone::Good : Tone::Neutral;
}

PageItem itemOf(const Entry& entry, const Cause* cause) {
  const Result& result = entry.result;
  PageItem item{.id = entry.name,
                .group = cause ? cause->title : entry.group(),
                .title = entry.name,
                .badge = {nameOf(result.status), toneOf(result.status)},
                .facts = {{"Rule", entry.rule}, {"To run it alone", "--filter " + entry.name}},
                .text = result.message};
  for (const Figure& figure : result.figures) item.outputs.push_back(outputOf(figure));
  if (!result.output.empty()) item.listings.push_back({"What the driver and the layers said", result.output});
  return item;
}

}  // namespace

std::string htmlReport(const Run& run) {
  const Tally all = run.tally();
  Page page{.command = run.command,
            .title = run.title,
            .badge = {run.verdict(), all.failed != 0   ? Tone::Bad
                                     : all.passed != 0 ? Tone::Good
                                                       : Tone::Neutral},
            .summary = fmt::format("{} passed, {} failed and {} skipped, in {:.1f} s.", all.passed, all.failed,
                                   all.skipped, all.seconds),
            .facts = run.facts};
  for (const Cause& cause : run.causes) {
    page.leads.push_back({fmt::format("{} ({})", cause.title, counted(cause.entries.size(), "failure")), cause.advice,
                          run.entries[cause.entries.front()].name});
    for (const size_t index : cause.entries) page.items.push_back(itemOf(run.entries[index], &cause));
  }
  for (size_t index = 0; index < run.entries.size(); ++index) {
    if (!run.causeOf(index)) page.items.push_back(itemOf(run.entries[index], nullptr));
  }
  return htmlReport(page);
}

}  // namespace swivel::reports
