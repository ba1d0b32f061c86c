// The page of `swivel diff` and `swivel compare`.
#include <fmt/core.h>

#include <algorithm>

#include "tools/lib/reports/figure.hpp"
#include "tools/lib/reports/page.hpp"
#include "tools/lib/reports/reports.hpp"
#include "tools/lib/reports/text.hpp"

namespace swivel::reports {
namespace {

Badge badgeOf(Outcome outcome) {
  switch (outcome) {
    case Outcome::Same: return {"same", Tone::Good};
    case Outcome::Allowed: return {"allowed", Tone::Tolerated};
    case Outcome::NotJudged: return {"not judged", Tone::Neutral};
    default: return {"different", Tone::Bad};
  }
}

Badge verdictOf(const Inspection& inspection) {
  const auto has = [&](Outcome outcome) {
    return std::ranges::count(inspection.commands, outcome, &ComparedCommand::outcome) != 0;
  };
  if (inspection.firstDifference) return badgeOf(Outcome::Different);
  if (has(Outcome::Allowed)) return {"within tolerance", Tone::Good};
  return badgeOf(has(Outcome::Same) ? Outcome::Same : Outcome::NotJudged);
}

std::string describeAll(const std::vector<Forgiven>& forgiven) {
  std::vector<std::string> parts;
  for (const Forgiven& one : forgiven)
    parts.push_back(fmt::format("{} in {} (up to {:.4g})", one.cause, counted(one.count, "value"), one.largest));
  return joined(parts, "; ");
}

PageOutput pageOutputOf(const ComparedOutput& output) {
  std::vector<std::string> lines = output.lines;
  if (!output.forgiven.empty()) lines.push_back("Allowed: " + describeAll(output.forgiven));
  PageOutput result{output.name, output.description, badgeOf(output.outcome), joined(lines, "\n")};
  result.worst = output.worst;
  if (output.pictures) {
    result.figure = [&output] { return figureOf(output.name, *output.pictures); };
    result.origin = output.pictures->origin;
  }
  return result;
}

void nameItem(PageItem& item, const ComparedCommand& command, size_t index) {
  if (command.number == 0) {
    item.id = fmt::format("file-{}", index + 1);
    item.title = command.name;
    return;
  }
  const bool isDraw = command.draw != 0;
  item.id = isDraw ? fmt::format("draw-{}", command.draw) : fmt::format("command-{}", command.number);
  item.title =
      fmt::format("{} {}: {}", isDraw ? "Draw" : "Command", isDraw ? command.draw : command.number, command.name);
  item.group = fmt::format("Frame {}", command.frame);
  if (isDraw) item.facts.push_back({"Pass", fmt::format("command {}", command.number)});
  if (command.process != 1) {
    item.id = fmt::format("process-{}-{}", command.process, item.id);
    item.group = fmt::format("Process {}, frame {}", command.process, command.frame);
  }
}

PageItem itemOf(const ComparedCommand& command, size_t index) {
  PageItem item{.section = joined(command.labels, " > "),
                .badge = badgeOf(command.outcome),
                .text = command.fact,
                .traceCommand = command.traceCommand};
  nameItem(item, command, index);
  for (const ComparedOutput& output : command.outputs) item.outputs.push_back(pageOutputOf(output));
  for (const PixelTrace& trace : command.traces) {
    item.listings.push_back({fmt::format("Trace of pixel ({}, {})", trace.pixel.x, trace.pixel.y), trace.text,
                             trace.pixel, item.listings.empty()});
  }
  for (const ShaderListing& shader : command.shaders) {
    item.listings.push_back(
        {.title = fmt::format("Shader: {}, {}", shader.stage, shader.language), .text = shader.text, .isOpen = false});
  }
  return item;
}

}  // namespace

std::string htmlReport(const Inspection& inspection) {
  Page page{.command = inspection.command,
            .title = "Comparison",
            .badge = verdictOf(inspection),
            .summary = inspection.summary,
            .facts = inspection.facts,
            .opened = inspection.firstDifference};
  if (!inspection.forgiven.empty()) page.facts.push_back({"Allowed", describeAll(inspection.forgiven)});
  for (const ComparedCommand& command : inspection.commands) page.items.push_back(itemOf(command, page.items.size()));
  if (inspection.firstDifference) {
    const PageItem& first = page.items.at(*inspection.firstDifference);
    page.leads.push_back({"First difference", first.title, first.id});
  }
  return htmlReport(page);
}

}  // namespace swivel::reports
