#include "tools/cli/conform/cases/pass_judge.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "tools/cli/conform/cases/comparison.hpp"
#include "tools/cli/conform/cases/symptoms.hpp"
#include "tools/lib/scenes/harness/checks.hpp"

namespace swivel::conform {

using assets::Vec4;
using client::Picture;
using render::Plane;
using render::Source;

namespace {

// Rounding may carry a vertex, or a value that a shader branches on, across a threshold. So a few texels may be wrong:
// this share of those that would be if the picture moved by one texel, along the axis where that shows more.
constexpr double kOutlierShare = 0.02;
// They are scattered, unlike those along the side of a misplaced rectangle.
constexpr size_t kLongestOutlierRun = 3;
// A picture has moved if that leaves less than this share of its difference unexplained.
constexpr double kUnexplainedShare = 0.25;
// A colour's tolerance would hide any fault in depth. Depth may be off by a few steps of 16 bits, and by what it
// changes over this part of a texel, for vertices that snap another way.
constexpr float kDepthRounding = 1e-4F;
constexpr float kDepthDisplacement = 0.25F;

struct Step {
  int x, y;
  const char* direction;
};
constexpr Step kSteps[] = {{1, 0, "right"},         {-1, 0, "left"},          {0, 1, "down"},
                           {0, -1, "up"},           {1, 1, "down and right"}, {-1, 1, "down and left"},
                           {1, -1, "up and right"}, {-1, -1, "up and left"}};

size_t samplesOf(const Picture& values) { return values.texelSize / sizeof(Vec4); }

float distance(const Vec4& a, const Vec4& b) {
  const float sides[] = {std::fabs(a.x - b.x), std::fabs(a.y - b.y), std::fabs(a.z - b.z), std::fabs(a.w - b.w)};
  return std::isnan(sides[0] + sides[1] + sides[2] + sides[3]) ? INFINITY : std::ranges::max(sides);
}

// Between a picture and another that is shifted, leaving out the border.
struct Gap {
  double sum = 0;
  size_t texels = 0;

  Gap(const Picture& picture, const Picture& moved, const Step& step, float tolerance = 0) {
    for (uint32_t y = 1; y + 1 < picture.height; ++y) {
      for (uint32_t x = 1; x + 1 < picture.width; ++x) {
        float widest = 0;
        for (size_t sample = 0; sample < samplesOf(picture); ++sample) {
          widest = std::max(
              widest, distance(samplesAt(picture, x, y)[sample], samplesAt(moved, x - step.x, y - step.y)[sample]));
        }
        sum += widest;
        texels += widest > tolerance;
      }
    }
  }
};

struct Diagnosis {
  std::string text, symptom;
};

// One plane, and its two references as they lie in memory.
class PlaneJudge {
 public:
  PlaneJudge(const Plane& actual, const Picture& upright, const Picture& byHand, float tolerance)
      : plane_(actual), actual_(actual.picture), tolerance_(tolerance) {
    const bool nativeIsNearer = Gap(actual_, byHand, {}).sum < Gap(actual_, upright, {}).sum;
    nearer_ = nativeIsNearer ? &byHand : &upright;
    other_ = nativeIsNearer ? &upright : &byHand;
  }

  Result judge(const Picture& unrotated) const {
    const Comparison comparison(*nearer_, actual_, Texels::Floats,
                                [&](uint32_t x, uint32_t y) { return isAllowed(x, y); });
    const auto [fault, shown] = diagnose();
    Result result{.figures = comparison.figures(plane_.describe())};
    if (fault.empty() && (comparison.wrong() == 0 || areOutliers(comparison))) return result;
    result.status = Status::Failed;
    result.message = fmt::format("{}: {}{}", plane_.describe(), fault, comparison.describe());
    result.symptom = comparison.symptomOf(&unrotated);
    if (result.symptom.empty()) result.symptom = shown;
    return result;
  }

