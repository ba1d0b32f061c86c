#include "tools/cli/trace/text.hpp"

#include <fmt/core.h>

#include <map>
#include <nlohmann/json.hpp>

#include "tools/cli/trace/fragment_text.hpp"
#include "tools/cli/trace/shader_text.hpp"

namespace swivel::trace {
namespace {

std::string showLabels(const Json& owner) {
  std::string path;
  for (const Json& label : owner.at("labels")) path += (path.empty() ? "" : " > ") + printable(label);
  return path.empty() ? "" : " \"" + path + "\"";
}

std::string explainRejection(const Json& primitive) {
  static const std::map<std::string, std::string> kReasons = {
      {"missing_layer", "the framebuffer has no such layer"},
      {"culled", "its face is culled"},
      {"scissor", "the pixel is outside the scissor"},
      {"viewport", "the pixel is outside the viewport"},
      {"sample_mask", "the pipeline's sample mask leaves none of its samples"},
      {"depth_clip", "here it is beyond the near or the far plane"},
      {"stipple", "the pixel is in a gap of the stipple"}};
  const auto found = kReasons.find(primitive.at("rejected"));
  return found == kReasons.end() ? show(primitive["rejected"]) : found->second;
}

std::string showOrigin(const Json& primitive) {
  if (!primitive.contains("mesh_group")) return "instance " + show(primitive.at("instance"));
  return fmt::format("output {} of mesh workgroup {}{}", show(primitive.at("output")), show(primitive["mesh_group"]),
                     showIfPresent(" from task workgroup ", primitive, "task_group"));
}

class PassText {
 public:
  PassText(Page& page, const Json& pass) : page_(page), pass_(pass), rotated_(pass.at("rotation") != 0) {}

  void write() {
    page_.heading(0, fmt::format("Command {}, frame {}: render pass{}, {}", show(pass_.at("command")),
                                 show(pass_.at("frame")), showLabels(pass_), describeArea(pass_)));
    if (!pass_.contains("steps")) return page_.row("pixel", "outside the render area");
    page_.row("pixel", fmt::format("upright {}, native {}", show(pass_.at("upright")), show(pass_.at("native"))));
    const Json& attachments = pass_.at("attachments");
    layered_ =
        std::any_of(attachments.begin(), attachments.end(), [](const Json& one) { return one.at("layer") != 0; });
    const std::vector<Json> merged = mergedOver("layer", attachments);
    for (const Json& attachment : merged) writeStart(attachment);

    size_t draws = 0;
    for (const Json& step : pass_["steps"]) {
      if (step.at("type") == "clear") writeClear(step);
      if (step.at("type") != "draw") continue;
      ++draws;
      for (const Json& primitive : step.at("primitives")) writePrimitive(step, primitive);
    }
    page_.heading(1,
                  fmt::format("End of the pass; draws that reach the pixel: {} of {}", draws, show(pass_.at("draws"))));
    for (const Json& attachment : merged) writeEnd(attachment);
  }

 private:
  std::string showLayers(const Json& owner) const {
    return layered_ ? showNumbered("layer", owner.at("layer")) + ": " : "";
  }

  void writeSamples(const Json& attachment, const std::string& verb, const Json& texels) {
    Json samples;
    for (const Json& texel : texels) samples.push_back({{"sample", samples.size()}, {"texel", texel}});
    const std::vector<Json> groups = mergedOver("sample", samples);
    const std::string start = showLayers(attachment) + verb;
    if (groups.size() == 1) return page_.row(show(attachment.at("name")), start + " " + showTexel(texels[0]));
    page_.row(show(attachment.at("name")), start);
    for (const Json& group : groups)
      page_.row("", showNumbered("sample", group["sample"]) + ": " + showTexel(group["texel"]));
  }

  void writeStart(const Json& attachment) {
    const Json& load = attachment.at("load");
    const size_t samples = attachment.at("before").size();
    writeSamples(attachment,
                 fmt::format("{}{}, {}", showFormat(attachment.at("format")),
                             samples > 1 ? fmt::format(", {} samples", samples) : "",
                             load == "clear"  ? "cleared to"
                             : load == "load" ? "loaded as"
                                              : "undefined (DONT_CARE), and holds"),
                 attachment["before"]);
  }

  void writeEnd(const Json& attachment) {
    writeSamples(attachment, attachment.at("stored") == true ? "stored as" : "not stored (DONT_CARE); it held",
                 attachment.at("after"));
    const auto writer = lastWriters_.find({attachment["name"], attachment["layer"].back()});
    if (writer != lastWriters_.end()) page_.row("", "last written by " + writer->second);
    if (!attachment.contains("resolved")) return;
    page_.row("", fmt::format("resolved by {} to {}", show(attachment.at("resolve_mode")),
                              showTexel(attachment["resolved"])));
  }

