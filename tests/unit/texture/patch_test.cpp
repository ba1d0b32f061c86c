// The fast paths and the decode cache must give the bits that the general path gives on a plain image.
#include <gtest/gtest.h>

#include <cmath>

#include "image/decode.hpp"
#include "tests/unit/texture/harness.hpp"

namespace swivel::texture {
namespace {

using ir::Float;
using ir::Int;
using Results = std::array<Lanes<uint32_t>, 4>;

enum class Method : uint8_t { Sample, Gather, Fetch };

// Coordinates are in texels for a fetch.
struct Inputs {
  std::array<Lanes<float>, 3> coordinates;
  Lanes<float> lod;
  Lanes<float> reference;
};

class Trial {
 public:
  explicit Trial(uint32_t seed) : random_(seed) {}

  uint32_t below(size_t count) { return random_() % count; }

  TestImage& makeImage(VkFormat format, VkImageViewType type) {
    const uint32_t width = 1 + below(below(4) == 0 ? 8 : 200);
    const bool isCube = type == VK_IMAGE_VIEW_TYPE_CUBE;
    const bool is3d = type == VK_IMAGE_VIEW_TYPE_3D;
    image_.emplace(image::ImageShape{.type = is3d ? VK_IMAGE_TYPE_3D : VK_IMAGE_TYPE_2D,
                                     .format = format,
                                     .extent = {width, isCube ? width : 1 + below(100), is3d ? 3U : 1U},
                                     .levels = below(2) == 0 ? 1 : uint32_t(std::bit_width(width)),
                                     .layers = isCube                                ? 6U
                                               : type == VK_IMAGE_VIEW_TYPE_2D_ARRAY ? 2U
                                                                                     : 1U},
                   type);
    image_->fillRandomly(random_);
    const auto filter = [&] { return below(4) == 0 ? VK_FILTER_NEAREST : VK_FILTER_LINEAR; };
    const auto mode = [&] { return VkSamplerAddressMode(below(2) == 0 ? 2 : below(5)); };
    sampler = {.basic = {.magFilter = filter(),
                         .mipmapMode = VkSamplerMipmapMode(filter()),
                         .addressModeU = mode(),
                         .addressModeV = mode(),
                         .compareEnable = image_->image.format().hasDepth(),
                         .compareOp = VK_COMPARE_OP_LESS,
                         .maxLod = VK_LOD_CLAMP_NONE}};
    sampler.basic.minFilter = below(4) == 0 ? filter() : sampler.basic.magFilter;
    method_ = Method(below(2) == 0 || isCube || is3d ? 0 : below(3));
    return *image_;
  }

  // A block of pixels near or across the image's edges, often with one texel to a pixel.
  Inputs block() {
    const VkExtent3D extent = image_->image.shape().extent;
    const bool unscaled = below(2) == 0;
    const bool centred = below(3) == 0;
    const float scale = below(4) == 0 ? 8 : 2;
    Inputs inputs{};
    for (uint32_t axis = 0; axis < 2; ++axis) {
      const auto size = float(axis == 0 ? extent.width : extent.height);
      const float anywhere = between(-4, size + 1);
      const float first = centred ? std::floor(anywhere) + 0.5F : anywhere;
      const float stepX = unscaled ? float(1 - axis) : between(-scale, scale);
      const float stepY = unscaled ? float(axis) : between(-scale, scale);
      for (uint32_t lane = 0; lane < ir::kLanes; ++lane) {
        const float texel =
            first + stepX * float((lane & 1) | (lane >> 1 & 2)) + stepY * float((lane >> 1 & 1) | (lane >> 2 & 2));
        inputs.coordinates[axis][lane] = method_ == Method::Fetch ? texel : texel / size;
      }
    }
    inputs.coordinates[2].fill(between(0, 1.2F));
    inputs.lod.fill(between(-2, 2));
    inputs.reference.fill(between(0, 1));
    return inputs;
  }

  // With `general`, the code has no shortcut for edges or for fetches.
  Kernel kernel(const TestSet& set, bool general = false) const {
    const auto build = [&](const ImageAccess& access) {
      const ImageRef image = set.image(image_->view.type);
      const auto input = Kernel::input<Float>;
      const auto whole = [&](size_t row) { return ir::convert<Int>(floor(input(row))); };
      if (method_ == Method::Fetch) {
        return access.read(image, {.coordinates = {whole(0), whole(1), whole(2)}, .level = ir::convert<Int>(input(3))},
                           general ? ir::Memory::Mutable : ir::Memory::Invariant);
      }
      SampleRequest request{.coordinates = {input(0), input(1), input(2)}};
      if (general) request.offset = {0, 0, 0};
      if (sampler.basic.compareEnable) request.depthReference = input(4);
      if (method_ == Method::Gather) request.gatherComponent = 0;
      if (method_ == Method::Sample) request.lod = input(3);
      return access.sample(image, image.descriptor, request);
    };
    return Kernel(build, set.bindings());
  }

