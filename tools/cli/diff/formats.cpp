#include "tools/cli/diff/formats.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "dump/manifest.hpp"

namespace swivel::diff {
namespace {

using Json = nlohmann::ordered_json;
using reports::Outcome;

constexpr std::array kOutcomeNames{"same", "allowed", "not_judged", "different"};

Json jsonOf(const std::vector<reports::Forgiven>& forgiven) {
  Json json = Json::array();
  for (const auto& [cause, count, largest] : forgiven)
    json.push_back({{"cause", cause}, {"count", count}, {"largest", largest}});
  return json;
}

Json jsonOf(const reports::ComparedOutput& output) {
  Json json{{"name", output.name},
            {"description", output.description},
            {"verdict", kOutcomeNames[size_t(output.outcome)]},
            {"wrong", output.wrong},
            {"forgiven", jsonOf(output.forgiven)}};
  if (output.worst) json["worst"] = {output.worst->x, output.worst->y};
  if (!output.lines.empty()) json["explanation"] = output.lines;
  return json;
}

Json jsonOf(const reports::ComparedCommand& command) {
  Json json{{"process", command.process}, {"frame", command.frame}, {"number", command.number}};
  if (command.draw != 0) json["draw"] = command.draw;
  json["name"] = command.name;
  json["labels"] = command.labels;
  json["verdict"] = kOutcomeNames[size_t(command.outcome)];
  if (!command.fact.empty()) json["reason"] = command.fact;
  json["outputs"] = Json::array();
  for (const reports::ComparedOutput& output : command.outputs) json["outputs"].push_back(jsonOf(output));
  return json;
}

reports::Result resultOf(const reports::ComparedCommand& command) {
  reports::Result result{.status = command.outcome == Outcome::Different   ? reports::Status::Failed
                                   : command.outcome == Outcome::NotJudged ? reports::Status::Skipped
                                                                           : reports::Status::Passed,
                         .message = command.fact.empty() ? "" : command.fact + "\n"};
  for (const reports::ComparedOutput& output : command.outputs) {
    if (output.outcome == Outcome::Different) result.message += output.name + " differs\n";
    for (const std::string& line : output.lines) result.message += line + "\n";
    for (const reports::Forgiven& forgiven : output.forgiven)
      result.output += fmt::format("{}: forgave {}: {}\n", output.name, forgiven.count, forgiven.cause);
  }
  return result;
}

}  // namespace

std::string jsonOf(const reports::Inspection& inspection) {
  Json json{{"type", "swivel-diff"},
            {"version", 1},
            {"same", !inspection.firstDifference},
            {"summary", inspection.summary},
            {"forgiven", jsonOf(inspection.forgiven)}};
  json["firstDifference"] =
      inspection.firstDifference ? jsonOf(inspection.commands[*inspection.firstDifference]) : Json();
  json["commands"] = Json::array();
  for (const reports::ComparedCommand& command : inspection.commands) json["commands"].push_back(jsonOf(command));
  return json.dump(1, ' ', false, Json::error_handler_t::replace) + "\n";
}

reports::Run runOf(const reports::Inspection& inspection) {
  reports::Run run{.command = inspection.command, .facts = inspection.facts};
  for (const reports::ComparedCommand& command : inspection.commands) {
    std::string name = fmt::format("process-{}.frame-{}.", command.process, command.frame);
    if (command.draw != 0) name += fmt::format("draw {} of ", command.draw);
    if (command.number != 0) name += fmt::format("command {} ", command.number);
    name += command.name + (command.labels.empty() ? "" : " " + dump::printable(command.labels));
    run.entries.push_back({.name = name, .result = resultOf(command)});
  }
  return run;
}

}  // namespace swivel::diff
