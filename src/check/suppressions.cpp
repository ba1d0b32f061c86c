#include "check/suppressions.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <stdexcept>

#include "base/log.hpp"
#include "base/text_file.hpp"

namespace swivel::check {
namespace {

constexpr size_t kMaxFileBytes = 1 << 20;

// Only * is special, since labels are full of brackets and question marks.
bool matches(std::string_view pattern, std::string_view text) {
  const size_t first = pattern.find('*'), last = pattern.rfind('*');
  if (first == std::string_view::npos) return pattern == text;
  if (!text.starts_with(pattern.substr(0, first))) return false;
  text.remove_prefix(first);
  for (const std::string_view part : split(pattern.substr(first, last - first), '*')) {
    const size_t at = text.find(part);
    if (at == std::string_view::npos) return false;
    text.remove_prefix(at + part.size());
  }
  return text.ends_with(pattern.substr(last + 1));
}

// Without the fix, whose advice may name anything.
std::vector<std::string> linesOf(const Finding& finding) {
  std::vector<std::string> lines = {finding.text, describe(finding.culprit), describe(finding.shader)};
  for (const CommandPlace& command : finding.related) lines.push_back(describe(command));
  for (const NamedObject& object : finding.objects) lines.push_back(describe(object));
  return lines;
}

bool isKind(std::string_view word) {
  const auto belongs = [](unsigned char letter) { return std::isalnum(letter) || letter == '-' || letter == '*'; };
  return !word.empty() && std::ranges::all_of(word, belongs);
}

}  // namespace

Suppressions::Suppressions(std::string_view text) {
  for (int number = 1; !text.empty(); ++number) {
    std::string_view line = trimmed(takeUntil('\n', text));
    if (line.empty() || line.starts_with('#')) continue;
    const std::string_view kind = trimmed(takeUntil(':', line));
    if (!isKind(kind)) {
      throw std::runtime_error(fmt::format("line {} should be KIND or KIND: PATTERN, such as \"*: ImGui\"", number));
    }
    rules_.push_back({std::string(kind), fmt::format("*{}*", trimmed(line))});
  }
}

Suppressions Suppressions::read(const std::string& path) {
  try {
    return Suppressions(readUserText(path, kMaxFileBytes));
  } catch (const std::runtime_error& error) {
    throw std::runtime_error(fmt::format("cannot use the suppression file {}: {}", path, error.what()));
  }
}

bool Suppressions::cover(const Finding& finding) const {
  const std::vector<std::string> lines = linesOf(finding);
  return std::ranges::any_of(rules_, [&](const Rule& rule) {
    return matches(rule.kind, finding.kind) &&
           std::ranges::any_of(lines, [&](const std::string& line) { return matches(rule.pattern, line); });
  });
}

const Suppressions& processSuppressions() {
  static const Suppressions& current = *new Suppressions([] {
    try {
      if (!settings().suppressionFile.empty()) return Suppressions::read(settings().suppressionFile);
    } catch (const std::runtime_error& error) {
      log(LogLevel::Warning, error.what());
    }
    return Suppressions();
  }());
  return current;
}

}  // namespace swivel::check
