#include "check/finding_json.hpp"

#include <nlohmann/json.hpp>

#include "base/status.hpp"
#include "base/text_file.hpp"

namespace swivel {
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Position, frame, command, draw, labels)
}  // namespace swivel

namespace swivel::check {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(CommandPlace, name, position, role)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(NamedObject, type, name, part)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(ShaderPlace, stage, file, line, source)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Finding, kind, key, text, fix, culprit, related, objects, shader, count)

std::string toJson(const Finding& finding) {
  return nlohmann::json(finding).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

std::vector<Finding> findingsInStatus(std::string_view status) {
  std::vector<Finding> findings;
  for (std::string_view line : split(status, '\n')) {
    if (line.substr(0, line.find(' ')) != kFindingStatus) continue;
    try {
      findings.push_back(nlohmann::json::parse(line.substr(line.find('{'))).get<Finding>());
      findings.back().count = leadingNumber(line.substr(kFindingStatus.size() + 1)).value_or(1);
      // The driver has withdrawn it.
      if (findings.back().count == 0) findings.pop_back();
    } catch (const std::exception&) {
      // A process that is killed may leave a part of a line.
    }
  }
  return findings;
}

}  // namespace swivel::check
