#include "tools/cli/diff/verdict.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
#include <filesystem>
#include <utility>

#include "dump/file.hpp"
#include "image/precision.hpp"
#include "tools/cli/diff/diagnosis.hpp"
#include "tools/cli/diff/tiles.hpp"

namespace swivel::diff {
namespace {

using dump::HostImage;
using reports::Outcome;

constexpr std::array kChannelNames{"red", "green", "blue", "alpha"};

std::bitset<4> channelsOf(const HostImage& picture) {
  std::bitset<4> channels;
  for (size_t index = 0; index < channels.size(); ++index) channels[index] = picture.format->channels[index].bits != 0;
  return channels;
}

// Cuts `other` down to the region that a command wrote, if it shows the whole image. Returns whether it did.
bool cropToRegion(const Subject& written, Subject& other) {
  const dump::Output* output = written.output;
  if (!output || other.output || !written.undone.isIdentity()) return false;
  if (other.picture.extent != output->whole || written.picture.extent == output->whole) return false;
  HostImage part{other.picture.format, written.picture.extent};
  for (int32_t y = output->region.top; y < output->region.bottom; ++y) {
    const std::byte* row = other.picture.texel({output->region.left, y});
    part.bytes.insert(part.bytes.end(), row, row + size_t(part.extent.width) * part.format->blockBytes);
  }
  other.picture = std::move(part);
  return true;
}

bool holdsFloats(const HostImage& picture) { return image::holdsFloats(*picture.format); }

// One unit in the last place, where a float is compared with a fixed-point value that it cannot hold exactly.
double relativeErrorOf(const HostImage& a, const HostImage& b) {
  const HostImage& floats = holdsFloats(a) ? a : b;
  if (holdsFloats(a) == holdsFloats(b) || floats.format->numeric != image::Numeric::Sfloat) return 0;
  return floats.format->channels[0].bits == 16 ? 0x1p-10 : 0x1p-23;
}

// Floats and depth as themselves, and anything else on the scale of the tolerance.
std::string describePixel(const HostImage& picture, NativePoint at, const Rule& rule) {
  const bool isFloat = holdsFloats(picture) || picture.format->hasDepth();
  const dump::Levels levels = picture.levels(at);
  std::string text;
  for (size_t channel = 0; channel < levels.size(); ++channel) {
    if (!rule.channels[channel]) continue;
    text += text.empty() ? "" : ", ";
    text +=
        isFloat ? fmt::format("{:#.9g}", levels[channel] / dump::kFullLevel) : fmt::format("{:.10g}", levels[channel]);
  }
  return "(" + text + ")";
}

std::string describeWord(std::span<const std::byte> bytes, size_t index) {
  uint32_t word = 0;
  std::memcpy(&word, &bytes[4 * index], std::min<size_t>(4, bytes.size() - 4 * index));
  return fmt::format("{:#010x} ({:.9g} as a float)", word, std::bit_cast<float>(word));
}

// Where the compared pixels start in their image.
NativePoint originOf(const Subject& subject) {
  const bool isInPlace = subject.output && subject.undone.isIdentity();
  return isInPlace ? NativePoint{subject.output->region.left, subject.output->region.top} : NativePoint();
}

}  // namespace

Verdict::Verdict(Subject a, Subject b, const Options& options, Scope scope, Background background)
    : a_(std::move(a)),
      b_(std::move(b)),
      options_(options),
      background_(std::move(background)),
      description_(describe(a_.picture)),
      heading_{fmt::format("A: {}: {}", a_.title, description_),
               fmt::format("B: {}: {}", b_.title, describe(b_.picture))},
      notes_(a_.notes),
      arePictures_(hasPixels(a_.picture) && hasPixels(b_.picture)) {
  std::ranges::copy_if(b_.notes, std::back_inserter(notes_),
                       [&](const std::string& note) { return std::ranges::count(a_.notes, note) == 0; });
  const bool isSameShape = a_.picture.format == b_.picture.format && a_.picture.extent == b_.picture.extent;
  if (isSameShape && a_.picture.bytes == b_.picture.bytes) {
    outcome_ = Outcome::Same;
  } else if (namedTolerance() && std::isinf(namedTolerance()->amount.value)) {
    outcome_ = Outcome::Allowed;
    addForgiven(comparison_.forgiven, "outputs that are left out", 1, 0);
  } else {
    arePictures_ ? judgePictures(scope) : judgeBytes();
  }
  if (!isSame() && isSameShape && options.hardware && background_.traits.dependsOnOrder) judgeOrder();
  if (!isSame() && isSameShape && background_.mayBeReencoded) outcome_ = Outcome::NotJudged;
}

const NamedTolerance* Verdict::namedTolerance() const {
  const NamedTolerance* last = nullptr;
  for (const NamedTolerance& named : options_.namedTolerances) {
    if (isPartOf(output() ? output()->name : dump::kFrameName, named.name)) last = &named;
  }
  return last;
}

void Verdict::judgeBytes() {
  if (a_.picture.format != b_.picture.format && !(a_.output && b_.output)) {
    throw std::runtime_error(fmt::format("cannot compare {} with {}: one of them has only bytes, not pixels",
                                         describe(a_.picture), describe(b_.picture)));
  }
  if (!options_.hardware || a_.picture.format || b_.picture.format) return;
  if (a_.picture.bytes.size() != b_.picture.bytes.size()) return;
  words_ = compareWords(a_.picture.bytes, b_.picture.bytes, background_.traits, background_.origin);
  comparison_.forgiven = words_->forgiven;
  if (words_->wrong == 0) outcome_ = Outcome::Allowed;
}

void Verdict::judgePictures(Scope scope) {
  const bool isSameFormat = a_.picture.format == b_.picture.format;
  prepareAsPictures();
  chooseTolerance(scope);
  if (a_.picture.extent != b_.picture.extent) return;
  if (options_.hardware) {
    compareAsHardware();
  } else {
    comparison_ = compare(a_.picture, b_.picture, rule_);
  }
  if (contents_ == Contents::Depth || a_.picture.format->isInteger()) {
    // They are not on the scale of colours.
    for (reports::Forgiven& forgiven : comparison_.forgiven) forgiven.largest = 0;
  }
  if (comparison_.wrong != 0 && double(comparison_.wrong) <= options_.outliers.of(double(comparison_.marks.size())))
    forgiveTheRest("outliers");
  if (comparison_.wrong == 0) outcome_ = comparison_.largest == 0 ? Outcome::Same : Outcome::Allowed;
  if (!isSame() && options_.tolerance > 0 && contents_ != Contents::Color) {
    notes_.emplace_back(contents_ == Contents::Depth ? "--tolerance is for colour; depth has --depth-tolerance"
                                                     : "--tolerance is for colour; these integers must be equal");
  }
  if (isSameFormat && comparison_.largest == 0 && rule_.channels == channelsOf(a_.picture) && !isCropped_)
    notes_.emplace_back("the bytes differ, but only in how the same values are encoded");
}

void Verdict::compareAsHardware() {
  const auto compareWith = [&](const Origin& origin) {
    Allowance allowance(a_.picture, b_.picture, rule_, origin);
    comparison_ = compare(a_.picture, b_.picture, rule_, [&](NativePoint at) { return allowance.causeAt(at); });
    if (comparison_.wrong != 0 && allowance.refusedOnlyRarities()) forgiveTheRest(cause::kRare);
  };
  compareWith(background_.origin);
  const auto isEstimate = [](const reports::Forgiven& forgiven) { return forgiven.cause == cause::kEstimated; };
  if (comparison_.wrong != 0 || std::ranges::none_of(comparison_.forgiven, isEstimate)) return;
  // Pixel by pixel, a picture that has moved by one looks like an estimate's edges.
  if (findFault(a_.picture, b_.picture, rule_.withTolerance(roundingOf(a_.picture, b_.picture))).empty()) return;
  Origin strict = background_.origin;
  strict.isEstimated = false;
  compareWith(strict);
}

void Verdict::forgiveTheRest(const char* cause) {
  addForgiven(comparison_.forgiven, cause, std::exchange(comparison_.wrong, 0),
              contents_ == Contents::Color ? comparison_.largest : 0);
  std::ranges::replace(comparison_.marks, reports::Mark::Wrong, reports::Mark::Allowed);
}

// Slots that atomics hand out go to any invocation. Whatever refers to a slot then differs too.
void Verdict::judgeOrder() {
  const std::vector<std::byte>& b = b_.picture.bytes;
  if (a_.picture.bytes.size() != b.size()) return;
  if (isPermutation(a_.picture.bytes, b)) {
    outcome_ = Outcome::Allowed;
    addForgiven(comparison_.forgiven, "the order of atomics", words_ ? words_->wrong : comparison_.wrong, 0);
  } else if (b.size() > sizeof(uint32_t) && !std::equal(b.begin() + sizeof(uint32_t), b.end(), b.begin())) {
    outcome_ = Outcome::NotJudged;
    notes_.emplace_back("its shaders use the results of atomics, whose order is free");
  }
}

void Verdict::prepareAsPictures() {
  a_.picture = dump::readable(std::move(a_.picture));
  b_.picture = dump::readable(std::move(b_.picture));
  isCropped_ = cropToRegion(a_, b_) || cropToRegion(b_, a_);
  if (isCropped_) notes_.emplace_back("only the region that the command wrote is compared");

  // A PNG without alpha is opaque. Beside memory it is a screenshot or a preview, which has just dropped it.
  const std::bitset<4> either = channelsOf(a_.picture) | channelsOf(b_.picture);
  rule_ = {a_.isPng && b_.isPng ? either : channelsOf(a_.picture) & channelsOf(b_.picture), 0,
           relativeErrorOf(a_.picture, b_.picture)};
  std::string absent;
  for (size_t channel = 0; channel < kChannelNames.size(); ++channel) {
    if (either[channel] && !rule_.channels[channel])
      absent += (absent.empty() ? "" : ", ") + std::string(kChannelNames[channel]);
  }
  if (!absent.empty()) notes_.push_back("not compared, since one side has none: " + absent);
  if (options_.ignoreAlpha) rule_.channels.reset(kAlpha);
}

// An integer is usually an ID, a mask or a count, for which near is no better than far.
void Verdict::chooseTolerance(Scope scope) {
  const image::FormatInfo& a = *a_.picture.format;
  const image::FormatInfo& b = *b_.picture.format;
  if (a.hasDepth() || b.hasDepth()) {
    contents_ = Contents::Depth;
    rule_.tolerance = options_.depthTolerance * dump::kFullLevel;
  } else if (a.hasStencil() || b.hasStencil() || (scope == Scope::WholeDump && (a.isInteger() || b.isInteger()))) {
    contents_ = Contents::Exact;
  } else {
    rule_.tolerance = options_.tolerance;
  }
  if (const NamedTolerance* named = namedTolerance())
    rule_.tolerance =
        contents_ == Contents::Depth ? named->amount.of(1) * dump::kFullLevel : named->amount.of(dump::kFullLevel);
}

std::string Verdict::describeDistance(double distance) const {
  if (contents_ == Contents::Depth) return fmt::format("{:.6g} in depth", distance / dump::kFullLevel);
  return fmt::format("{:.6g}{}", distance, a_.picture.format->isInteger() || std::isinf(distance) ? "" : " of 255");
}

reports::ComparedOutput Verdict::summary() const {
  reports::ComparedOutput summary{.name = output() ? output()->name : dump::kFrameName,
                                  .description = description_,
                                  .outcome = outcome_,
                                  .forgiven = comparison_.forgiven};
  if (isSame()) return summary;
  summary.wrong = words_ ? words_->wrong : comparison_.wrong;
  if (comparison_.wrong != 0) summary.worst = worstInImage();
  return summary;
}

std::optional<reports::PicturePair> Verdict::pictures() const {
  if (!arePictures_) return std::nullopt;
  return reports::PicturePair{dump::readable(a_.picture), dump::readable(b_.picture), comparison_.marks,
                              originOf(a_.output ? a_ : b_)};
}

double Verdict::encodingError() const {
  if (!background_.mayBeReencoded) return 0;
  double largest = comparison_.largest;
  for (const reports::Forgiven& forgiven : comparison_.forgiven) largest = std::max(largest, forgiven.largest);
  return largest;
}

void Verdict::addTo(Carried& carried, const std::string& name) const {
  if (!comparison_.marks.empty() && contents_ == Contents::Color) carried.add(name, a_.picture, b_.picture, rule_);
}

std::vector<std::string> Verdict::explain() const {
  Lines lines = heading_;
  for (const std::string& note : notes_) lines.push_back("note: " + note);
  if (!isSame() && output() && output()->discarded && !(a_.output && b_.output))
    lines.emplace_back("note: its store operation is DONT_CARE, so a GPU need not have written it to memory");
  if (outcome_ == Outcome::NotJudged) return lines;
  if (outcome_ == Outcome::Same) {
    lines.emplace_back("same");
  } else if (outcome_ == Outcome::Allowed) {
    lines.push_back(fmt::format("same within {}", options_.hardware ? "what Vulkan allows" : "the tolerance"));
    if (comparison_.largest > 0) lines.back() += ": the largest difference is " + describeDistance(comparison_.largest);
  } else if (!arePictures_) {
    lines.push_back(describeBytes());
  } else {
    describePixels(lines);
    describeDiagnosis(lines);
    if (const NativePoint at = worstInImage(); comparison_.wrong != 0 && !traceOptions().empty()) {
      lines.push_back(fmt::format("to explain that pixel: swivel trace --native --pixel {},{} {} -- {}", at.x, at.y,
                                  traceOptions(), options_.application));
    }
    writeHeatMap(lines);
  }
  return lines;
}

std::string Verdict::describeBytes() const {
  const std::vector<std::byte>& a = a_.picture.bytes;
  const std::vector<std::byte>& b = b_.picture.bytes;
  if (a.size() != b.size()) return fmt::format("the sizes differ: A has {} bytes, and B has {}", a.size(), b.size());
  if (words_) {
    return fmt::format("{} of {} words differ by more than Vulkan allows; the first is at byte {}: A has {}, B has {}",
                       words_->wrong, (a.size() + 3) / 4, 4 * words_->first, describeWord(a, words_->first),
                       describeWord(b, words_->first));
  }
  const auto [inA, inB] = std::ranges::mismatch(a, b);
  if (inA == a.end()) return "the bytes are equal, but their formats or shapes differ";
  size_t count = 0;
  for (size_t index = 0; index < a.size(); ++index) count += a[index] != b[index];
  return fmt::format("{} of {} bytes differ; the first is byte {}: A has {:#04x}, B has {:#04x}", count, a.size(),
                     inA - a.begin(), uint8_t(*inA), uint8_t(*inB));
}

void Verdict::describePixels(Lines& lines) const {
  const NativeExtent a = a_.picture.extent;
  const NativeExtent b = b_.picture.extent;
  if (a != b)
    return lines.push_back(
        fmt::format("the sizes differ: A is {}x{}, and B is {}x{}", a.width, a.height, b.width, b.height));
  const auto& [wrong, first, bounds, largest, worst, marks, forgiven] = comparison_;
  const NativePoint origin = originOf(a_.output ? a_ : b_);
  const uint64_t all = uint64_t(a.width) * a.height;
  lines.push_back(fmt::format("{} of {} pixels differ{} ({:.3g}%), by up to {}, within x {} to {} and y {} to {}",
                              wrong, all, options_.hardware ? " beyond what Vulkan allows" : "",
                              100 * double(wrong) / double(all), describeDistance(largest), origin.x + bounds.left,
                              origin.x + bounds.right - 1, origin.y + bounds.top, origin.y + bounds.bottom - 1));
  const auto show = [&](const char* which, NativePoint at) {
    lines.push_back(fmt::format("the {} is ({}, {}): A has {}, B has {}", which, origin.x + at.x, origin.y + at.y,
                                describePixel(a_.picture, at, rule_), describePixel(b_.picture, at, rule_)));
  };
  show("first", first);
  if (worst != first) show("worst", worst);
}

std::vector<std::string> Verdict::diagnoseTiles() const {
  if (comparison_.wrong == 0) return {};
  std::vector<Subject> earlier = background_.loadEarlier ? background_.loadEarlier() : std::vector<Subject>();
  std::erase_if(earlier, [&](const Subject& old) {
    return old.picture.format != b_.picture.format || old.picture.extent != b_.picture.extent;
  });
  return diff::diagnoseTiles(b_.picture, comparison_.marks, originOf(a_.output ? a_ : b_), earlier);
}

void Verdict::describeDiagnosis(Lines& lines) const {
  Lines found = diagnoseTiles();
  if (found.empty()) found = (options_.hardware ? findFault : diagnose)(a_.picture, b_.picture, rule_);
  // Memory that was rotated by 90 degrees has as many bytes as before, so its size may have been taken for granted.
  const Subject& raw = b_.canBeReshaped ? b_ : a_;
  if (const auto [width, height] = raw.picture.extent;
      found.empty() && raw.canBeReshaped && a_.picture.extent == b_.picture.extent && width != height) {
    const HostImage reshaped{raw.picture.format, {height, width}, raw.picture.bytes};
    found = &raw == &b_ ? diagnose(a_.picture, reshaped, rule_) : diagnose(reshaped, b_.picture, rule_);
    if (!found.empty())
      lines.push_back(fmt::format("note: {} makes sense as {}x{}", &raw == &b_ ? "B" : "A", height, width));
  }
  for (const std::string& line : found) lines.push_back(fmt::format("diagnosis: {}", line));
  if (!found.empty()) return;
  lines.emplace_back("no classic fault explains the difference");
  if (comparison_.wrong == 0 || contents_ == Contents::Exact) return;
  if (comparison_.largest > roundingOf(a_.picture, b_.picture)) return;
  const bool isDepth = contents_ == Contents::Depth;
  const double largest = comparison_.largest / (isDepth ? dump::kFullLevel : 1);
  // Rounded up, to three digits.
  const double unit = std::pow(10, std::floor(std::log10(largest)) - 2);
  lines.push_back(fmt::format("it is small: {} {:.3g} accepts it", isDepth ? "--depth-tolerance" : "--tolerance",
                              std::ceil(largest / unit) * unit));
}

NativePoint Verdict::worstInImage() const {
  const Subject& dumped = a_.output ? a_ : b_;
  const NativePoint origin = originOf(dumped);
  const UprightExtent frame{dumped.picture.extent.width, dumped.picture.extent.height};
  const NativePoint at = dumped.undone.texelToNative({comparison_.worst.x, comparison_.worst.y}, frame);
  return {origin.x + at.x, origin.y + at.y};
}

std::string Verdict::traceOptions() const {
  const Subject& dumped = a_.output ? a_ : b_;
  if (!dumped.output || dumped.output->descriptor || !arePictures_) return {};
  const dump::Entry& entry = *dumped.entry;
  if (dumped.output->name == dump::kFrameName)
    return fmt::format("--skip {}{}", entry.frame - 1, options_.launchOptions);
  if (entry.draw == 0 && entry.firstDraw == 0) return {};
  return fmt::format("--command {}{}", entry.number, options_.launchOptions);
}

void Verdict::writeHeatMap(Lines& lines) const {
  const std::string& path = options_.heatMap;
  if (path.empty()) return;
  try {
    for (const std::string& input : options_.paths) {
      if (std::error_code ignored; std::filesystem::equivalent(input, path, ignored)) {
        throw std::runtime_error(
            fmt::format("the heat map would overwrite {}; give it another name with -o", dump::printable(input)));
      }
    }
    const std::vector<std::byte> png = heatMapOf(a_.picture, b_.picture, rule_, comparison_.marks);
    dump::File(path, {.write = true, .truncate = true}).write(0, png);
    lines.push_back(fmt::format("heat map: {}", dump::printable(path)));
  } catch (const std::runtime_error& error) {
    // A heat map that nobody asked for is no reason to fail.
    if (path != kDefaultHeatMap) throw;
    fmt::print(stderr, "swivel: {}\n", error.what());
  }
}

}  // namespace swivel::diff
