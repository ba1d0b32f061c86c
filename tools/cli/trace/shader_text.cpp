#include "tools/cli/trace/shader_text.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <set>

#include "tools/cli/trace/step_text.hpp"

namespace swivel::trace {
namespace {

// Without its steps, a shader that loops would bury the rest.
constexpr size_t kMostShaderEvents = 40;

std::string nameOfVariable(const Json& variable) {
  if (variable.contains("built_in")) return printable(variable["built_in"]);
  const std::string place = "location " + show(variable.at("location")) +
                            (variable.at("component") == 0 ? "" : ", component " + show(variable["component"])) +
                            (variable.value("index", 0) == 0 ? "" : ", index 1");
  return variable.contains("name") ? fmt::format("{} ({})", printable(variable["name"]), place) : place;
}

std::string nameOfImage(const Json& image) {
  const std::string element = image.contains("element") ? "[" + show(image["element"]) + "]" : "";
  if (!image.contains("set")) return "an image that the pipeline layout lacks";
  const std::string place = fmt::format("set {}, binding {}", show(image["set"]), show(image.at("binding")));
  return image.contains("name") ? fmt::format("{}{} ({})", printable(image["name"]), element, place) : place + element;
}

std::string showDerivatives(const Json& owner) {
  return fmt::format("dx {}, dy {}", show(owner.at("dx")), show(owner.at("dy")));
}

}  // namespace

void ShaderText::writeInputs() {
  for (const Json& input : invocation_.at("inputs")) {
    const std::string position =
        input.value("position", "center") == "center" ? "" : showIfPresent(" at the ", input, "position");
    page_.row("input", fmt::format("{} = {}{}{}", nameOfVariable(input), show(input.at("value")),
                                   showIfPresent(", ", input, "interpolation"), position));
    if (input.contains("dx")) page_.row("", showDerivatives(input));
  }
}

bool ShaderText::showsSteps(const Json& event) const { return page_.style().steps && event.contains("steps"); }

std::vector<Json> ShaderText::events() const {
  const Json& all = invocation_.at("events");
  std::set<size_t> claimed;
  Json rest = Json::array();
  for (size_t position = 0; position < all.size(); ++position) {
    const Json& event = all.at(position);
    if (!claimed.contains(position)) rest.push_back(event);
    if (!showsSteps(event)) continue;
    for (const Json& step : event["steps"]) {
      for (const Json& own : step.value("events", Json::array())) claimed.insert(own.get<size_t>());
    }
  }
  return mergedOver("sample", rest);
}

void ShaderText::writeEvent(const Json& event) {
  const std::string type = event.at("type");
  if (showsSteps(event)) return writeRun(event);
  if (type == "discard") return page_.row("discard", "the shader discards the fragment");
  if (type == "output") return page_.row("output", nameOfVariable(event) + " = " + show(event.at("value")));
  if (type == "omitted") return page_.row("omitted", show(event.at("count")) + " repeats of the shader's instructions");
  if (type != "image" && type != "attachment_read" && type != "derivative" && type != "interpolation") return;
  if (++instructions_ <= kMostShaderEvents) return writeInstruction(event);
  if (instructions_ == kMostShaderEvents + 1) page_.row("...", "--json has more of the shader's instructions");
}

std::string ShaderText::showSamples(const Json& event) const {
  return samples_ > 1 ? showNumbered("sample", event.at("sample")) + ": " : "";
}

void ShaderText::writeRun(const Json& shader) {
  const std::string module = shader.contains("module") ? " of \"" + printable(shader["module"]) + "\"" : "";
  page_.row("shader", printable(shader.at("entry_point")) + module);
  writeSteps(page_, shader["steps"], [&](const Json& positions) {
    Json own = Json::array();
    for (const Json& position : positions) own.push_back(invocation_["events"].at(position.get<size_t>()));
    for (const Json& event : mergedOver("sample", own)) {
      // The step has said all that there is to say of a derivative.
      if (event.at("type") != "derivative") writeInstruction(event);
    }
  });
}

void ShaderText::writeInstruction(const Json& event) {
  const Json& type = event.at("type");
  if (type == "image") {
    writeImage(event);
  } else if (type == "attachment_read") {
    page_.row("read", showSamples(event) + show(event.at("attachment")) + " = " + showTexel(event.at("stored")));
  } else if (type == "derivative") {
    page_.row("derivative", fmt::format("{} of {} = {}", show(event.at("operation")), show(event.at("operand")),
                                        show(event.at("value"))));
  } else if (type == "interpolation") {
    page_.row("interpolate",
              fmt::format("{} = {}, at {}", nameOfVariable(event), show(event.at("value")), show(event.at("at"))));
  }
}

void ShaderText::writeImage(const Json& image) {
  std::string operands = showIfPresent(" at ", image, "coordinates");
  for (const char* member : {"level", "sample", "offset", "explicit_lod", "bias", "min_lod", "depth_reference"})
    operands += showIfPresent(", " + show(member) + " ", image, member);
  page_.row(show(image.at("operation")), nameOfImage(image) + operands);
  if (!image.contains("format")) return page_.row("", "the descriptor is null, so the result is zero");

  Json extent = image.at("extent");
  if (extent.at(2) == 1) extent.erase(2);
  page_.row("", fmt::format("{}, {}, {} level{}", showFormat(image["format"]), showSize(extent),
                            show(image.at("levels")), image["levels"] == 1 ? "" : "s"));
  if (image.contains("dx")) page_.row("", showDerivatives(image));
  if (image.contains("lod")) {
    page_.row("", fmt::format("LOD {}, {} filter{}", show(image["lod"]), show(image.at("filter")),
                              showIfPresent(", anisotropic taps: ", image, "taps")));
  }
  for (const Json& texel : image.value("texels", Json::array())) writeTexel(texel, extent.size());
  if (image.contains("value"))
    page_.row("", (image["operation"] == "write" ? "writes " : "gives ") + show(image["value"]));
}

void ShaderText::writeTexel(const Json& texel, size_t axes) {
  std::string place = "border";
  std::string value = show(texel.at("value"));
  if (Json position = texel.value("position", Json()); !position.is_null()) {
    if (axes == 2) position.erase(2);
    place = "texel " + show(position);
    const Json& stored = texel.at("stored");
    const bool isCompared = stored.at("value").at(0) != texel["value"].at(0);
    value = showTexel(stored) + (isCompared ? ", compared as " + show(texel["value"][0]) : "");
  }
  page_.row("", fmt::format("{} of level {} = {}{}", place, show(texel.at("level")), value,
                            showIfPresent(", weight ", texel, "weight")));
}

}  // namespace swivel::trace
