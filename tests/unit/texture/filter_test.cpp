// Random views, samplers and instructions, against the model.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <memory>

#include "tests/unit/texture/harness.hpp"

namespace swivel::texture {
namespace {

using ir::Float;

struct Inputs {
  std::array<Lanes<float>, 4> coordinates{};
  std::array<Lanes<float>, 3> gradientX{};
  std::array<Lanes<float>, 3> gradientY{};
  Lanes<float> lodOrBias{};
  Lanes<float> depthReference{};
  std::array<Lanes<int32_t>, 3> offset{};
};

enum class Method : uint8_t { Lod, Gradients, Implicit, Gather };

class Case {
 public:
  explicit Case(uint32_t seed) : random_(seed) {
    chooseImage();
    chooseSampler();
    if (seed % 5 == 4 && !format().isInteger() && !texture_.isCube()) makeCubic();
    set_ = std::make_unique<TestSet>(texture_.view, texture_.sampler);
    kernel_.emplace([&](const ImageAccess& access) { return build(access); }, set_->bindings());
  }

  Inputs randomInputs() {
    Inputs inputs;
    const float reach = texture_.sampler.basic.unnormalizedCoordinates ? 12 : 2.5F;
    const float spread = std::exp2(between(-7, 0));
    for (uint32_t lane = 0; lane < ir::kLanes; ++lane) {
      for (uint32_t axis = 0; axis < 4; ++axis) {
        Lanes<float>& row = inputs.coordinates[axis];
        row[lane] = lane % 4 == 0 ? between(-reach, reach) : row[lane & ~3U] + between(-spread, spread);
      }
      for (uint32_t axis = 0; axis < 3; ++axis) {
        inputs.gradientX[axis][lane] = between(-spread, spread);
        inputs.gradientY[axis][lane] = between(-spread, spread);
        inputs.offset[axis][lane] = hasOffset_ ? int(below(64)) - 32 : 0;
      }
      inputs.lodOrBias[lane] = method_ == Method::Gradients ? 0 : between(-1.5F, 3);
      inputs.depthReference[lane] = between(-0.2F, 1.2F);
    }
    if (below(2) == 0) makeCoherent(inputs);
    return inputs;
  }

  std::array<Lanes<uint32_t>, 4> run(const Inputs& inputs) const { return kernel_->run(&inputs, set_->bindings()); }

  // With only some lanes active, and every lane's result. `bound` is what the code is specialised on.
  std::array<Lanes<uint32_t>, 4> runMasked(const Inputs& inputs, uint32_t active, const Bindings& bound) const {
    const auto masked = [&](const ImageAccess& access) {
      ir::ifThen(ir::laneBit(active), [&] {
        const Texel texel = build(access);
        for (size_t row = 0; row < texel.size(); ++row) ir::storeAllLanes(Kernel::output(row), texel[row]);
      });
      return Texel{};
    };
    return Kernel(masked, bound).run(&inputs, bindings());
  }
  const Bindings& bindings() const { return set_->bindings(); }

  // Rounding may move a lookup a little, so its result must lie among those of its close neighbours.
  testing::AssertionResult agrees(const Inputs& inputs, uint32_t lane, const model::Color& actual) const {
    const model::Lookup exact = lookupOf(inputs, lane);
    model::Color low = evaluate(exact);
    model::Color high = low;
    const double tolerance = format().isInteger() ? 0 : format().numeric == image::Numeric::Srgb ? 5e-4 : 1e-4;
    for (uint32_t corner = 0; corner <= 81; ++corner) {
      const auto within = [&](size_t i) { return actual[i] >= low[i] - tolerance && actual[i] <= high[i] + tolerance; };
      if (within(0) && within(1) && within(2) && within(3)) return testing::AssertionSuccess();
      const auto nudge = [&](uint32_t place) { return 0.001 * (int(corner / place % 3) - 1); };
      model::Lookup near = exact;
      near.nudge = {nudge(1), nudge(3), nudge(9)};
      near.lod += nudge(27);
      const model::Color color = evaluate(near);
      for (size_t i = 0; i < 4; ++i) std::tie(low[i], high[i]) = std::minmax({low[i], high[i], color[i]});
    }
    return testing::AssertionFailure() << format().name << ", view type " << texture_.view.type << ", method "
                                       << int(method_) << ", at " << testing::PrintToString(exact.coordinates)
                                       << ", lod " << exact.lod + texture_.sampler.basic.mipLodBias << ": "
                                       << testing::PrintToString(actual) << " is not between "
                                       << testing::PrintToString(low) << " and " << testing::PrintToString(high);
  }