  void writeClear(const Json& clear) {
    page_.heading(1, "Attachment clear" + showLabels(clear));
    page_.row(show(clear.at("attachment")), showLayers(clear) + "cleared to " + showTexel(clear.at("result")));
    lastWriters_[{clear["attachment"], clear.at("layer")}] = "an attachment clear";
  }

  void writeVertex(const Json& vertex) {
    const std::string place =
        !vertex.contains("upright")
            ? "off screen"
            : fmt::format("{}{}{}, depth {}", rotated_ ? "upright " : "at ", show(vertex["upright"]),
                          rotated_ ? ", native " + show(vertex.at("native")) : "", show(vertex.at("depth")));
    page_.row("vertex" + showIfPresent(" ", vertex, "index"), place + ", clip " + show(vertex.at("clip")));
  }

  void writePrimitive(const Json& draw, const Json& primitive) {
    const bool hasFaces = primitive.at("kind") == "triangle";
    const auto unlessZero = [&](const char* member, bool always) {
      return always || primitive.at(member) != 0 ? fmt::format(", {} {}", member, show(primitive.at(member))) : "";
    };
    page_.heading(
        1, fmt::format("Draw {}{}: {} {}, {}{}{}{}", show(draw.at("draw")), showLabels(draw), show(primitive["kind"]),
                       show(primitive.at("id")), showOrigin(primitive), unlessZero("layer", layered_),
                       unlessZero("viewport", false), hasFaces ? ", " + show(primitive.at("facing")) + "-facing" : ""));
    for (const Json& vertex : primitive.at("vertices")) writeVertex(vertex);
    if (primitive.contains("rejected")) page_.row("not drawn", explainRejection(primitive));
    for (const Json& fragment : primitive.at("fragments")) {
      writeFragment(page_, draw, fragment);
      for (const Json& event : fragment["events"]) {
        if (!event.contains("result")) continue;
        lastWriters_[{event.at("attachment"), primitive["layer"]}] =
            fmt::format("draw {}, {} {}", show(draw["draw"]), show(primitive["kind"]), show(primitive["id"]));
      }
    }
  }

  Page& page_;
  const Json& pass_;
  bool rotated_;
  bool layered_ = false;
  // By attachment and layer.
  std::map<std::pair<Json, Json>, std::string> lastWriters_;
};

void writeInvocation(Page& page, const Json& invocation) {
  page.heading(
      0, fmt::format("Command {}, frame {}: {}{}{}{}", show(invocation.at("command")), show(invocation.at("frame")),
                     invocation.contains("draw") ? "draw " + show(invocation["draw"]) : "dispatch",
                     showLabels(invocation), showIfPresent(", view ", invocation, "view"),
                     showIfPresent(", from task workgroup ", invocation, "task_group")));
  ShaderText text(page, invocation);
  text.writeInputs();
  for (const Json& event : text.events()) text.writeEvent(event);
}

// Of the invocations that a global id names. The default stands for dispatches and for launches of rays.
std::string stageOf(const Json& document) {
  if (document.contains("stage")) return show(document["stage"]);
  bool computes = false;
  bool generates = false;
  if (document.contains("invocations")) {
    for (const Json& invocation : document["invocations"]) {
      computes |= invocation.at("stage") == "compute";
      generates |= invocation.at("stage") == "ray generation";
    }
  }
  return !generates ? "compute" : computes ? "compute or ray generation" : "ray generation";
}

}  // namespace

std::string describePixel(const Json& document) {
  return fmt::format("{} pixel {}", show(document.at("space")), show(document.at("pixel")));
}

std::string describeArea(const Json& pass) {
  const Json& area = pass.at("area");
  const Json corner = {area.at("x"), area.at("y")};
  return showSize({area.at("width"), area.at("height")}) + (corner == Json{0, 0} ? "" : " at " + show(corner)) +
         (pass.at("rotation") == 0 ? "" : " upright, rotated " + show(pass["rotation"]) + " degrees");
}

std::string describeInvocation(const Json& document) {
  const std::string invocation = showIfPresent(stageOf(document) + " invocation ", document, "global_id") +
                                 showIfPresent(" from task workgroup ", document, "task_group");
  if (!document.contains("vertex")) return invocation;
  return "vertex " + show(document["vertex"]) + showIfPresent(" of instance ", document, "instance") +
         (invocation.empty() ? "" : " and " + invocation);
}

std::string textOf(const Json& document, Style style) {
  Page page(style);
  if (!document.at("passes").empty()) {
    page.heading(0,
                 fmt::format("History of {}, under {} raster rules. Stored bytes are in [brackets], in memory order.",
                             describePixel(document), show(document.at("raster_rules"))));
  }
  for (const Json& pass : document["passes"]) PassText(page, pass).write();
  if (!document.contains("invocations")) return page.text();
  page.heading(0, fmt::format("Trace of {}.", describeInvocation(document)));
  for (const Json& invocation : document["invocations"]) writeInvocation(page, invocation);
  return page.text();
}

}  // namespace swivel::trace
