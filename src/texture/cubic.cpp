#include "texture/cubic.hpp"

namespace swivel::texture {
namespace {

// Row n has each texel's coefficient of the fraction's nth power.
struct Basis {
  float divisor;
  std::array<std::array<float, 4>, 4> rows;
};

// In the order of VkCubicFilterWeightsQCOM. The specification ends the second with 1, but then its weights would not
// sum to one; the cardinal spline has 2.
constexpr std::array<Basis, 4> kBases = {{
    {2, {{{0, 2, 0, 0}, {-1, 0, 1, 0}, {2, -5, 4, -1}, {-1, 3, -3, 1}}}},
    {2, {{{0, 2, 0, 0}, {-2, 0, 2, 0}, {4, -4, 2, -2}, {-2, 2, -2, 2}}}},
    {6, {{{1, 4, 1, 0}, {-3, 0, 3, 0}, {3, -6, 3, 0}, {-1, 3, -3, 1}}}},
    {18, {{{1, 16, 1, 0}, {-9, 0, 9, 0}, {15, -36, 27, -6}, {-7, 21, -21, 7}}}},
}};

}  // namespace

CubicWeights cubicWeights(VkCubicFilterWeightsQCOM kind, ir::Float fraction) {
  const Basis& basis = kBases[size_t(kind) % kBases.size()];
  CubicWeights weights;
  for (size_t texel = 0; texel < weights.size(); ++texel) {
    ir::Float sum = basis.rows[3][texel];
    for (size_t power = 3; power-- > 0;) sum = fma(sum, fraction, basis.rows[power][texel]);
    weights[texel] = sum * (1 / basis.divisor);
  }
  return weights;
}

}  // namespace swivel::texture
