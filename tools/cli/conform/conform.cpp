#include "tools/cli/conform/conform.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "base/os/program.hpp"
#include "tools/cli/conform/causes.hpp"
#include "tools/cli/conform/session.hpp"
#include "tools/cli/conform/terminal.hpp"
#include "tools/lib/client/drivers.hpp"
#include "tools/lib/client/progress.hpp"
#include "tools/lib/reports/reports.hpp"

namespace swivel::conform {
namespace {

constexpr const char* kJunitFile = "junit.xml";
constexpr const char* kJsonFile = "report.json";
constexpr const char* kHtmlFile = "report.html";

bool matches(const std::string& filter, const Case& one) {
  return os::matchesGlob(filter, one.name) || os::matchesGlob(filter + ".*", one.name);
}

Cases chooseCases(const Options& options) {
  Cases cases = allCases();
  const auto isHidden = [&](const Case& one) { return !options.promises && one.isPromise(); };
  for (const std::string& filter : options.filters) {
    // Promises come last.
    const auto first = std::ranges::find_if(cases, [&](const Case& one) { return matches(filter, one); });
    if (first == cases.end())
      throw std::runtime_error(fmt::format("no case matches '{}': see swivel conform --list", filter));
    if (isHidden(*first)) throw std::runtime_error(fmt::format("the cases that match '{}' need --promises", filter));
  }
  std::erase_if(cases, [&](const Case& one) {
    const auto picks = [&](const std::string& filter) { return matches(filter, one); };
    return isHidden(one) || (!options.filters.empty() && std::ranges::none_of(options.filters, picks));
  });
  return cases;
}

std::string manifestOf(const std::string& driver) {
  if (driver == "system") return {};
  std::string manifest = client::findManifest(driver);
  // The loader would open every driver in it.
  if (std::filesystem::is_directory(manifest))
    throw std::runtime_error(manifest + " is a folder: name a driver's manifest");
  return manifest;
}

// A run that stops short must not leave an earlier run's verdict behind.
void removeReports(const std::filesystem::path& folder) {
  std::error_code ignored;
  for (const char* file : {kJunitFile, kJsonFile, kHtmlFile}) std::filesystem::remove(folder / file, ignored);
}

void createFolder(const std::filesystem::path& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error)
    throw std::runtime_error(fmt::format("could not make the folder {}: {}", folder.string(), error.message()));
}

void runCases(Session& session, const Cases& cases, reports::Run& run) {
  client::Progress progress("Testing", cases.size());
  for (size_t index = 0; index < cases.size(); ++index) {
    progress.show(index, cases[index].name);
    run.entries.push_back({cases[index].name, cases[index].rule, session.run(index)});
  }
}

}  // namespace

void list(const Options& options) {
  for (const Case& one : chooseCases(options)) fmt::print("{}\n", one.name);
}

bool run(const Options& options) {
  const Cases cases = chooseCases(options);
  const std::filesystem::path folder = options.output;
  removeReports(folder);
  const std::string manifest = manifestOf(options.driver);
  Session session(cases, {.manifest = manifest, .device = options.device}, options.timeout);
  createFolder(folder);

  reports::Run run{"swivel conform", "Rotation conformance", session.facts()};
  if (!manifest.empty()) run.facts.push_back({"Manifest", manifest});
  printFacts(run);
  runCases(session, cases, run);
  run.causes = likelyCauses(run.entries);
  printSummary(run);
  reports::writeReport(folder / kJunitFile, reports::junitReport(run));
  reports::writeReport(folder / kJsonFile, reports::jsonReport(run));
  reports::writeReport(folder / kHtmlFile, reports::htmlReport(run));
  fmt::print("Reports: {}, with {} and {} beside it\n", (folder / kHtmlFile).string(), kJsonFile, kJunitFile);
  return run.tally().failed == 0;
}

}  // namespace swivel::conform
