#include "tools/cli/check/report.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "base/text_file.hpp"
#include "check/finding_json.hpp"
#include "tools/lib/reports/reports.hpp"
#include "tools/lib/reports/text.hpp"

namespace swivel::check {
namespace {

using reports::joined;

std::string withCount(const Finding& finding) {
  return fmt::format("{}\n  seen: {}", describe(finding), reports::counted(finding.count, "time"));
}

reports::PageItem itemOf(const Finding& finding, size_t number) {
  reports::PageItem item{.id = fmt::format("{}-{}", finding.kind, number),
                         .group = finding.kind,
                         .title = finding.culprit.name.empty() ? finding.kind : finding.culprit.name,
                         .badge = {"found", reports::Tone::Bad},
                         .text = finding.text};
  // Each line after the first is "heading: text".
  const std::string description = withCount(finding);
  std::string_view lines = description;
  takeUntil('\n', lines);
  for (std::string_view line : split(lines, '\n')) {
    const std::string heading(trimmed(takeUntil(':', line)));
    item.facts.push_back({heading, std::string(trimmed(line))});
  }
  return item;
}

}  // namespace

Verdict Report::verdict() const {
  return !findings.empty() ? Verdict::Findings : doubt.empty() ? Verdict::Clean : Verdict::Undecided;
}

std::string asText(const Report& report, const std::string& folder) {
  std::string text;
  for (const Finding& finding : report.findings) text += withCount(finding) + "\n\n";
  if (!report.checked.empty()) text += fmt::format("Checked: {}.\n", joined(report.checked, "; "));
  for (const std::string& note : report.notes) text += fmt::format("Note: {}\n", note);
  if (!report.doubt.empty()) text += fmt::format("{}: {}\n", report.findings.empty() ? "Error" : "Note", report.doubt);
  switch (report.verdict()) {
    case Verdict::Clean: text += "PASS: no findings"; break;
    case Verdict::Findings: text += "FAIL: " + reports::counted(report.findings.size(), "finding"); break;
    case Verdict::Undecided: text += "COULD NOT JUDGE"; break;
  }
  return reports::printable(fmt::format("{}. Reports and logs: {}\n", text, folder));
}

std::string asJunit(const Report& report) {
  reports::Run run{.command = "swivel check", .facts = {{"Command", joined(report.command, " ")}}};
  for (const std::string& note : report.notes) run.facts.push_back({"Note", note});
  std::map<std::string, int> counts;
  for (const Finding& finding : report.findings) {
    run.entries.push_back({.name = fmt::format("check.{}.{}", finding.kind, ++counts[finding.kind]),
                           .result = {.status = reports::Status::Failed, .message = withCount(finding)}});
  }
  const bool isUndecided = report.verdict() == Verdict::Undecided;
  run.entries.push_back(
      {.name = "check.application.judged",
       .result = {.status = isUndecided ? reports::Status::Failed : reports::Status::Passed, .message = report.doubt}});
  return reports::junitReport(run);
}

std::string asJson(const Report& report) {
  using Json = nlohmann::ordered_json;
  constexpr const char* kVerdicts[] = {"clean", "findings", "undecided"};
  Json findings = Json::array();
  for (const Finding& finding : report.findings) findings.push_back(Json::parse(toJson(finding)));
  const Json json = {{"type", "swivel-check"},    {"version", 1},
                     {"command", report.command}, {"verdict", kVerdicts[int(report.verdict())]},
                     {"doubt", report.doubt},     {"checked", report.checked},
                     {"notes", report.notes},     {"findings", findings}};
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

std::string asHtml(const Report& report) {
  const reports::Badge badges[] = {{"no findings", reports::Tone::Good},
                                   {reports::counted(report.findings.size(), "finding"), reports::Tone::Bad},
                                   {"could not judge", reports::Tone::Neutral}};
  reports::Page page{
      .command = "swivel check",
      .title = "Application check",
      .badge = badges[int(report.verdict())],
      .summary = report.checked.empty() ? "" : fmt::format("Checked: {}.\n", joined(report.checked, "; ")),
      .facts = {{"Command", joined(report.command, " ")}}};
  page.summary += report.doubt;
  for (const std::string& note : report.notes) page.facts.push_back({"Note", note});
  std::map<std::string, size_t> counts;
  for (const Finding& finding : report.findings) {
    reports::PageItem& item = page.items.emplace_back(itemOf(finding, ++counts[finding.kind]));
    if (report.pictures.contains(finding.kind)) item.outputs = report.pictures.at(finding.kind);
  }
  return reports::htmlReport(page);
}

}  // namespace swivel::check
