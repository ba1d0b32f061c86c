#include "base/settings.hpp"

#include <fmt/core.h>

#include <cctype>
#include <charconv>
#include <cstdio>
#include <cstdlib>
#include <initializer_list>
#include <string_view>
#include <utility>

namespace swivel {
namespace {

constexpr int kMaxThreads = 1024;

std::string lowerCase(std::string text) {
  for (char& letter : text) letter = char(std::tolower(static_cast<unsigned char>(letter)));
  return text;
}

class Reader {
 public:
  Reader(Environment environment, std::vector<std::string>& complaints)
      : environment_(environment), complaints_(complaints) {}

  // Without surrounding spaces; empty when unset.
  std::string text(const char* name) const {
    constexpr std::string_view kSpaces = " \t\r\n";
    const char* raw = environment_(name);
    const std::string value = raw ? raw : "";
    const size_t first = value.find_first_not_of(kSpaces);
    return first == std::string::npos ? "" : value.substr(first, value.find_last_not_of(kSpaces) - first + 1);
  }

  template <typename T>
  void choice(const char* name, T& setting, std::initializer_list<std::pair<std::string_view, T>> choices) const {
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
    complain(name, "one of " + good);
  }

  void count(const char* name, int& setting, int most) const {
    const std::string value = text(name);
    if (value.empty()) return;
    int number = 0;
    const char* end = value.data() + value.size();
    if (std::from_chars(value.data(), end, number).ptr == end && number >= 1 && number <= most) {
      setting = number;
    } else {
      complain(name, fmt::format("a whole number from 1 to {}", most));
    }
  }

 private:
  void complain(const char* name, const std::string& good) const {
    complaints_.push_back(fmt::format("ignoring {}=\"{}\": use {}", name, text(name), good));
  }

  Environment environment_;
  std::vector<std::string>& complaints_;
};

std::string cacheFolder(const Reader& read) {
  if (std::string chosen = read.text("SWIVEL_CACHE"); !chosen.empty()) return lowerCase(chosen) == "off" ? "" : chosen;
  if (const std::string xdg = read.text("XDG_CACHE_HOME"); xdg.starts_with('/')) return xdg + "/swivel";
  const std::string home = read.text("HOME");
  return home.empty() ? "" : home + "/.cache/swivel";
}

}  // namespace

Settings parseSettings(Environment environment, std::vector<std::string>& complaints) {
  const Reader read(environment, complaints);
  Settings result;
  read.count("SWIVEL_THREADS", result.threads, kMaxThreads);
  read.choice("SWIVEL_ISA", result.isa, {{"sse2", Isa::Sse2}, {"avx2", Isa::Avx2}, {"avx512", Isa::Avx512}});
  read.choice("SWIVEL_TIER", result.tier,
              {{"auto", Tier::Auto}, {"interpret", Tier::Interpret}, {"compile", Tier::Compile}});
  read.choice("SWIVEL_RASTER_RULES", result.rasterRules,
              {{"upright", RasterRules::Upright}, {"native", RasterRules::Native}});
  read.choice("SWIVEL_ORIENTATION", result.orientation,
              {{"0", Rotation()},
               {"90", Rotation::quarterTurns(1)},
               {"180", Rotation::quarterTurns(2)},
               {"270", Rotation::quarterTurns(3)}});
  read.choice("SWIVEL_LOG", result.log,
              {{"off", LogLevel::Off},
               {"error", LogLevel::Error},
               {"warning", LogLevel::Warning},
               {"info", LogLevel::Info},
               {"debug", LogLevel::Debug}});
  result.cacheFolder = cacheFolder(read);
  return result;
}

const Settings& settings() {
  static const Settings current = [] {
    std::vector<std::string> complaints;
    Settings parsed = parseSettings([](const char* name) -> const char* { return secure_getenv(name); }, complaints);
    for (const std::string& complaint : complaints) std::fprintf(stderr, "swivel: %s\n", complaint.c_str());
    return parsed;
  }();
  return current;
}

}  // namespace swivel
