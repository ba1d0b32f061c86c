// Other ways to render that Vulkan allows. `swivel compare` runs an application on each: how far their results lie
// from Swivel's own is how far a GPU's may. docs/diff.md gives the reasons for the amounts.
#pragma once

#include <array>
#include <cstdint>

namespace swivel {

// What Vulkan leaves to the implementation. Variants of the same kind are neighbours in kVariants.
enum class Freedom : uint8_t { Rasterisation, Arithmetic, Sampling, UndefinedContents };
inline constexpr std::array kFreedoms{Freedom::Rasterisation, Freedom::Arithmetic, Freedom::Sampling,
                                      Freedom::UndefinedContents};

// Each number is the direction in which a result errs: -1, 0 or 1.
struct Variant {
  Freedom freedom = Freedom::UndefinedContents;
  // Of vertices, along x and y.
  std::array<int8_t, 2> position{};
  // Of texture coordinates.
  std::array<int8_t, 3> texel{};
  int8_t lod = 0;
  // Of filtered texels.
  int8_t filtering = 0;
  // Of elementary functions, blending, and conversion to an attachment's format.
  int8_t rounding = 0;
  // For lines of the default mode.
  bool usesBresenham = false;
  // How far compressed texels may be off, out of 255, because the application encoded them from what it read back.
  uint8_t encodingError = 0;
};

// SWIVEL_VARIANT counts them from 1, and may add the encoding error after a comma. The last needs SWIVEL_POISON
// instead.
inline constexpr std::array<Variant, 12> kVariants{{
    {.freedom = Freedom::Rasterisation, .position = {1, 1}},
    {.freedom = Freedom::Rasterisation, .position = {-1, -1}},
    {.freedom = Freedom::Rasterisation, .position = {1, -1}},
    {.freedom = Freedom::Rasterisation, .position = {-1, 1}},
    {.freedom = Freedom::Rasterisation, .usesBresenham = true},
    {.freedom = Freedom::Arithmetic, .rounding = 1},
    {.freedom = Freedom::Arithmetic, .rounding = -1},
    {.freedom = Freedom::Sampling, .texel = {1, 1, 1}, .lod = 1},
    {.freedom = Freedom::Sampling, .texel = {-1, -1, -1}, .lod = -1},
    {.freedom = Freedom::Sampling, .texel = {1, -1, 1}, .filtering = 1},
    {.freedom = Freedom::Sampling, .texel = {-1, 1, -1}, .filtering = -1},
    {.freedom = Freedom::UndefinedContents},
}};

// The least that Vulkan requires of subPixelPrecisionBits, subTexelPrecisionBits and mipmapPrecisionBits.
inline constexpr int kLeastPrecisionBits = 4;
inline constexpr float kCoarsestStep = 1.0F / (1 << kLeastPrecisionBits);

// This process's. It errs nowhere unless SWIVEL_VARIANT names one.
const Variant& variant();

}  // namespace swivel