  const image::FormatInfo& format() const { return image_->image.format(); }

 private:
  uint32_t below(uint32_t limit) { return random_() % limit; }
  float between(float low, float high) { return std::uniform_real_distribution(low, high)(random_); }

  // A block of neighbouring pixels at one level, which is fetched in another way than scattered ones.
  void makeCoherent(Inputs& inputs) {
    for (Lanes<float>& row : inputs.coordinates) {
      const float first = between(0.1F, 0.7F);
      const float stepX = between(-0.04F, 0.04F);
      const float stepY = between(-0.04F, 0.04F);
      for (uint32_t lane = 0; lane < ir::kLanes; ++lane)
        row[lane] =
            first + stepX * float((lane & 1) | (lane >> 1 & 2)) + stepY * float((lane >> 1 & 1) | (lane >> 2 & 2));
    }
    if (method_ != Method::Gradients) inputs.lodOrBias.fill(between(-1, 0.5F));
    for (Lanes<int32_t>& row : inputs.offset) row.fill(hasOffset_ ? int(below(5)) - 2 : 0);
  }

  void chooseImage() {
    constexpr std::array kFormats{VK_FORMAT_R8G8B8A8_UNORM,      VK_FORMAT_B8G8R8A8_UNORM,
                                  VK_FORMAT_R8G8B8A8_SRGB,       VK_FORMAT_R8_UNORM,
                                  VK_FORMAT_R8G8_UNORM,          VK_FORMAT_B8G8R8_UNORM,
                                  VK_FORMAT_R5G6B5_UNORM_PACK16, VK_FORMAT_R16G16B16_SNORM,
                                  VK_FORMAT_D16_UNORM,           VK_FORMAT_R16G16B16A16_SFLOAT,
                                  VK_FORMAT_R32G32B32A32_SFLOAT, VK_FORMAT_D32_SFLOAT,
                                  VK_FORMAT_R16G16_SINT,         VK_FORMAT_R8G8B8A8_UINT};
    texture_.view.type = VkImageViewType(below(3) == 0 ? 1 : below(7));
    const uint32_t axes = texture_.axes();
    const uint32_t largest = axes == 2 && below(2) == 0 ? 60 : 12;
    const uint32_t width = 1 + below(largest);
    const uint32_t height = texture_.isCube() ? width : 1 + below(largest);
    const uint32_t layers = (texture_.isArray() ? 1 + below(3) : 1) * (texture_.isCube() ? 6 : 1);
    const uint32_t spareLayers = axes == 3 ? 0 : below(2);
    const image::ImageShape shape{.type = VkImageType(axes - 1),
                                  .format = kFormats[below(kFormats.size())],
                                  .extent = {width, axes > 1 ? height : 1, axes > 2 ? 1 + below(9) : 1},
                                  .levels = uint32_t(std::bit_width(width)),
                                  .layers = layers + spareLayers};
    image_ = std::make_unique<TestImage>(shape, texture_.view.type);
    image_->fillRandomly(random_);
    texture_.view = image_->view;
    const uint32_t baseLevel = below(4) == 0 ? below(shape.levels) : 0;
    texture_.view.range = {format().aspects, baseLevel, below(4) == 0 ? 1 : shape.levels - baseLevel, spareLayers,
                           layers};
    const auto source = [&] { return VkComponentSwizzle(below(7)); };
    if (below(4) == 0) texture_.view.components = {source(), source(), source(), source()};
  }

