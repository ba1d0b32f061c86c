// Two subjects side by side.
#pragma once

#include "tools/diff/comparison.hpp"
#include "tools/diff/subject.hpp"

namespace swivel::diff {

class Verdict {
 public:
  // Throws if one is a picture and the other cannot be read as one.
  Verdict(Subject a, Subject b, const Options& options);

  bool isSame() const { return isSame_; }
  // What was compared, and the outcome. A difference is located and diagnosed, and gets its heat map.
  void report() const;

 private:
  void prepareAsPictures();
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
  Rule rule_;
  Comparison comparison_;
};

}  // namespace swivel::diff
