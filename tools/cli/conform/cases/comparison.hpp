// Compares two pictures, and describes the difference in words and in a figure.
#pragma once

#include "base/function_ref.hpp"
#include "tools/cli/conform/cases/case.hpp"
#include "tools/lib/assets/linear.hpp"
#include "tools/lib/client/picture.hpp"
#include "tools/lib/reports/inspection.hpp"

namespace swivel::conform {

enum class Texels : uint8_t {
  Bytes,
  // Four floats a sample.
  Floats,
};

inline const assets::Vec4* samplesAt(const client::Picture& values, uint32_t x, uint32_t y) {
  return reinterpret_cast<const assets::Vec4*>(values.texel(x, y));
}

// Two pictures of one shape, and which of the texels that differ are wrong. It refers to the pictures.
class Comparison {
 public:
  using TexelPredicate = FunctionRef<bool(uint32_t x, uint32_t y)>;

  Comparison(const client::Picture& expected, const client::Picture& actual, Texels texels, TexelPredicate isAllowed);

  size_t wrong() const { return wrong_; }
  // The most wrong texels that follow one another in a row or a column.
  size_t longestRun() const;
  // Such as "3 of 851 texels are wrong; (4, 0) is ... and should be ...".
  std::string describe() const;
  // One for each sample, or half of a wide texel, that is wrong. If none is, one for the first.
  std::vector<Figure> figures(const std::string& label) const;
  // One of symptoms.hpp, or empty. `unrotated` is what ignoring the transform would give, if that is known.
  std::string symptomOf(const client::Picture* unrotated = nullptr) const;

 private:
  using Mark = reports::Mark;

  std::string describeTexel(const client::Picture& picture) const;
  bool areAlike(const uint8_t* first, const uint8_t* second) const;
  // Whether the actual picture follows the guess where that is not the expected one.
  bool resembles(const client::Picture& guess) const;
  client::Picture expectedBackwards() const;
  bool hasNeighboursValue(uint32_t x, uint32_t y) const;

  const client::Picture& expected_;
  const client::Picture& actual_;
  Texels texels_;
  std::vector<Mark> marks_;
  size_t wrong_ = 0;
  uint32_t firstX_ = 0, firstY_ = 0;
};

// It fails if any texel is wrong.
Result resultOf(const Comparison& comparison, const std::string& label);
Result expectSameBytes(const client::Picture& expected, const client::Picture& actual, const std::string& label,
                       Texels texels = Texels::Bytes);

}  // namespace swivel::conform
