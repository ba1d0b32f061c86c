#include <fmt/core.h>

#include <map>

#include "tools/lib/reports/html_assets.hpp"
#include "tools/lib/reports/reports.hpp"
#include "tools/lib/reports/text.hpp"

namespace swivel::reports {
namespace {

// The failures whose pictures are open from the start.
constexpr size_t kOpenFailures = 10;

const char* nameOf(Status status) {
  return status == Status::Passed ? "passed" : status == Status::Failed ? "failed" : "skipped";
}

std::string countsOf(const Tally& tally) {
  const auto count = [](Status status, size_t number) {
    return fmt::format(R"(<span class="count {}">{} {}</span>)", number != 0 ? nameOf(status) : "none", number,
                       nameOf(status));
  };
  return count(Status::Failed, tally.failed) + count(Status::Passed, tally.passed) +
         count(Status::Skipped, tally.skipped);
}

template <typename Items, typename HasFailed, typename Visit>
void failuresFirst(const Items& items, HasFailed hasFailed, Visit visit) {
  for (const bool failed : {true, false}) {
    for (const auto& item : items) {
      if (hasFailed(item) == failed) visit(item);
    }
  }
}

class Page {
 public:
  explicit Page(const Run& run) {
    const std::string device = escaped(run.facts.front().value);
    html_ = fmt::format(R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>{}: {} - {}</title><style>{}</style></head><body>
)",
                        device, run.verdict(), escaped(run.command), kStyle);
    addHeader(run);
    html_ += kControls;
    failuresFirst(
        run.groups(), [](const Group& group) { return group.tally.failed != 0; },
        [&](const Group& group) { addGroup(group); });
    html_ += fmt::format("<p id=\"nothing\" hidden>No case matches.</p><script>{}</script></body></html>\n", kScript);
  }

  std::string take() { return std::move(html_); }

 private:
  void addHeader(const Run& run) {
    const Tally all = run.tally();
    const Status status = all.failed != 0 ? Status::Failed : all.passed != 0 ? Status::Passed : Status::Skipped;
    html_ += fmt::format(
        R"(<header><h1>{} <span class="badge {}">{}</span></h1><p>{}<span class="count none">{:.1f} s</span></p><dl>)",
        escaped(run.title), nameOf(status), run.verdict(), countsOf(all), all.seconds);
    for (const Fact& fact : run.facts)
      html_ += fmt::format("<dt>{}</dt><dd>{}</dd>", escaped(fact.name), escaped(fact.value));
    html_ += "</dl></header>\n";
  }

  void addGroup(const Group& group) {
    html_ += fmt::format(
        R"(<details class="group"{}><summary><b>{}</b><span class="rule">{}</span><span class="counts">{}</span></summary>)",
        group.tally.failed != 0 ? " open" : "", escaped(group.name), escaped(group.entries.front()->rule),
        countsOf(group.tally));
    failuresFirst(
        group.entries, [](const Entry* entry) { return entry->result.status == Status::Failed; },
        [&](const Entry* entry) { addCase(*entry); });
    html_ += "</details>\n";
  }

  void addCase(const Entry& entry) {
    const Result& result = entry.result;
    const bool failed = result.status == Status::Failed;
    html_ += fmt::format(
        R"(<details class="case" id="{0}" data-status="{1}"{2}><summary><span class="badge {1}">{1}</span><code>{0}</code><span class="why">{3}</span></summary>)",
        escaped(entry.name), nameOf(result.status), failed && failures_++ < kOpenFailures ? " open" : "",
        escaped(firstLine(result.message)));
    if (!result.message.empty()) html_ += fmt::format(R"(<p class="message">{}</p>)", escaped(result.message));
    for (const Figure& figure : result.figures) {
      html_ += fmt::format(R"(<h3>{}</h3><div class="pictures">)", escaped(figure.label));
      addPicture("expected", figure.expected, failed);
      addPicture("actual", figure.actual, failed);
      addPicture("difference", figure.difference, failed);
      html_ += "</div>";
    }
    if (!result.output.empty())
      html_ += fmt::format("<h3>what the driver and the layers said</h3><pre>{}</pre>", escaped(result.output));
    html_ += fmt::format(R"(<p class="again">{:.0f} ms. To run it alone: <code>--filter {}</code></p></details>)"
                         "\n",
                         result.seconds * 1000, escaped(entry.name));
  }

  // Most pictures recur, and the script fills those in. A failure's do not wait for it.
  void addPicture(const char* caption, const std::string& png, bool failed) {
    const auto [known, isNew] = pictures_.try_emplace(png, pictures_.size());
    std::string source = fmt::format(R"({}="picture{}")", isNew ? "id" : "data-same", known->second);
    if (isNew || failed) source += fmt::format(R"( src="data:image/png;base64,{}")", base64(png));
    html_ += fmt::format(R"(<figure><figcaption>{0}</figcaption><img alt="{0}" loading="lazy" {1}></figure>)", caption,
                         source);
  }

  std::string html_;
  std::map<std::string_view, size_t> pictures_;
  size_t failures_ = 0;
};

}  // namespace

std::string htmlReport(const Run& run) { return Page(run).take(); }

}  // namespace swivel::reports
