#include "tools/cli/trace/document.hpp"

#include <fmt/core.h>

#include <fstream>
#include <nlohmann/json.hpp>
#include <sstream>

#include "base/trace_format.hpp"

namespace swivel::trace {
namespace {

Json parse(const std::string& text) { return Json::parse(text, nullptr, false); }

bool isHeader(const Json& json) { return json.contains("format") && json["format"] == kTraceFormat; }

void checkHeader(const Json& header, const std::string& path) {
  if (!isHeader(header)) throw std::runtime_error(path + " is not a Swivel trace, or is damaged");
  if (const Json version = header.value("version", Json()); version != kTraceVersion) {
    throw std::runtime_error(
        fmt::format("{} has trace version {}, but this Swivel reads version {}", path, version.dump(), kTraceVersion));
  }
}

// Each process that the application starts writes a header of its own.
Json joinLines(std::istream& lines, const std::string& path) {
  std::string line;
  std::getline(lines, line);
  Json document = parse(line);
  checkHeader(document, path);
  Json passes = Json::array();
  while (std::getline(lines, line)) {
    Json entry = parse(line);
    if (entry.is_discarded()) document["truncated"] = true;
    if (isHeader(entry)) checkHeader(entry, path);
    if (entry.contains("invocation")) document["invocations"].push_back(std::move(entry["invocation"]));
    if (entry.contains("command")) passes.push_back(std::move(entry));
  }
  document["passes"] = std::move(passes);
  return document;
}

}  // namespace

Json readDocument(const std::string& path) {
  std::ifstream file(path);
  if (!file) throw std::system_error(errno, std::generic_category(), "cannot read " + path);
  std::stringstream text;
  text << file.rdbuf();
  Json whole = parse(text.str());
  if (!whole.contains("passes")) return joinLines(text, path);
  checkHeader(whole, path);
  return whole;
}

bool isFinished(const std::string& path) {
  std::string tail(kTraceFinishedLine.size(), '\0');
  std::ifstream(path)
      .seekg(-std::streamoff(tail.size()), std::ios::end)
      .read(tail.data(), std::streamsize(tail.size()));
  return tail == kTraceFinishedLine;
}

}  // namespace swivel::trace
