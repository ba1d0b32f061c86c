// Compares two subjects, and reports the result.
#pragma once

#include "tools/cli/diff/comparison.hpp"
#include "tools/cli/diff/subject.hpp"

namespace swivel::diff {

// Whether the user picked the picture, or it is one of many in a dump.
enum class Scope : uint8_t { ChosenPicture, WholeDump };

class Verdict {
 public:
  // Throws if one is a picture and the other cannot be read as one.
  Verdict(Subject a, Subject b, const Options& options, Scope scope);

  bool isSame() const { return isSame_; }
  // What was compared, and the outcome. A difference is located and diagnosed, and gets its heat map.
  void report() const;

 private:
  // What the texels hold, which decides the tolerance.
  enum class Contents : uint8_t { Color, Depth, Exact };

  void prepareAsPictures();
  void chooseTolerance(Scope scope);
  std::string describeDistance(double distance) const;
  void reportBytes() const;
  void reportPixels() const;
  void reportDiagnosis() const;
  void suggestTrace() const;
  void writeHeatMap() const;

  Subject a_;
  Subject b_;
  const Options& options_;
  std::string heading_;
  std::vector<std::string> notes_;
  bool arePictures_ = false;
  bool isSame_ = false;
  Contents contents_ = Contents::Color;
  Rule rule_;
  Comparison comparison_;
};

}  // namespace swivel::diff
