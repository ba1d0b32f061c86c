#include <algorithm>
#include <nlohmann/json.hpp>

#include "tools/lib/reports/reports.hpp"

namespace swivel::reports {

std::string jsonReport(const Run& run) {
  using Json = nlohmann::ordered_json;
  Json causes = Json::array();
  for (const Cause& cause : run.causes) {
    Json names = Json::array();
    for (const size_t index : cause.entries) names.push_back(run.entries[index].name);
    causes.push_back({{"id", cause.id}, {"title", cause.title}, {"advice", cause.advice}, {"cases", names}});
  }
  Json facts = Json::object();
  for (const Fact& fact : run.facts) facts[fact.name] = fact.value;
  Json cases = Json::array();
  for (const auto& [name, rule, result] : run.entries) {
    cases.push_back({{"name", name},
                     {"status", nameOf(result.status)},
                     {"message", result.message},
                     {"output", result.output},
                     {"seconds", result.seconds}});
  }
  std::string type = run.command;
  std::ranges::replace(type, ' ', '-');
  const Json json = {{"type", type},     {"version", 1},   {"verdict", run.verdict()},
                     {"causes", causes}, {"facts", facts}, {"cases", cases}};
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace swivel::reports
