#include "tools/cli/trace/fragment_text.hpp"

#include <fmt/core.h>

#include <map>
#include <nlohmann/json.hpp>

namespace swivel::trace {
namespace {

// A shader that loops would bury the rest.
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

std::string showVerdict(const Json& test) { return test.at("passed") == true ? "passes" : "FAILS"; }

std::string showComparison(const std::string& left, const Json& test, const std::string& right) {
  static const std::map<std::string, std::string> kSigns = {{"less", "<"},           {"equal", "=="},
                                                            {"less_or_equal", "<="}, {"greater", ">"},
                                                            {"not_equal", "!="},     {"greater_or_equal", ">="}};
  const auto sign = kSigns.find(test.at("compare"));
  if (sign != kSigns.end()) return fmt::format("{} {} {} {}", left, sign->second, right, showVerdict(test));
  return fmt::format("{} against {}, compared by \"{}\", {}", left, right, show(test["compare"]), showVerdict(test));
}

// With every digit, since depths that fight differ only in the last.
std::string showDepth(const Json& texel) {
  const Json& depth = texel.at("value").at(0);
  return depth.is_number() ? fmt::format("{}", depth.get<double>()) : show(depth);
}

std::string showEquation(const Json& write, const std::string& part) {
  const Json& op = write.at(part + "_op");
  if (op == "min" || op == "max") return show(op) + "(source, destination)";
  const std::string source = fmt::format("source * ({})", show(write.at("source_" + part + "_factor")));
  const std::string destination = fmt::format("destination * ({})", show(write.at("destination_" + part + "_factor")));
  return op == "reverse_subtract" ? destination + " - " + source : source + (op == "add" ? " + " : " - ") + destination;
}

std::string showAdvancedBlend(const Json& write) {
  const auto form = [&](const char* member) { return write.at(member) == true ? "premultiplied" : "straight"; };
  return fmt::format("{} of a {} source and a {} destination, {} overlap{}", show(write.at("advanced_op")),
                     form("source_premultiplied"), form("destination_premultiplied"), show(write.at("overlap")),
                     write.at("clamped") == true ? ", clamped" : "");
}

class FragmentText {
 public:
  FragmentText(Page& page, const Json& draw) : page_(page), draw_(draw), samples_(draw.at("sample_locations").size()) {}

  void write(const Json& fragment) {
    writeCoverage(fragment);
    for (const Json& input : fragment.at("inputs")) writeInput(input);
    for (const Json& event : mergedOver("sample", fragment.at("events"))) writeEvent(event);
    if (draw_.at("fragment_shader") == false) {
      page_.row("shader", "the pipeline has no fragment shader");
    } else if (!shaded_) {
      page_.row("shader", "not run: no sample passed the early tests");
    } else if (!finished_) {
      page_.row("color", "nothing is written");
    }
  }

 private:
  void writeCoverage(const Json& fragment) {
    const std::string size = fragment.contains("size") ? ", " + showSize(fragment["size"]) + " pixels" : "";
    page_.row("fragment", "FragCoord " + show(fragment.at("frag_coord")) + size);
    Json locations = Json::array();
    for (const Json& sample : fragment.at("samples"))
      locations.push_back(draw_["sample_locations"].at(sample.get<size_t>()));
    page_.row("coverage",
              fmt::format("{} of {}, at {}", showNumbered("sample", fragment["samples"]), samples_, show(locations)));
  }

  void writeInput(const Json& input) {
    const std::string position =
        input.value("position", "center") == "center" ? "" : showIfPresent(" at the ", input, "position");
    page_.row("input", fmt::format("{} = {}{}{}", nameOfVariable(input), show(input.at("value")),
                                   showIfPresent(", ", input, "interpolation"), position));
    if (input.contains("dx")) page_.row("", showDerivatives(input));
  }

