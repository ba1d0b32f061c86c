#include "check/finding.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace swivel::check {
namespace {

void append(std::string& text, std::string_view separator, std::string_view part) {
  if (!text.empty() && !part.empty()) text += separator;
  text += part;
}

std::string numbered(const char* what, int64_t number) { return number == 0 ? "" : fmt::format("{} {}", what, number); }

std::string inQuotes(const std::string& name) { return name.empty() ? "" : '"' + name + '"'; }

// An application's names must not move a terminal's cursor, or pass for further lines.
std::string withoutControls(std::string text) {
  std::ranges::replace_if(text, [](unsigned char byte) { return byte < ' ' || byte == 0x7F; }, ' ');
  return text;
}

}  // namespace

std::string describe(const CommandPlace& command) {
  std::string numbers = numbered("command", command.position.command);
  append(numbers, ", ", numbered("draw", command.position.draw));
  append(numbers, ", ", numbered("frame", command.position.frame));
  std::string labels;
  for (const std::string& label : command.position.labels) append(labels, " > ", inQuotes(label));
  std::string text = command.name;
  if (!numbers.empty()) append(text, " ", "(" + numbers + ")");
  append(text, " in ", labels);
  return text;
}

std::string describe(const NamedObject& object) {
  std::string text = object.type;
  append(text, " ", inQuotes(object.name));
  append(text, ", ", object.part);
  return text;
}

std::string describe(const ShaderPlace& shader) {
  std::string place = shader.file;
  if (shader.line != 0) place += fmt::format("{}{}", place.empty() ? "line " : ":", shader.line);
  std::string text = shader.stage;
  append(text, ", ", place);
  append(text, ": ", shader.source);
  return text;
}

std::string describe(const Finding& finding) {
  std::string text = withoutControls(finding.kind + ": " + finding.text);
  const auto addLine = [&](const std::string& heading, const std::string& line) {
    if (!line.empty()) text += "\n  " + withoutControls(heading + ": " + line);
  };
  addLine("culprit", describe(finding.culprit));
  addLine("shader", describe(finding.shader));
  for (const CommandPlace& other : finding.related) addLine(other.role.empty() ? "with" : other.role, describe(other));
  for (const NamedObject& object : finding.objects) addLine("object", describe(object));
  addLine("fix", finding.fix);
  return text;
}

}  // namespace swivel::check
