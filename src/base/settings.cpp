#include "base/settings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <initializer_list>
#include <string_view>
#include <utility>

#include "base/text_file.hpp"

namespace swivel {
namespace {

constexpr int kMaxThreads = 1024;
constexpr int kMaxFrames = 1'000'000'000;
constexpr int kMaxSurfaceSize = 16384;
constexpr int kMaxSeconds = 1'000'000;
constexpr int kMaxRepeats = 100'000;

std::string lowerCase(std::string text) {
  for (char& letter : text) letter = char(std::tolower(static_cast<unsigned char>(letter)));
  return text;
}

std::optional<int> wholeNumber(std::string_view text, int least, int most) {
  text = trimmed(text);
  int number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc() || end != text.data() + text.size() || number < least || number > most) return std::nullopt;
  return number;
}

std::optional<UprightExtent> parseSize(std::string_view text) {
  const std::optional<int> width = wholeNumber(takeUntil('x', text), 1, kMaxSurfaceSize);
  const std::optional<int> height = wholeNumber(text, 1, kMaxSurfaceSize);
  if (!width || !height) return std::nullopt;
  return UprightExtent{*width, *height};
}

// "5", "5-9" or "5-".
std::optional<NumberRange> parseRange(std::string_view text) {
  constexpr int kEndless = NumberRange().last;
  const bool isOne = text.find('-') == std::string_view::npos;
  const std::optional<int> first = wholeNumber(takeUntil('-', text), 1, kEndless);
  if (!first) return std::nullopt;
  const std::optional<int> last = isOne ? first : text.empty() ? kEndless : wholeNumber(text, *first, kEndless);
  if (!last) return std::nullopt;
  return NumberRange{*first, *last};
}

std::optional<TracedPixel> parsePixel(std::string_view text) {
  const std::optional<int> x = wholeNumber(takeUntil(',', text), 0, kMaxSurfaceSize - 1);
  const std::optional<int> y = wholeNumber(text, 0, kMaxSurfaceSize - 1);
  if (!x || !y) return std::nullopt;
  return TracedPixel{*x, *y};
}

// From one to `most` indices, with commas between.
std::optional<std::vector<uint32_t>> parseIndices(std::string_view text, size_t most) {
  if (text.ends_with(',')) return std::nullopt;
  std::vector<uint32_t> indices;
  while (!text.empty()) {
    const std::optional<int> index = wholeNumber(takeUntil(',', text), 0, std::numeric_limits<int>::max());
    if (!index || indices.size() == most) return std::nullopt;
    indices.push_back(uint32_t(*index));
  }
  return indices;
}

std::optional<TracedVertex> parseVertex(std::string_view text) {
  const auto indices = parseIndices(text, 2);
  if (!indices) return std::nullopt;
  return TracedVertex{indices->front(), indices->size() == 2 ? std::optional(indices->back()) : std::nullopt};
}

std::optional<std::array<uint32_t, 3>> parseInvocation(std::string_view text) {
  const auto indices = parseIndices(text, 3);
  if (!indices) return std::nullopt;
  std::array<uint32_t, 3> id{};
  std::ranges::copy(*indices, id.begin());
  return id;
}

std::optional<double> parseSeconds(std::string_view text) {
  double seconds = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), seconds, std::chars_format::fixed);
  if (error != std::errc() || end != text.data() + text.size() || !std::isfinite(seconds)) return std::nullopt;
  return seconds >= 0 && seconds <= kMaxSeconds ? std::optional(seconds) : std::nullopt;
}

// "1.4.0.0". Numbers that are left off the end are zero.
std::optional<std::array<uint8_t, 4>> parseVersion(std::string_view text) {
  std::array<uint8_t, 4> version{};
  for (uint8_t& part : version) {
    if (text.empty()) break;
    const std::optional<int> number = wholeNumber(takeUntil('.', text), 0, 255);
    if (!number) return std::nullopt;
    part = uint8_t(*number);
  }
  return text.empty() ? std::optional(version) : std::nullopt;
}

