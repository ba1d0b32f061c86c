#include "tools/cli/trace/step_text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <nlohmann/json.hpp>
#include <utility>

namespace swivel::trace {
namespace {

// A longer composite has a row for each column, element or member.
constexpr size_t kMaxValueWidth = 72;
constexpr size_t kMaxShownDepth = 16;

// JSON has the fewest digits that round-trip in the value's own precision.
std::string showExactly(const Json& value) {
  if (!value.is_array()) return value.is_number_float() ? fmt::format("{}", value.get<double>()) : show(value);
  std::string text;
  for (const Json& part : value) text += (text.empty() ? "" : ", ") + showExactly(part);
  return "(" + text + ")";
}

size_t scalarsIn(const Json& value) {
  if (!value.is_array()) return 1;
  size_t count = 0;
  for (const Json& part : value) count += scalarsIn(part);
  return count;
}

std::string textAt(const Json& step, const char* member) {
  return step.contains(member) ? printable(step[member]) : "";
}

std::string showCall(const Json& step, const char* callee) {
  return textAt(step, callee) + (step.contains("operands") ? "(" + printable(step["operands"]) + ")" : "");
}

std::string showPlace(const Json& access) {
  const Json& storage = access.at("storage");
  if (storage == "local" || (!access.contains("location") && (storage == "input" || storage == "output"))) return "";
  const std::string place = access.contains("set") ? "set " + show(access["set"]) : show(storage);
  return fmt::format("  [{}{}{}{}]{}", place, showIfPresent(", binding ", access, "binding"),
                     showIfPresent(" location ", access, "location"), showIfPresent(", byte ", access, "offset"),
                     access.value("in_range", true) ? "" : " OUT OF RANGE");
}

class StepText {
 public:
  explicit StepText(Page& page) : page_(page) {}

  void write(const Json& step) {
    const std::string type = step.at("type");
    const std::string name = textAt(step, "name");
    if (type == "load" || type == "store") return writeAccess(type, step);
    if (type == "operation")
      return writeValue(name.empty() ? "run" : "value", step,
                        (name.empty() ? "" : name + " = ") + showCall(step, "operation"));
    if (type == "atomic") return writeValue(type, step, showCall(step, "operation") + " on " + name, showPlace(step));
    if (type == "call") return row(type, step, showCall(step, "name"));
    if (type == "argument") return writeValue(type, step, name);
    if (type == "return")
      return writeValue(type, step, (step.contains("value") ? name + " = " : "") + textAt(step, "operation") + "(...)");
    if (type == "branch" || type == "case" || type == "default") return writeBranch(type, step);
    if (type == "iteration") return row("loop", step, name + ", iteration " + show(step.at("iteration")));
    if (type == "loop_end") return row("loop", step, name + " is left in iteration " + show(step.at("iteration")));
    if (type == "discard") return row(type, step, "the invocation ends");
    if (type == "omitted") return writeOmission(step);
  }

 private:
  void row(const std::string& topic, const Json& step, const std::string& text) {
    const std::string indentation(2 * std::min(step.value("depth", size_t{0}), kMaxShownDepth), ' ');
    const std::string file = textAt(step, "file");
    const bool isNewFile = !file.empty() && std::exchange(file_, file) != file;
    if (isNewFile) page_.row("file", file);
    if (step.contains("line") && (std::exchange(line_, step["line"]) != step["line"] || isNewFile))
      page_.row("line " + show(line_), indentation + textAt(step, "source"));
    page_.nest([&] { page_.row(topic, indentation + text); });
  }

  std::string showBits(const Json& step, size_t first, size_t count) const {
    if (!page_.style().bits) return "";
    std::string text = "  bits";
    for (size_t at = first; at < first + count; ++at) text += " 0x" + printable(step.at("bits").at(at));
    return text;
  }

  void writeValue(const std::string& topic, const Json& step, const std::string& subject, std::string after = "") {
    if (!step.contains("value")) return row(topic, step, subject + after);
    const Json& value = step["value"];
    if (step.contains("scalars"))
      after += fmt::format("  (the first {} of {} scalars)", value.size(), show(step["scalars"]));
    const std::string text = showExactly(value);
    const bool isNested = std::any_of(value.begin(), value.end(), [](const Json& part) { return part.is_array(); });
    if (!isNested || text.size() <= kMaxValueWidth)
      return row(topic, step, subject + " = " + text + showBits(step, 0, scalarsIn(value)) + after);
    row(topic, step, subject + " =" + after);
    size_t first = 0;
    for (const Json& part : value) {
      row("", step, "  " + showExactly(part) + showBits(step, first, scalarsIn(part)));
      first += scalarsIn(part);
    }
  }

  // Loading an invocation's own variable says nothing new if its value is the one that was last shown.
  void writeAccess(const std::string& type, const Json& step) {
    const Json& storage = step.at("storage");
    if (storage == "local" || storage == "input" || storage == "output") {
      Json& shown = shownBits_[{step.at("name"), step.value("depth", 0)}];
      if (std::exchange(shown, step.at("bits")) == step["bits"] && type == "load") return;
    }
    writeValue(type, step, textAt(step, "name"), showPlace(step));
  }

  void writeBranch(const std::string& type, const Json& step) {
    row(type == "branch" ? type : "switch", step,
        fmt::format("{} is {}: to {}{}", textAt(step, "name"), show(step.at("value")),
                    type == "default" ? "the default, " : "", textAt(step, "target")));
  }

  void writeOmission(const Json& step) {
    const std::string bound =
        step.contains("max_repeats")
            ? fmt::format("--repeats is {}, and their instructions have been shown that often",
                          show(step["max_repeats"]))
            : fmt::format("a draw or dispatch shows at most {} steps", show(step.at("max_steps")));
    page_.row("...", fmt::format("{} steps are left out: {}", show(step.at("count")), bound));
    line_ = nullptr;
  }

  Page& page_;
  std::string file_;
  Json line_;
  // By name and depth of calls.
  std::map<std::pair<std::string, int>, Json> shownBits_;
};

}  // namespace

void writeSteps(Page& page, const Json& steps, FunctionRef<void(const Json& positions)> writeEvents) {
  StepText text(page);
  for (const Json& step : steps) {
    text.write(step);
    if (step.contains("events") && step["type"] != "omitted") page.nest([&] { writeEvents(step["events"]); });
  }
}

}  // namespace swivel::trace