 private:
  float toleranceAt(const Picture& reference, uint32_t x, uint32_t y, size_t sample) const {
    if (plane_.name != "depth") return tolerance_;
    float slope = 0;
    for (const Step& step : kSteps) {
      if (x + step.x >= reference.width || y + step.y >= reference.height) continue;
      slope = std::max(
          slope, distance(samplesAt(reference, x, y)[sample], samplesAt(reference, x + step.x, y + step.y)[sample]));
    }
    return std::min(tolerance_, kDepthRounding + kDepthDisplacement * slope);
  }

  bool isAllowed(uint32_t x, uint32_t y) const {
    for (size_t sample = 0; sample < samplesOf(actual_); ++sample) {
      const auto agrees = [&](const Picture* reference) {
        return distance(samplesAt(actual_, x, y)[sample], samplesAt(*reference, x, y)[sample]) <=
               toleranceAt(*reference, x, y, sample);
      };
      if (!agrees(nearer_) && !agrees(other_)) return false;
    }
    return true;
  }

  bool areOutliers(const Comparison& comparison) const {
    const auto changedBy = [&](const Step& step) { return Gap(*nearer_, *nearer_, step, tolerance_).texels; };
    return comparison.longestRun() <= kLongestOutlierRun &&
           double(comparison.wrong()) <= kOutlierShare * double(std::max(changedBy({1, 0}), changedBy({0, 1})));
  }

  // This also sees a smooth picture move, which changes no texel by more than the tolerance.
  Diagnosis diagnose() const {
    const double limit = kUnexplainedShare * Gap(actual_, *nearer_, {}).sum;
    if (limit == 0) return {};
    for (const Step& step : kSteps) {
      if (Gap(actual_, *nearer_, step).sum < limit)
        return {fmt::format("moved {} by one texel; ", step.direction), symptom::kDisplaced};
    }
    const bool isUpsideDown = Gap(actual_, client::rotated(*nearer_, 180), {}).sum < limit;
    return isUpsideDown ? Diagnosis{"rotated by 180 degrees; ", symptom::kBackwards} : Diagnosis{};
  }

  const Plane& plane_;
  const Picture& actual_;
  float tolerance_;
  const Picture* nearer_;
  const Picture* other_;
};

Picture inMemory(const Plane& upright, int degrees) {
  return client::rotated(upright.picture, upright.source == Source::Attachment ? degrees : 0);
}

// A pass shows its first plane, and a failure every plane that is wrong.
void merge(Result& whole, Result part) {
  if (part.status == Status::Failed && whole.status == Status::Failed) {
    whole.message += "\n" + part.message;
    whole.figures.insert(whole.figures.end(), part.figures.begin(), part.figures.end());
  } else if (part.status == Status::Failed || whole.figures.empty()) {
    whole = std::move(part);
  }
}

}  // namespace

Result judgePass(const Planes& actual, const References& references, int degrees, float tolerance) {
  if (!render::checkAsymmetry(references.upright).empty()) {
    return {.status = Status::Failed,
            .message = "even without the extension, the driver draws nothing that could show a rotation",
            .symptom = symptom::kBlank};
  }
  Result result;
  Planes byHand;
  for (size_t index = 0; index < actual.size(); ++index) {
    const Plane& plane = actual[index];
    const Picture upright = inMemory(references.upright[index], degrees);
    const bool exact = plane.picture == upright;
    if (exact && index != 0) continue;
    const bool hasChoice = !exact && degrees != 0 && plane.source != Source::Vertices;
    if (hasChoice && byHand.empty()) byHand = references.byHand();
    const PlaneJudge judge(plane, upright, hasChoice ? byHand[index].picture : upright, tolerance);
    merge(result, judge.judge(references.upright[index].picture));
  }
  return result;
}

Result judgePassExactly(const Planes& actual, const References& references, int degrees) {
  const Planes byHand = references.byHand();
  const bool native = render::differenceInBytes(actual, byHand).empty();
  Result result;
  for (size_t index = 0; index < actual.size(); ++index) {
    const Picture expected = native ? byHand[index].picture : inMemory(references.upright[index], degrees);
    merge(result, expectSameBytes(expected, actual[index].picture, actual[index].describe(), Texels::Floats));
  }
  return result;
}

}  // namespace swivel::conform