std::optional<std::vector<OrientationChange>> parseOrientationChanges(std::string_view text) {
  std::vector<OrientationChange> changes;
  while (!text.empty()) {
    std::string_view change = takeUntil(',', text);
    const int earliest = changes.empty() ? 1 : changes.back().frame + 1;
    const std::optional<int> frame = wholeNumber(takeUntil(':', change), earliest, kMaxFrames);
    const std::optional<int> degrees = wholeNumber(change, 0, 270);
    if (!frame || !degrees || *degrees % 90 != 0) return std::nullopt;
    changes.push_back({*frame, Rotation::quarterTurns(*degrees / 90)});
  }
  return changes;
}

template <typename T>
using Choices = std::vector<std::pair<std::string_view, T>>;

Choices<Isa> levelChoices() {
  Choices<Isa> choices;
  for (const char* name : kIsaNames) choices.emplace_back(name, Isa(choices.size()));
  return choices;
}

class Reader {
 public:
  Reader(Environment environment, std::vector<std::string>& warnings)
      : environment_(environment), warnings_(warnings) {}

  // Without surrounding spaces; empty when unset.
  std::string text(const char* name) const {
    const char* raw = environment_(name);
    return std::string(trimmed(raw ? raw : ""));
  }

  template <typename T>
  void choice(const char* name, T& setting, const Choices<T>& choices) const {
    const std::string value = lowerCase(text(name));
    if (value.empty()) return;
    std::string good;
    for (const auto& [word, meaning] : choices) {
      if (word == value) {
        setting = meaning;
        return;
      }
      good += fmt::format("{}{}", good.empty() ? "" : ", ", word);
    }
    complain(name, choices.size() == 1 ? good : "one of " + good);
  }

  // `parse` gives an empty optional for a bad value.
  template <typename T, typename Parse>
  void parsed(const char* name, T& setting, Parse parse, const std::string& good) const {
    const std::string value = lowerCase(text(name));
    if (value.empty()) return;
    if (const auto result = parse(value)) {
      setting = *result;
    } else {
      complain(name, good);
    }
  }

  void count(const char* name, int& setting, int most, int least = 1) const {
    const auto parse = [&](std::string_view value) { return wholeNumber(value, least, most); };
    parsed(name, setting, parse, fmt::format("a whole number from {} to {}", least, most));
  }

 private:
  void complain(const char* name, const std::string& good) const {
    warnings_.push_back(fmt::format("ignoring {}=\"{}\": use {}", name, text(name), good));
  }

  Environment environment_;
  std::vector<std::string>& warnings_;
};

std::string cacheFolder(const Reader& read) {
  if (std::string chosen = read.text("SWIVEL_CACHE"); !chosen.empty()) return lowerCase(chosen) == "off" ? "" : chosen;
  if (const std::string xdg = read.text("XDG_CACHE_HOME"); xdg.starts_with('/')) return xdg + "/swivel";
  const std::string home = read.text("HOME");
  return home.empty() ? "" : home + "/.cache/swivel";
}

void readInspection(const Reader& read, Settings& result) {
  const std::string range = "a number from 1, or a range such as 5-9 or 5-";
  result.dumpFolder = read.text("SWIVEL_DUMP");
  read.parsed("SWIVEL_DUMP_COMMANDS", result.dumpCommands, parseRange, range);
  read.parsed("SWIVEL_DUMP_DRAWS", result.dumpDraws, parseRange, range);
  result.traceFile = read.text("SWIVEL_TRACE");
  read.parsed("SWIVEL_TRACE_PIXEL", result.tracePixel, parsePixel,
              fmt::format("X,Y with both below {}, such as 320,240", kMaxSurfaceSize));
  read.choice("SWIVEL_TRACE_SPACE", result.traceNative, {{"upright", false}, {"native", true}});
  read.parsed("SWIVEL_TRACE_VERTEX", result.traceVertex, parseVertex, "INDEX or INDEX,INSTANCE, such as 17 or 17,2");
  read.parsed("SWIVEL_TRACE_INVOCATION", result.traceInvocation, parseInvocation, "X, X,Y or X,Y,Z, such as 70,3");
  read.choice("SWIVEL_TRACE_STAGE", result.traceStage,
              {{"compute", TracedStage::Compute}, {"task", TracedStage::Task}, {"mesh", TracedStage::Mesh}});
  read.parsed("SWIVEL_TRACE_TASK_GROUP", result.traceTaskGroup, parseInvocation, "X, X,Y or X,Y,Z, such as 5,1");
  read.parsed("SWIVEL_TRACE_PASSES", result.tracePasses, parseRange, range);
  read.parsed("SWIVEL_TRACE_DRAWS", result.traceDraws, parseRange, range);
  read.count("SWIVEL_TRACE_REPEATS", result.traceRepeats, kMaxRepeats);
  read.choice("SWIVEL_POISON", result.poison, {{"0", false}, {"1", true}});
}

