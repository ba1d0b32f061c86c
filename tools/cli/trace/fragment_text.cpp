#include "tools/cli/trace/fragment_text.hpp"

#include <fmt/core.h>

#include <map>
#include <nlohmann/json.hpp>

#include "tools/cli/trace/shader_text.hpp"

namespace swivel::trace {
namespace {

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
  FragmentText(Page& page, const Json& draw, const Json& fragment)
      : page_(page), draw_(draw), samples_(draw.at("sample_locations").size()), shader_(page, fragment, samples_) {}

  void write(const Json& fragment) {
    writeCoverage(fragment);
    shader_.writeInputs();
    for (const Json& event : shader_.events()) writeEvent(event);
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

  void writeEvent(const Json& event) {
    const std::string type = event.at("type");
    shaded_ |= type == "shader";
    finished_ |= type == "color_write" || type == "discard";
    if (type == "depth_bounds_test") return writeDepthBounds(event);
    if (type == "stencil_test") return writeStencil(event);
    if (type == "depth_test") return writeDepth(event);
    if (type == "color_write") return writeColor(event);
    if (type == "coverage")
      return page_.row("coverage", show(event.at("cause")) + " leaves " + showNumbered("sample", event.at("samples")));
    shader_.writeEvent(event);
  }

  void writeDepthBounds(const Json& test) {
    page_.row("bounds", fmt::format("{}stored depth {} within {} {}", shader_.showSamples(test),
                                    showDepth(test.at("stored")), show(test.at("bounds")), showVerdict(test)));
  }

  void writeStencil(const Json& test) {
    const auto mask = [&](const char* member) {
      return test.at(member) == 0xff ? "" : fmt::format(" ({} {:#04x})", show(member), test[member].get<uint32_t>());
    };
    page_.row("stencil", fmt::format("{}{}{}; {} leaves {}{}", shader_.showSamples(test),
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
              shader_.showSamples(test) +
                  showComparison(showDepth(test.at("incoming")), test, "stored " + showDepth(test.at("stored"))) +
                  written);
  }

  void writeColor(const Json& write) {
    page_.row(show(write.at("attachment")), shader_.showSamples(write) + "source " + show(write.at("source")) +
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
  ShaderText shader_;
  bool shaded_ = false;
  bool finished_ = false;
};

}  // namespace

void writeFragment(Page& page, const Json& draw, const Json& fragment) {
  FragmentText(page, draw, fragment).write(fragment);
}

}  // namespace swivel::trace
