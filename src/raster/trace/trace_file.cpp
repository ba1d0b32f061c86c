#include "raster/trace/trace_file.hpp"

#include <fmt/core.h>

#include <cerrno>
#include <cstring>
#include <mutex>
#include <nlohmann/json.hpp>

#include "base/cpu.hpp"
#include "base/log.hpp"
#include "base/os/file.hpp"
#include "base/trace_format.hpp"
#include "raster/trace/json_values.hpp"

namespace swivel::raster {
namespace {

Json pairOf(auto x, auto y) { return Json::array({x, y}); }

Json jsonOfVertex(const VertexHistory& vertex, const PassHistory& history) {
  Json json;
  if (vertex.index) json["index"] = *vertex.index;
  for (const float coordinate : vertex.clipPosition) json["clip"].push_back(jsonOf(coordinate));
  if (!vertex.projected) return json;
  double x = double(vertex.projected->x) / kSubpixels;
  double y = double(vertex.projected->y) / kSubpixels;
  json["upright"] = pairOf(x, y);
  history.pass.rotation.rotate(x, y);
  const NativePoint pivot = history.pass.rotation.pivot(frameExtentOf(history.pass));
  json["native"] = pairOf(pivot.x + x, pivot.y + y);
  json["depth"] = jsonOf(vertex.projected->depth);
  return json;
}

Json jsonOfPrimitive(const PrimitiveHistory& primitive, const PassHistory& history) {
  static constexpr std::array kKinds = {"point", "line", "triangle"};
  Json json = {{"id", primitive.id},
               {"kind", kKinds[primitive.vertices.size() - 1]},
               {"instance", primitive.instance},
               {"layer", primitive.flags & flag::kLayerMask},
               {"viewport", flag::viewportOf(primitive.flags)},
               {"facing", (primitive.flags & flag::kBackFacing) != 0 ? "back" : "front"}};
  if (const std::optional<MeshOrigin>& mesh = primitive.mesh) {
    if (mesh->taskGroup) json["task_group"] = *mesh->taskGroup;
    json["mesh_group"] = mesh->meshGroup;
    json["output"] = mesh->primitive;
  }
  for (const VertexHistory& vertex : primitive.vertices) json["vertices"].push_back(jsonOfVertex(vertex, history));
  if (primitive.reports.empty()) json["rejected"] = primitive.rejection;
  json["fragments"] = jsonOfFragments(primitive.reports);
  return json;
}

Json jsonOfDraw(const DrawHistory& draw, const PassHistory& history) {
  Json json = {{"type", "draw"}, {"draw", draw.number}, {"fragment_shader", draw.hasFragmentShader}};
  for (uint32_t sample = 0; sample < draw.samples.count; ++sample) {
    json["sample_locations"].push_back(
        pairOf(double(draw.samples.x[sample]) / kSubpixels, double(draw.samples.y[sample]) / kSubpixels));
  }
  for (const PrimitiveHistory& primitive : draw.primitives)
    json["primitives"].push_back(jsonOfPrimitive(primitive, history));
  return json;
}

Json jsonOfClear(const Clear& clear, const PassHistory& history) {
  const auto target = std::ranges::find(history.targets, clear.target, &TargetHistory::target);
  return {{"type", "clear"},
          {"attachment", nameOfTarget(clear.target)},
          {"layer", clear.layer},
          {"result", jsonOf(target->attachment.surface.format, clear.bits)}};
}

// What the tile held when the pass ended, for a target that was not stored.
Json replayed(const Json& steps, const Json& target) {
  Json samples = target["before"];
  const auto writesTarget = [&](const Json& write, const Json& layer) {
    return write.contains("result") && write["attachment"] == target["name"] && layer == target["layer"];
  };
  for (const Json& step : steps) {
    if (step["type"] == "clear") {
      if (writesTarget(step, step["layer"])) std::fill(samples.begin(), samples.end(), step["result"]);
      continue;
    }
    for (const Json& primitive : step["primitives"]) {
      for (const Json& fragment : primitive["fragments"]) {
        for (const Json& event : fragment["events"]) {
          if (writesTarget(event, primitive["layer"])) samples[event["sample"].get<size_t>()] = event["result"];
        }
      }
    }
  }
  return samples;
}

const char* nameOf(VkAttachmentLoadOp op) {
  return op == VK_ATTACHMENT_LOAD_OP_CLEAR ? "clear" : op == VK_ATTACHMENT_LOAD_OP_DONT_CARE ? "dont_care" : "load";
}

const char* nameOf(VkResolveModeFlagBits mode, const image::FormatInfo& format) {
  if (mode == VK_RESOLVE_MODE_MIN_BIT) return "min";
  if (mode == VK_RESOLVE_MODE_MAX_BIT) return "max";
  return mode == VK_RESOLVE_MODE_AVERAGE_BIT && !format.isInteger() ? "average" : "sample_zero";
}

Json jsonOfTarget(const TargetHistory& target, const Json& steps) {
  const Attachment& attachment = target.attachment;
  const image::FormatInfo& format = image::formatInfo(attachment.surface.format);
  Json json = {{"name", nameOfTarget(target.target)},
               {"layer", target.layer},
               {"format", format.name},
               {"load", nameOf(attachment.loadOp)},
               {"stored", !target.stored.empty()}};
  for (const TexelBits& sample : target.before) json["before"].push_back(jsonOf(format.format, sample));
  Json after = target.stored.empty() ? replayed(steps, json) : Json::array();
  for (const TexelBits& sample : target.stored) after.push_back(jsonOf(format.format, sample));
  json["after"] = std::move(after);
  if (target.resolved) {
    json["resolve_mode"] = nameOf(attachment.resolveMode, format);
    json["resolved"] = jsonOf(attachment.resolve.format, *target.resolved);
  }
  return json;
}

Json jsonOfPass(const PassHistory& history) {
  const UprightRect area = history.pass.area;
  Json json = {{"command", history.position.command},
               {"frame", history.position.frame},
               {"labels", history.position.labels},
               {"rotation", history.pass.rotation.degrees()},
               {"area", {{"x", area.left}, {"y", area.top}, {"width", area.width()}, {"height", area.height()}}}};
  if (!history.pixel) return json;
  const NativePoint native = history.pass.rotation.texelToNative(*history.pixel, frameExtentOf(history.pass));
  json["upright"] = pairOf(history.pixel->x, history.pixel->y);
  json["native"] = pairOf(native.x, native.y);
  json["draws"] = history.drawCount;

  Json steps = Json::array();
  for (const StepHistory& step : history.steps) {
    steps.push_back(step.draw ? jsonOfDraw(*step.draw, history) : jsonOfClear(*step.clear, history));
    steps.back()["labels"] = step.labels;
  }
  json["attachments"] = Json::array();
  for (const TargetHistory& target : history.targets) json["attachments"].push_back(jsonOfTarget(target, steps));
  json["steps"] = std::move(steps);
  return json;
}

Json jsonOfInvocation(const InvocationHistory& history) {
  const Position& position = history.position;
  Json json = {
      {"stage", history.stage}, {"command", position.command}, {"frame", position.frame}, {"labels", position.labels}};
  if (position.draw != 0) json["draw"] = position.draw;
  if (history.taskGroup) json["task_group"] = *history.taskGroup;
  if (history.view) json["view"] = *history.view;
  json.update(jsonOfFragments(history.reports).front());
  return json;
}

// Labels and names need not be UTF-8.
std::string lineOf(const Json& json) { return json.dump(-1, ' ', false, Json::error_handler_t::replace) + '\n'; }

// Nothing is buffered, so a crash loses no pass that has ended.
void append(std::string line) {
  static std::mutex mutex;
  // Never destroyed: a queue may still be working while the process exits.
  static os::File& file = *new os::File;
  static bool ended = false;
  const std::lock_guard lock(mutex);
  if (ended) return;
  ended = line == kTraceFinishedLine;
  const std::string& path = settings().traceFile;
  if (!file) {
    line.insert(0, lineOf(traceHeader<Json>(settings())));
    file = os::File(path, {.write = true, .append = true});
  }
  if (file && file.write(line)) return;
  ended = true;
  log(LogLevel::Error, fmt::format("the trace ends here: cannot write {}: {}", path, std::strerror(errno)));
}

}  // namespace

void addToTraceFile(const PassHistory& history) {
  const ExactFloatScope exact;
  append(lineOf(jsonOfPass(history)));
}

void addToTraceFile(const InvocationHistory& history) {
  const ExactFloatScope exact;
  append(lineOf({{"invocation", jsonOfInvocation(history)}}));
}

void finishTraceFile() { append(std::string(kTraceFinishedLine)); }

}  // namespace swivel::raster
