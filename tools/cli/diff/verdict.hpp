// Compares two subjects, and describes the result.
#pragma once

#include "tools/cli/diff/subject.hpp"
#include "tools/cli/diff/words.hpp"

namespace swivel::diff {

// Whether the user picked the picture, or it is one of many in a dump.
enum class Scope : uint8_t { ChosenPicture, WholeDump };

// What is known of the subjects, beyond their contents. Its default suits two lone pictures.
struct Background {
  // These two are for --hardware.
  Origin origin{.roundingSteps = 4, .isEstimated = true};
  ShaderTraits traits{.usesFloats = true};
  // The host may have compressed it from a picture that it read back, and that differed.
  bool mayBeReencoded = false;
  // What B's image held before, the latest first.
  std::function<std::vector<Subject>()> loadEarlier;
};

class Verdict {
 public:
  // Throws if one is a picture and the other cannot be read as one.
  Verdict(Subject a, Subject b, const Options& options, Scope scope, Background background = {});

  bool isSame() const { return outcome_ != reports::Outcome::Different; }
  // Without lines or pictures.
  reports::ComparedOutput summary() const;
  // What was compared, and the outcome. A difference is located and diagnosed, and gets its heat map.
  std::vector<std::string> explain() const;
  std::optional<reports::PicturePair> pictures() const;
  // The options of `swivel trace` that select the command or frame. Empty if it cannot be traced.
  std::string traceOptions() const;
  // How far its texels are apart, if the host may have compressed them from different pictures. Otherwise 0.
  double encodingError() const;
  void addTo(Carried& carried, const std::string& name) const;

 private:
  // What the texels hold, which decides the tolerance.
  enum class Contents : uint8_t { Color, Depth, Exact };
  using Lines = std::vector<std::string>;

  const dump::Output* output() const { return a_.output ? a_.output : b_.output; }
  const NamedTolerance* namedTolerance() const;
  void judgeBytes();
  void judgePictures(Scope scope);
  void judgeOrder();
  void prepareAsPictures();
  void chooseTolerance(Scope scope);
  void compareAsHardware();
  void forgiveTheRest(const char* cause);
  NativePoint worstInImage() const;
  std::string describeDistance(double distance) const;
  std::string describeBytes() const;
  void describePixels(Lines& lines) const;
  Lines diagnoseTiles() const;
  void describeDiagnosis(Lines& lines) const;
  void writeHeatMap(Lines& lines) const;

  Subject a_;
  Subject b_;
  const Options& options_;
  Background background_;
  std::string description_;
  Lines heading_;
  Lines notes_;
  bool arePictures_ = false;
  bool isCropped_ = false;
  reports::Outcome outcome_ = reports::Outcome::Different;
  Contents contents_ = Contents::Color;
  Rule rule_;
  Comparison comparison_;
  std::optional<WordComparison> words_;
};

}  // namespace swivel::diff