  void chooseSampler() {
    const bool integer = format().isInteger();
    const auto filter = [&] { return integer || below(4) == 0 ? VK_FILTER_NEAREST : VK_FILTER_LINEAR; };
    const auto mode = [&] { return VkSamplerAddressMode(below(5)); };
    const uint32_t border = below(4);
    VkSamplerCreateInfo& basic = texture_.sampler.basic;
    basic = {.flags = below(4) == 0 ? VK_SAMPLER_CREATE_NON_SEAMLESS_CUBE_MAP_BIT_EXT : 0U,
             .magFilter = filter(),
             .minFilter = filter(),
             .mipmapMode = VkSamplerMipmapMode(filter()),
             .addressModeU = mode(),
             .addressModeV = mode(),
             .addressModeW = mode(),
             .mipLodBias = below(2) == 0 ? 0 : between(-1, 1),
             .compareEnable = format().hasDepth() && below(4) != 0,
             .compareOp = VkCompareOp(below(8)),
             .minLod = below(4) == 0 ? between(-1, 0.4F) : 0,
             .maxLod = below(4) == 0 ? between(0.4F, 2) : VK_LOD_CLAMP_NONE,
             .borderColor =
                 VkBorderColor((border == 3 ? uint32_t{VK_BORDER_COLOR_FLOAT_CUSTOM_EXT} : 2 * border) + integer)};
    texture_.sampler.customBorder =
        integer ? VkClearColorValue{.int32 = {5, 6, 7, 8}} : VkClearColorValue{{0.125F, 0.25F, 0.5F, 0.75F}};
    if (!basic.compareEnable && below(6) == 0) texture_.sampler.reduction = VkSamplerReductionMode(1 + below(2));

    // The model averages a cube's corner, which gathers and reductions need not do.
    const bool seamless = texture_.isCube() && basic.flags == 0;
    if (seamless) texture_.sampler.reduction = VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE;
    method_ = Method(below(texture_.axes() == 2 && !seamless ? 4 : 3));
    component_ = basic.compareEnable ? 0 : below(4);
    hasOffset_ = !texture_.isCube() && below(3) == 0;
    if (texture_.view.type <= VK_IMAGE_VIEW_TYPE_2D && method_ == Method::Lod && below(4) == 0) makeUnnormalized();
  }

  void makeCubic() {
    SamplerInfo& sampler = texture_.sampler;
    const uint32_t which = sampler.basic.unnormalizedCoordinates ? 0 : below(4);
    if (which != 1) sampler.basic.magFilter = VK_FILTER_CUBIC_EXT;
    if (which != 2) sampler.basic.minFilter = VK_FILTER_CUBIC_EXT;
    sampler.cubicWeights = VkCubicFilterWeightsQCOM(below(4));
    if (which == 3) sampler.reduction = VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE_RANGECLAMP_QCOM;
  }

  void makeUnnormalized() {
    VkSamplerCreateInfo& basic = texture_.sampler.basic;
    basic.unnormalizedCoordinates = VK_TRUE;
    basic.minFilter = basic.magFilter;
    basic.minLod = basic.maxLod = 0;
    basic.addressModeU = VkSamplerAddressMode(2 + below(2));
    basic.addressModeV = VkSamplerAddressMode(2 + below(2));
  }

  Texel build(const ImageAccess& access) const {
    const auto input = [](size_t field, size_t index = 0) {
      return Kernel::input<Float>(field / sizeof(Lanes<float>) + index);
    };
    SampleRequest request;
    for (size_t axis = 0; axis < 4; ++axis) request.coordinates[axis] = input(offsetof(Inputs, coordinates), axis);
    for (size_t axis = 0; axis < 3; ++axis) {
      if (hasOffset_) request.offset[axis] = ir::as<ir::Int>(input(offsetof(Inputs, offset), axis));
      if (method_ != Method::Gradients) continue;
      request.gradientX[axis] = input(offsetof(Inputs, gradientX), axis);
      request.gradientY[axis] = input(offsetof(Inputs, gradientY), axis);
    }
    if (method_ == Method::Lod) request.lod = input(offsetof(Inputs, lodOrBias));
    if (method_ == Method::Implicit) request.bias = input(offsetof(Inputs, lodOrBias));
    if (method_ == Method::Gather) request.gatherComponent = component_;
    if (texture_.sampler.basic.compareEnable) request.depthReference = input(offsetof(Inputs, depthReference));
    const ImageRef image = set_->image(texture_.view.type);
    return access.sample(image, image.descriptor, request);
  }

