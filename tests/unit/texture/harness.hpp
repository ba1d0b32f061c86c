// Runs small routines over images in host memory.
#pragma once

#include <random>
#include <vector>

#include "jit/routine.hpp"
#include "tests/unit/texture/model.hpp"

namespace swivel::texture {

template <typename T>
using Lanes = std::array<T, ir::kLanes>;

// A routine from rows of 16 words to four such rows.
class Kernel {
 public:
  // `build` sees the bindings through `access`, and its inputs through input().
  using Build = FunctionRef<Texel(const ImageAccess& access)>;
  explicit Kernel(Build build, const Bindings& bound = {});

  template <typename V>
  static V input(size_t row) {
    return ir::load<V>({ir::parameter(0), ir::laneIndex() * 4U, row * sizeof(Lanes<uint32_t>)});
  }
  static ir::Pointer output(size_t row) {
    return {ir::parameter(1), ir::laneIndex() * 4U, row * sizeof(Lanes<uint32_t>)};
  }
  std::array<Lanes<uint32_t>, 4> run(const void* inputs, const Bindings& bindings = {}) const;

 private:
  jit::RoutinePtr routine_;
};

// The number in one of a kernel's results.
double numberOf(const image::FormatInfo& format, uint32_t bits);

// An image with its memory, and a view of all of it.
struct TestImage {
  TestImage(const image::ImageShape& shape, VkImageViewType type);
  TestImage(const TestImage&) = delete;
  // Floats stay within 0 to 1.
  void fillRandomly(std::mt19937& random);

  image::Image image;
  std::vector<std::byte> memory;
  ImageViewInfo view;
};

// One binding of combined images and samplers, in set 0.
class TestSet {
 public:
  explicit TestSet(uint32_t count);
  TestSet(const ImageViewInfo& view, const SamplerInfo& sampler) : TestSet(1) {
    write(0, ImageView::ofImage(view), sampler);
  }
  TestSet(const TestSet&) = delete;

  void write(uint32_t index, const ImageView& view, const SamplerInfo& sampler = {});
  const Bindings& bindings() const { return bindings_; }
  ImageBinding binding() const;
  ImageRef image(VkImageViewType type, ir::UInt index = 0U) const;

 private:
  std::vector<ImageView> views_;
  std::vector<Sampler> samplers_;
  std::vector<ImageDescriptor> descriptors_;
  Bindings bindings_;
};

}  // namespace swivel::texture
