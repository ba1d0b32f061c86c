// Interpolation and the fragment stage's built-ins. All of it is upright, whatever the pass's rotation.
#pragma once

#include "raster/routines/fragment_grid.hpp"
#include "raster/routines/keys.hpp"
#include "raster/routines/output_use.hpp"

namespace swivel::raster {

class FragmentInputs final : public shader::StageInterface {
 public:
  // `rasterized` holds the samples that this run of the shader is for, and `reported` those that SampleMask shows.
  FragmentInputs(const FragmentKey& key, const Block& block, const FragmentGrid& grid, const Coverage& rasterized,
                 const Coverage& reported);

  UInt input(uint32_t slot, shader::Interpolation interpolation, const shader::InputPosition& position) override;
  UInt builtIn(spv::BuiltIn which, uint32_t element) override;
  Texel inputAttachment(const shader::InputAttachment& variable, UInt element, Int sample,
                        FunctionRef<Texel()> readDescriptor) override;
  shader::OutputUse useOf(uint32_t slot) const override { return useOfOutput(key_, slot); }

 private:
  using Weights = std::array<Float, 2>;
  // Varyings at vertices 1 and 2, less those at vertex 0.
  using Differences = std::array<Float, 2>;

  PixelPosition atSample(UInt sample) const;
  PixelPosition locate(const shader::InputPosition& position) const;
  Float weightOverW(uint32_t index, PixelPosition at) const;
  Weights perspectiveWeights(PixelPosition at) const;
  Weights linearWeights(PixelPosition at) const;
  Weights weightsAtPosition() const;
  std::vector<Differences> findDifferences() const;
  // `offset` is that of a varying in each vertex.
  UInt interpolate(size_t offset, const Weights& weights) const;
  Float fragCoord(uint32_t element) const;

  const FragmentKey& key_;
  const Block& block_;
  const FragmentGrid& grid_;
  UInt sample_;
  UInt sampleMask_;
  PrimitiveView primitive_;
  // Where inputs are evaluated unless the shader says otherwise.
  PixelPosition position_;
  PixelPosition centroid_;
  // For each 16 varyings, with one in each lane. Empty where lanes have primitives of their own.
  std::vector<Differences> differences_;
  Weights weights_;
};

}  // namespace swivel::raster
