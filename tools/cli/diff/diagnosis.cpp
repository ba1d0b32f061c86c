#include "tools/cli/diff/diagnosis.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "tools/cli/diff/edges.hpp"
#include "tools/cli/diff/faults.hpp"

namespace swivel::diff {
namespace {

using dump::HostImage;

// A fault is named only if it explains this many pixels for each one that it leaves wrong.
constexpr uint64_t kMendedPerWrong = 10;
constexpr size_t kMostWitnesses = 1024;

// An even sample of the pixels that are added.
class Witnesses {
 public:
  void add(NativePoint at) {
    if (count_++ % stride_ != 0) return;
    points_.push_back(at);
    if (points_.size() < kMostWitnesses) return;
    for (size_t index = 0; index < kMostWitnesses / 2; ++index) points_[index] = points_[2 * index];
    points_.resize(kMostWitnesses / 2);
    stride_ *= 2;
  }
  uint64_t count() const { return count_; }
  const std::vector<NativePoint>& points() const { return points_; }

 private:
  uint64_t count_ = 0;
  uint64_t stride_ = 1;
  std::vector<NativePoint> points_;
};

struct Finding {
  Fault fault;
  // The pixels of B that it does not account for.
  Witnesses left;
};

// There are thousands of faults to try, so each is tried first on a few of the pixels that need explaining.
class Search {
 public:
  Search(const HostImage& a, const HostImage& b, const Rule& rule) : a_(a), b_(b), rule_(rule) {}

  std::optional<Finding> run() const {
    Witnesses unexplained;
    dump::forEachPoint(b_.extent, [&](NativePoint at) {
      if (needsExplaining(at)) unexplained.add(at);
    });
    if (unexplained.count() == 0 && isSameSize()) return std::nullopt;
    std::optional<Finding> best;
    for (const Fault& fault : possibleFaults(a_, b_, rule_)) {
      if (!isPromising(fault, best ? best->left : unexplained)) continue;
      // A later fault is less likely, so it has to do much better.
      const uint64_t mostLeft = best ? best->left.count() / 2 : unexplained.count() / kMendedPerWrong;
      if (std::optional<Finding> finding = verify(fault, mostLeft)) best = std::move(finding);
      if (best && best->left.count() == 0) break;
    }
    return best;
  }

 private:
  bool isSameSize() const { return a_.extent == b_.extent; }

  // Pictures of different sizes differ everywhere, but a plain background is no evidence for one rotation or another.
  bool needsExplaining(NativePoint at) const {
    return !rule_.accepts(isSameSize() ? a_.levels(at) : b_.levels({}), b_.levels(at));
  }

  // What a shift brings in from outside the picture can be anything.
  bool holds(const Fault& fault, NativePoint inA, NativePoint inB) const {
    return !isInside(inA, a_.extent) || !isInside(inB, b_.extent) ||
           fault.accounts(a_.levels(inA), b_.levels(inB), rule_);
  }

  bool isPromising(const Fault& fault, const Witnesses& witnesses) const {
    size_t allowed = witnesses.points().size() / 5;
    return std::ranges::all_of(witnesses.points(), [&](NativePoint at) {
      const bool passes = holds(fault, fault.sourceOf(at, a_.extent), at) &&
                          (!isSameSize() || holds(fault, at, fault.targetOf(at, a_.extent)));
      return passes || allowed-- > 0;
    });
  }

  std::optional<Finding> verify(const Fault& fault, uint64_t mostLeft) const {
    // Otherwise a shift could be credited with any difference that it pushes over the border.
    const int32_t margin = std::max(std::abs(fault.shift.x), std::abs(fault.shift.y));
    Finding finding{fault};
    uint64_t mended = 0;
    for (NativePoint at; at.y < b_.extent.height; at = {0, at.y + 1}) {
      for (; at.x < b_.extent.width; ++at.x) {
        if (holds(fault, fault.sourceOf(at, a_.extent), at)) {
          mended += isInside(at, b_.extent, margin) && needsExplaining(at);
        } else {
          finding.left.add(at);
        }
      }
      if (finding.left.count() > mostLeft) return std::nullopt;
    }
    const bool hasEvidence = mended > 0 || (!isSameSize() && margin == 0);
    return hasEvidence && mended >= finding.left.count() * kMendedPerWrong ? std::optional(finding) : std::nullopt;
  }

  const HostImage& a_;
  const HostImage& b_;
  Rule rule_;
};

}  // namespace

std::vector<std::string> findFault(const HostImage& a, const HostImage& b, const Rule& rule) {
  std::optional<Finding> finding = Search(a, b, rule).run();
  // Real hardware adds its own rounding to any fault.
  const Rule forgiving = rule.withTolerance(roundingOf(a, b));
  if ((!finding || finding->left.count() != 0) && forgiving.tolerance > rule.tolerance) {
    if (std::optional<Finding> rough = Search(a, b, forgiving).run()) finding = std::move(rough);
  }
  if (!finding) return {};
  std::vector<std::string> lines = finding->fault.describe();
  if (const uint64_t left = finding->left.count(); left != 0) {
    lines.back() += fmt::format(" ({} pixel{} besides)", left, left == 1 ? " differs" : "s differ");
  }
  return lines;
}

double roundingOf(const HostImage& a, const HostImage& b) {
  if (a.format->hasDepth() || b.format->hasDepth()) return 2 * dump::kFullLevel / UINT16_MAX;
  double step = 2;
  for (const image::FormatInfo* format : {a.format, b.format}) {
    for (size_t channel = 0; channel < kAlpha && format->numeric == image::Numeric::Unorm; ++channel) {
      const int bits = format->channels[channel].bits;
      if (bits != 0) step = std::max(step, dump::kFullLevel / double((uint64_t{1} << bits) - 1));
    }
  }
  return step;
}

std::vector<std::string> diagnose(const HostImage& a, const HostImage& b, const Rule& rule) {
  if (std::vector<std::string> lines = findFault(a, b, rule); !lines.empty() || a.extent != b.extent) return lines;
  Rule colorOnly = rule;
  colorOnly.channels.reset(kAlpha);
  if (compare(a, b, colorOnly).wrong == 0) {
    return {"only alpha differs; --ignore-alpha leaves it out"};
  }
  const double unit = a.format->hasDepth() || b.format->hasDepth() ? dump::kFullLevel : 1;
  // Again with rounding tolerated, since a GPU that covers other pixels may also round differently.
  for (const double tolerance : {rule.tolerance, std::max(rule.tolerance, roundingOf(a, b))}) {
    const std::string besides = tolerance > rule.tolerance ? fmt::format(" by more than {:.3g}", tolerance / unit) : "";
    if (differOnlyOnBorder(a, b, rule.withTolerance(tolerance))) {
      return {
          fmt::format("only edge pixels differ{}, along the picture's border: check the scissor, the render area, the "
                      "region's extent and clamping",
                      besides)};
    }
    if (differOnlyOnOutlines(a, b, rule.withTolerance(tolerance))) {
      return {
          fmt::format("only edge pixels differ{}, along the outlines of shapes: check the fill rule, subpixel "
                      "precision and sample positions",
                      besides)};
    }
  }
  return {};
}

}  // namespace swivel::diff