void readChecks(const Reader& read, Settings& result) {
  read.choice("SWIVEL_CHECK", result.check, {{"0", false}, {"1", true}});
  result.suppressionFile = read.text("SWIVEL_SUPPRESSIONS");
  result.profile = read.text("SWIVEL_PROFILE");
  read.choice("SWIVEL_MEDIUMP", result.mediumpBits, {{"16", 16}, {"32", 32}});
  read.choice("SWIVEL_SUBGROUP_SIZE", result.subgroupSize, {{"4", 4}, {"8", 8}, {"16", 16}, {"32", 32}, {"64", 64}});
}

}  // namespace

Settings parseSettings(Environment environment, std::vector<std::string>& warnings) {
  const Reader read(environment, warnings);
  Settings result;
  read.count("SWIVEL_THREADS", result.threads, kMaxThreads);
  read.choice("SWIVEL_ISA", result.isa, levelChoices());
  read.choice(
      "SWIVEL_TIER", result.tier,
      {{"auto", Tier::Auto}, {"interpret", Tier::Interpret}, {"baseline", Tier::Baseline}, {"compile", Tier::Compile}});
  read.choice("SWIVEL_RASTER_RULES", result.rasterRules,
              {{"upright", RasterRules::Upright}, {"native", RasterRules::Native}});
  read.choice("SWIVEL_ATOMIC_ORDER", result.atomicOrder, {{"fixed", AtomicOrder::Fixed}, {"any", AtomicOrder::Any}});
  read.parsed("SWIVEL_CONFORMANCE_VERSION", result.conformanceVersion, parseVersion,
              "up to four numbers below 256, such as 1.4.0.0");
  read.choice("SWIVEL_ORIENTATION", result.orientation,
              {{"0", Rotation()},
               {"90", Rotation::quarterTurns(1)},
               {"180", Rotation::quarterTurns(2)},
               {"270", Rotation::quarterTurns(3)}});
  read.parsed("SWIVEL_ORIENTATION_CHANGES", result.orientationChanges, parseOrientationChanges,
              "FRAME:DEGREES pairs with rising frames, such as 30:90,60:180");
  read.parsed("SWIVEL_SURFACE_SIZE", result.surfaceSize, parseSize,
              fmt::format("a width and a height up to {}, such as 1280x720", kMaxSurfaceSize));
  result.framesFolder = read.text("SWIVEL_FRAMES");
  read.count("SWIVEL_FRAME_SKIP", result.frameSkip, kMaxFrames, 0);
  read.count("SWIVEL_FRAME_LIMIT", result.frameLimit, kMaxFrames, 0);
  readInspection(read, result);
  readChecks(read, result);
  read.parsed("SWIVEL_TIMEOUT", result.timeout, parseSeconds,
              fmt::format("seconds up to {}, such as 10 or 0.5, or 0 for no limit", kMaxSeconds));
  read.choice("SWIVEL_LOG", result.log,
              {{"off", LogLevel::Off},
               {"error", LogLevel::Error},
               {"warning", LogLevel::Warning},
               {"info", LogLevel::Info},
               {"debug", LogLevel::Debug}});
  result.statusFile = read.text("SWIVEL_STATUS");
  result.taskLog = read.text("SWIVEL_TASK_LOG");
  result.cacheFolder = cacheFolder(read);
  return result;
}

const Settings& settings() {
  // Never destroyed: a queue may still be working while the process exits.
  static const Settings& current = *new Settings([] {
    std::vector<std::string> warnings;
    Settings parsed = parseSettings([](const char* name) -> const char* { return secure_getenv(name); }, warnings);
    if (parsed.traceFile.empty() == parsed.traces()) {
      warnings.emplace_back("nothing is traced: set both SWIVEL_TRACE and SWIVEL_TRACE_PIXEL, _VERTEX or _INVOCATION");
    }
    for (const std::string& complaint : warnings) std::fprintf(stderr, "swivel: %s\n", complaint.c_str());
    return parsed;
  }());
  return current;
}

}  // namespace swivel