  void writeEvent(const Json& event) {
    const std::string type = event.at("type");
    shaded_ |= type == "shader";
    finished_ |= type == "color_write" || type == "discard";
    if (type == "image" || type == "attachment_read" || type == "derivative" || type == "interpolation")
      return writeShaderEvent(type, event);
    if (type == "depth_bounds_test") return writeDepthBounds(event);
    if (type == "stencil_test") return writeStencil(event);
    if (type == "depth_test") return writeDepth(event);
    if (type == "color_write") return writeColor(event);
    if (type == "discard") return page_.row("discard", "the shader discards the fragment");
    if (type == "output") return page_.row("output", nameOfVariable(event) + " = " + show(event.at("value")));
    if (type == "coverage")
      return page_.row("coverage", show(event.at("cause")) + " leaves " + showNumbered("sample", event.at("samples")));
    if (type == "omitted")
      return page_.row("omitted", show(event.at("count")) + " repeats of the shader's instructions");
  }

  void writeShaderEvent(const std::string& type, const Json& event) {
    if (++shaderEvents_ > kMostShaderEvents) {
      if (shaderEvents_ == kMostShaderEvents + 1) page_.row("...", "--json has more of the shader's instructions");
    } else if (type == "image") {
      writeImage(event);
    } else if (type == "attachment_read") {
      page_.row("read", showSamples(event) + show(event.at("attachment")) + " = " + showTexel(event.at("stored")));
    } else if (type == "derivative") {
      page_.row("derivative", fmt::format("{} of {} = {}", show(event.at("operation")), show(event.at("operand")),
                                          show(event.at("value"))));
    } else {
      page_.row("interpolate",
                fmt::format("{} = {}, at {}", nameOfVariable(event), show(event.at("value")), show(event.at("at"))));
    }
  }

  void writeImage(const Json& image) {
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

  void writeTexel(const Json& texel, size_t axes) {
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

  std::string showSamples(const Json& event) const {
    return samples_ > 1 ? showNumbered("sample", event.at("sample")) + ": " : "";
  }

  void writeDepthBounds(const Json& test) {
    page_.row("bounds", fmt::format("{}stored depth {} within {} {}", showSamples(test), showDepth(test.at("stored")),
                                    show(test.at("bounds")), showVerdict(test)));
  }

  void writeStencil(const Json& test) {
    const auto mask = [&](const char* member) {
      return test.at(member) == 0xff ? "" : fmt::format(" ({} {:#04x})", show(member), test[member].get<uint32_t>());
    };
    page_.row("stencil", fmt::format("{}{}{}; {} leaves {}{}", showSamples(test),
                                     showComparison("reference " + show(test.at("reference")), test,
                                                    "stored " + show(test.at("stored").at("value"))),
                                     mask("compare_mask"), show(test.at("operation")),
                                     show(test.at("result").at("value")), mask("write_mask")));
  }

  void writeDepth(const Json& test) {
    const char* written = test.contains("result")     ? ", and is written"
                          : test.at("passed") == true ? ", but writes are off"
                                                      : "";
    page_.row("depth",
              showSamples(test) +
                  showComparison(showDepth(test.at("incoming")), test, "stored " + showDepth(test.at("stored"))) +
                  written);
  }

  void writeColor(const Json& write) {
    page_.row(show(write.at("attachment")), showSamples(write) + "source " + show(write.at("source")) +
                                                showIfPresent(", second source ", write, "second_source"));
    page_.row("", "destination " + showTexel(write.at("destination")));
    if (write.contains("advanced_op")) {
      page_.row("", "blend " + showAdvancedBlend(write));
    } else if (write.contains("blended")) {
      const std::string color = showEquation(write, "color");
      const std::string alpha = showEquation(write, "alpha");
      page_.row("", "blend " + color + showIfPresent(", with constants ", write, "constants"));
      if (alpha != color) page_.row("", "and for alpha, " + alpha);
    }
    if (write.contains("blended")) page_.row("", "gives " + show(write["blended"]));
    std::string channels;
    for (const Json& channel : write.at("channels")) channels += "RGBA"[channel.get<size_t>() % 4];
    page_.row("", "result " + showTexel(write.at("result")) + showIfPresent(", by the logic op ", write, "logic_op") +
                      (channels.size() == 4 ? "" : ", writing only " + channels));
  }

  Page& page_;
  const Json& draw_;
  size_t samples_;
  size_t shaderEvents_ = 0;
  bool shaded_ = false;
  bool finished_ = false;
};

}  // namespace

void writeFragment(Page& page, const Json& draw, const Json& fragment) { FragmentText(page, draw).write(fragment); }

}  // namespace swivel::trace
