#include <fmt/core.h>

#include "tools/lib/reports/reports.hpp"
#include "tools/lib/reports/text.hpp"

namespace swivel::reports {
namespace {

std::string attributesOf(const Tally& tally) {
  return fmt::format(R"(tests="{}" failures="{}" errors="0" skipped="{}" time="{:.3f}")", tally.total(), tally.failed,
                     tally.skipped, tally.seconds);
}

std::string testCase(const Entry& entry, const Cause* cause) {
  const Result& result = entry.result;
  const std::string summary = escaped(firstLine(result.message));
  std::string body;
  if (result.status == Status::Skipped) body += fmt::format(R"(<skipped message="{}"/>)", summary);
  if (cause) {
    body += fmt::format("<failure message=\"{}\" type=\"{}\">Likely cause: {}. {}\n{}</failure>", summary,
                        escaped(cause->id), escaped(cause->title), escaped(cause->advice), escaped(result.message));
  } else if (result.status == Status::Failed) {
    body += fmt::format(R"(<failure message="{}">{}</failure>)", summary, escaped(result.message));
  }
  if (!result.output.empty()) body += fmt::format("<system-out>{}</system-out>", escaped(result.output));
  return fmt::format("    <testcase classname=\"{}\" name=\"{}\" time=\"{:.3f}\">{}</testcase>\n",
                     escaped(entry.group()), escaped(entry.name), result.seconds, body);
}

std::string property(const Fact& fact) {
  return fmt::format("      <property name=\"{}\" value=\"{}\"/>\n", escaped(fact.name), escaped(fact.value));
}

}  // namespace

std::string junitReport(const Run& run) {
  std::string xml = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";
  xml += fmt::format("<testsuites name=\"{}\" {}>\n", escaped(run.command), attributesOf(run.tally()));
  xml +=
      fmt::format("  <testsuite name=\"{}\" {}>\n    <properties>\n", escaped(run.command), attributesOf(run.tally()));
  for (const Cause& cause : run.causes) {
    xml += property({"Likely cause of " + counted(cause.entries.size(), "failure"), cause.title});
  }
  for (const Fact& fact : run.facts) xml += property(fact);
  xml += "    </properties>\n";
  for (size_t index = 0; index < run.entries.size(); ++index) xml += testCase(run.entries[index], run.causeOf(index));
  return xml + "  </testsuite>\n</testsuites>\n";
}

}  // namespace swivel::reports