  SamplerInfo sampler;

 private:
  float between(float low, float high) { return low + (high - low) * float(below(1 << 20)) * 0x1p-20F; }

  std::mt19937 random_;
  std::optional<TestImage> image_;
  Method method_ = Method::Sample;
};

// A lane that is nowhere keeps all the others off the fast path.
Results runGenerally(const Kernel& kernel, const TestSet& set, const Inputs& inputs) {
  const auto without = [&](uint32_t lane) {
    Inputs spoiled = inputs;
    spoiled.coordinates[0][lane] = NAN;
    return kernel.run(&spoiled, set.bindings());
  };
  Results results = without(0);
  const Results first = without(1);
  for (size_t component = 0; component < results.size(); ++component) results[component][0] = first[component][0];
  return results;
}

TEST(Patch, GivesTheBitsOfTheGeneralPath) {
  constexpr std::array kFormats{VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R8G8B8A8_SRGB,       VK_FORMAT_R8_UNORM,
                                VK_FORMAT_R8G8_UNORM,     VK_FORMAT_B8G8R8_UNORM,        VK_FORMAT_D16_UNORM,
                                VK_FORMAT_D32_SFLOAT,     VK_FORMAT_R16G16B16A16_SFLOAT, VK_FORMAT_R32G32B32A32_SFLOAT};
  for (uint32_t seed = 0; seed < 90; ++seed) {
    Trial trial(seed);
    const VkImageViewType type = trial.below(4) == 0 ? VK_IMAGE_VIEW_TYPE_2D_ARRAY : VK_IMAGE_VIEW_TYPE_2D;
    const TestImage& image = trial.makeImage(kFormats[seed % kFormats.size()], type);
    const TestSet set(image.view, trial.sampler);
    const Kernel fast = trial.kernel(set);
    const Kernel general = trial.kernel(set, true);
    for (int round = 0; round < 100; ++round) {
      const Inputs inputs = trial.block();
      ASSERT_EQ(fast.run(&inputs, set.bindings()), runGenerally(general, set, inputs)) << "seed " << seed;
    }
  }
}

void decodeInto(const image::Image& from, const image::Image& to) {
  for (uint32_t level = 0; level < from.shape().levels; ++level)
    decodeSurface(from.surface(VK_IMAGE_ASPECT_COLOR_BIT, level), to.surface(VK_IMAGE_ASPECT_COLOR_BIT, level));
}

TEST(Pages, ACompressedImageReadsAsItsDecodedCopyEvenIfItIsRewritten) {
  constexpr std::array kFormats{VK_FORMAT_BC1_RGBA_UNORM_BLOCK,  VK_FORMAT_BC3_SRGB_BLOCK,
                                VK_FORMAT_BC4_UNORM_BLOCK,       VK_FORMAT_EAC_R11G11_SNORM_BLOCK,
                                VK_FORMAT_ASTC_4x4_UNORM_BLOCK,  VK_FORMAT_ASTC_5x4_SRGB_BLOCK,
                                VK_FORMAT_ASTC_12x10_UNORM_BLOCK};
  constexpr std::array kTypes{VK_IMAGE_VIEW_TYPE_2D, VK_IMAGE_VIEW_TYPE_2D, VK_IMAGE_VIEW_TYPE_2D_ARRAY,
                              VK_IMAGE_VIEW_TYPE_CUBE, VK_IMAGE_VIEW_TYPE_3D};
  for (uint32_t seed = 0; seed < 70; ++seed) {
    Trial trial(seed);
    TestImage& blocks = trial.makeImage(kFormats[seed % kFormats.size()], kTypes[seed % kTypes.size()]);
    image::ImageShape shape = blocks.image.shape();
    shape.format = blocks.image.format().decoded;
    const TestImage texels(shape, blocks.view.type);
    const TestSet paged(blocks.view, trial.sampler);
    const TestSet plain(texels.view, trial.sampler);
    const Kernel fromPages = trial.kernel(paged);
    const Kernel fromImage = trial.kernel(plain);
    for (int version = 0; version < 2; ++version) {
      decodeInto(blocks.image, texels.image);
      image::beginDecodeEpoch();
      for (int round = 0; round < 200; ++round) {
        const Inputs inputs = trial.block();
        ASSERT_EQ(fromPages.run(&inputs, paged.bindings()), fromImage.run(&inputs, plain.bindings()))
            << "seed " << seed << ", version " << version;
      }
      // Some pages change, and others do not.
      for (size_t count = 1 + blocks.memory.size() / 2000; count > 0; --count)
        blocks.memory[trial.below(blocks.memory.size())] = std::byte(trial.below(256));
    }
  }
}

}  // namespace
}  // namespace swivel::texture