  model::Lookup lookupOf(const Inputs& inputs, uint32_t lane) const {
    model::Lookup lookup{.lod = inputs.lodOrBias[lane]};
    for (size_t axis = 0; axis < 4; ++axis) lookup.coordinates[axis] = inputs.coordinates[axis][lane];
    if (texture_.sampler.basic.compareEnable) lookup.depthReference = inputs.depthReference[lane];
    std::array<double, 3> x{};
    std::array<double, 3> y{};
    for (size_t axis = 0; axis < 3; ++axis) {
      const float* quad = &inputs.coordinates[axis][lane & ~3U];
      x[axis] = method_ == Method::Implicit ? quad[1] - quad[0] : inputs.gradientX[axis][lane];
      y[axis] = method_ == Method::Implicit ? quad[2] - quad[0] : inputs.gradientY[axis][lane];
      lookup.offset[axis] = inputs.offset[axis][lane];
    }
    if (method_ != Method::Lod) lookup.lod += texture_.lodOf(lookup, x, y);
    return lookup;
  }

  model::Color evaluate(const model::Lookup& lookup) const {
    return method_ == Method::Gather ? texture_.gather(lookup, component_) : texture_.sample(lookup);
  }

  std::mt19937 random_;
  std::unique_ptr<TestImage> image_;
  model::Texture texture_;
  Method method_ = Method::Lod;
  uint32_t component_ = 0;
  bool hasOffset_ = false;
  std::unique_ptr<TestSet> set_;
  std::optional<Kernel> kernel_;
};

TEST(Filter, AgreesWithTheModel) {
  for (uint32_t seed = 0; seed < 1000; ++seed) {
    Case test(seed);
    for (int round = 0; round < 4; ++round) {
      const Inputs inputs = test.randomInputs();
      const auto results = test.run(inputs);
      for (uint32_t lane = 0; lane < ir::kLanes; ++lane) {
        model::Color actual;
        for (size_t i = 0; i < 4; ++i) actual[i] = numberOf(test.format(), results[i][lane]);
        ASSERT_TRUE(test.agrees(inputs, lane, actual)) << "seed " << seed << ", lane " << lane;
      }
    }
  }
}

// Derivatives read the inactive lanes of active quads, so those count too.
TEST(Filter, GenericCodeGivesTheSameBitsAsSpecialisedCode) {
  for (uint32_t seed = 2000; seed < 2400; ++seed) {
    Case test(seed);
    const Inputs inputs = test.randomInputs();
    const uint32_t active = seed % 4 == 0 ? 0xffff : std::mt19937(seed)() % 0xffff + 1;
    const auto specialized = test.runMasked(inputs, active, test.bindings());
    const auto generic = test.runMasked(inputs, active, {});
    for (uint32_t lane = 0; lane < ir::kLanes; ++lane) {
      if ((active >> (lane & ~3U) & 15) == 0) continue;
      for (size_t i = 0; i < 4; ++i) ASSERT_EQ(generic[i][lane], specialized[i][lane]) << "seed " << seed;
    }
  }
}

TEST(Filter, WildOperandsInOtherQuadsChangeNothing) {
  constexpr std::array kWild{NAN, INFINITY, -INFINITY, 3e38F, -3e38F, 2147483648.0F, -1e9F, 1e-40F, 0.0F};
  for (uint32_t seed = 1000; seed < 1200; ++seed) {
    Case test(seed);
    std::mt19937 random(seed);
    for (int round = 0; round < 12; ++round) {
      const Inputs calm = test.randomInputs();
      const auto expected = test.run(calm);
      auto rows = std::bit_cast<std::array<Lanes<float>, sizeof(Inputs) / sizeof(Lanes<float>)>>(calm);
      for (Lanes<float>& row : rows) {
        for (uint32_t lane = 4; lane < ir::kLanes; ++lane) row[lane] = kWild[random() % kWild.size()];
      }
      const auto results = test.run(std::bit_cast<Inputs>(rows));
      for (size_t i = 0; i < 4; ++i)
        ASSERT_TRUE(std::equal(&results[i][0], &results[i][4], &expected[i][0])) << "seed " << seed;
    }
  }
}

}  // namespace
}  // namespace swivel::texture
