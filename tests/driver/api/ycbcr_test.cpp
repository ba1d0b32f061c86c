// Sampler Y'CbCr conversion, against the formulae of the specification's "Sampling" chapter.
#include <algorithm>
#include <cmath>
#include <random>

#include "tests/driver/api/kernel.hpp"

namespace swivel::test {
namespace {

constexpr int kWidth = 8;
constexpr int kHeight = 4;
constexpr uint32_t kLayers = 2;

struct Format {
  VkFormat format;
  int bits;
  // The samples of each plane, in the order that they repeat. 'G' is luma.
  std::vector<std::string> planes;
  int chromaWidth;
  int chromaHeight;
};

const Format kFormats[] = {
    {VK_FORMAT_G8_B8R8_2PLANE_420_UNORM, 8, {"G", "BR"}, kWidth / 2, kHeight / 2},
    {VK_FORMAT_G10X6_B10X6_R10X6_3PLANE_422_UNORM_3PACK16, 10, {"G", "B", "R"}, kWidth / 2, kHeight},
    {VK_FORMAT_G16_B16R16_2PLANE_444_UNORM, 16, {"G", "BR"}, kWidth, kHeight},
    {VK_FORMAT_G8B8G8R8_422_UNORM, 8, {"GBGR"}, kWidth / 2, kHeight},
    {VK_FORMAT_B12X4G12X4R12X4G12X4_422_UNORM_4PACK16, 12, {"BGRG"}, kWidth / 2, kHeight},
};

// One component of the picture.
struct Grid {
  int width;
  int height;
  std::vector<uint32_t> codes;

  double at(double i, double j) const {
    return codes[std::clamp(int(j), 0, height - 1) * width + std::clamp(int(i), 0, width - 1)];
  }
};

double filtered(const Grid& grid, VkFilter filter, double u, double v) {
  const auto at = [&](double i, double j) { return grid.at(i, j); };
  if (filter == VK_FILTER_NEAREST) return at(std::floor(u), std::floor(v));
  const double i = std::floor(u - 0.5);
  const double j = std::floor(v - 0.5);
  return std::lerp(std::lerp(at(i, j), at(i + 1, j), u - 0.5 - i),
                   std::lerp(at(i, j + 1), at(i + 1, j + 1), u - 0.5 - i), v - 0.5 - j);
}

double reconstructed(const Grid& grid, const VkSamplerYcbcrConversionCreateInfo& how, VkFilter filter, double u,
                     double v) {
  if (grid.width == kWidth) return filtered(grid, filter, u, v);
  const auto inChroma = [&](double luma, bool halved, VkChromaLocation location) {
    const bool cosited = location == VK_CHROMA_LOCATION_COSITED_EVEN && how.chromaFilter == VK_FILTER_LINEAR;
    return halved ? (luma + (cosited ? 0.5 : 0)) / 2 : luma;
  };
  return filtered(grid, how.chromaFilter, inChroma(u, true, how.xChromaOffset),
                  inChroma(v, grid.height < kHeight, how.yChromaOffset));
}

// From the codes of R, G and B.
std::array<double, 3> converted(const VkSamplerYcbcrConversionCreateInfo& how, int bits, std::array<double, 3> codes) {
  if (how.components.r == VK_COMPONENT_SWIZZLE_B) std::swap(codes[0], codes[2]);
  const double largest = std::exp2(bits) - 1;
  const double step = std::exp2(bits - 8);
  if (how.ycbcrModel == VK_SAMPLER_YCBCR_MODEL_CONVERSION_RGB_IDENTITY)
    return {codes[0] / largest, codes[1] / largest, codes[2] / largest};
  const bool narrow = how.ycbcrRange == VK_SAMPLER_YCBCR_RANGE_ITU_NARROW;
  const double y = narrow ? (codes[1] - 16 * step) / (219 * step) : codes[1] / largest;
  const double cr = (codes[0] - 128 * step) / (narrow ? 224 * step : largest);
  const double cb = (codes[2] - 128 * step) / (narrow ? 224 * step : largest);
  // The matrices of the Khronos Data Format Specification.
  switch (how.ycbcrModel) {
    case VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_709:
      return {y + 1.5748 * cr, y - 0.187324 * cb - 0.468124 * cr, y + 1.8556 * cb};
    case VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_601:
      return {y + 1.402 * cr, y - 0.344136 * cb - 0.714136 * cr, y + 1.772 * cb};
    case VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_2020:
      return {y + 1.4746 * cr, y - 0.164553 * cb - 0.571353 * cr, y + 1.8814 * cb};
    default: return {cr, y, cb};
  }
}

// A disjoint image whose last layer holds random samples.
class Video {
 public:
  Video(const Device& device, const Format& format, std::mt19937& random) : device_(device), format_(format) {
    for (const char component : {'R', 'G', 'B'}) {
      Grid& grid =
          grids.emplace_back(component == 'G' ? Grid{kWidth, kHeight} : Grid{format.chromaWidth, format.chromaHeight});
      for (int i = 0; i < grid.width * grid.height; ++i) grid.codes.push_back(random() % (1U << format.bits));
    }
    image = create(device, vkCreateImage, vkDestroyImage,
                   {VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                    nullptr,
                    isPlanar() ? VkFlags{VK_IMAGE_CREATE_DISJOINT_BIT} : 0,
                    VK_IMAGE_TYPE_2D,
                    format.format,
                    {kWidth, kHeight, 1},
                    1,
                    kLayers,
                    VK_SAMPLE_COUNT_1_BIT,
                    VK_IMAGE_TILING_OPTIMAL,
                    VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT});
    for (size_t plane = 0; plane < format.planes.size(); ++plane) bind(aspectOf(plane));
    for (size_t plane = 0; plane < format.planes.size(); ++plane) upload(plane);
  }

  std::vector<Grid> grids;
  std::vector<Owned<VkDeviceMemory>> memories;
  Owned<VkImage> image;

 private:
  bool isPlanar() const { return format_.planes.size() > 1; }
  VkImageAspectFlagBits aspectOf(size_t plane) const {
    return isPlanar() ? VkImageAspectFlagBits(VK_IMAGE_ASPECT_PLANE_0_BIT << plane) : VK_IMAGE_ASPECT_COLOR_BIT;
  }

  void bind(VkImageAspectFlagBits aspect) {
    const VkImagePlaneMemoryRequirementsInfo asked{VK_STRUCTURE_TYPE_IMAGE_PLANE_MEMORY_REQUIREMENTS_INFO, nullptr,
                                                   aspect};
    const VkImageMemoryRequirementsInfo2 info{VK_STRUCTURE_TYPE_IMAGE_MEMORY_REQUIREMENTS_INFO_2,
                                              isPlanar() ? &asked : nullptr, image};
    VkMemoryRequirements2 requirements{VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2};
    vkGetImageMemoryRequirements2(device_, &info, &requirements);
    memories.push_back(device_.allocate(requirements.memoryRequirements));
    const VkBindImagePlaneMemoryInfo bound{VK_STRUCTURE_TYPE_BIND_IMAGE_PLANE_MEMORY_INFO, nullptr, aspect};
    const VkBindImageMemoryInfo binding{VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_INFO, isPlanar() ? &bound : nullptr, image,
                                        memories.back()};
    check(vkBindImageMemory2(device_, 1, &binding), "bind a plane");
  }

  void upload(size_t plane) const {
    const Grid& shape = grids[plane == 0 ? 1 : 0];
    std::vector<uint8_t> bytes;
    std::array<size_t, 3> next{};
    while (next[plane == 0 ? 1 : std::string("RGB").find(format_.planes[plane][0])] < shape.codes.size()) {
      for (const char letter : format_.planes[plane]) {
        const size_t component = std::string("RGB").find(letter);
        const uint32_t word = grids[component].codes[next[component]++] << (16 - format_.bits);
        if (format_.bits > 8) bytes.push_back(uint8_t(word));
        bytes.push_back(uint8_t(word >> 8));
      }
    }
    const Buffer buffer(device_, bytes);
    const VkBufferImageCopy region{.imageSubresource = {VkFlags(aspectOf(plane)), 0, kLayers - 1, 1},
                                   .imageExtent = {uint32_t(shape.width), uint32_t(shape.height), 1}};
    device_.run([&](VkCommandBuffer commands) {
      vkCmdCopyBufferToImage(commands, buffer, image, VK_IMAGE_LAYOUT_GENERAL, 1, &region);
    });
  }

  const Device& device_;
  const Format& format_;
};

class Ycbcr : public LoaderTest {
 protected:
  // Replaces the first two numbers of each four, a position in texels, and the other two with the colour there.
  std::vector<float> sample(const Video& video, const VkSamplerYcbcrConversionCreateInfo& how, VkFilter filter,
                            const std::vector<float>& points) const {
    const auto conversion = create(device, vkCreateSamplerYcbcrConversion, vkDestroySamplerYcbcrConversion, how);
    const VkSamplerYcbcrConversionInfo chained{VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_INFO, nullptr, conversion};
    VkSamplerCreateInfo info = samplerInfo(filter, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE);
    info.pNext = &chained;
    const auto sampler = createSampler(device, info);
    const auto view = create(device, vkCreateImageView, vkDestroyImageView,
                             {VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                              &chained,
                              0,
                              video.image,
                              VK_IMAGE_VIEW_TYPE_2D_ARRAY,
                              how.format,
                              {},
                              {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, kLayers}});
    Kernel kernel(device, {{kStorage}, {VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 1, 0, sampler.address()}}, R"(
        layout(local_size_x = 32) in;
        layout(binding = 0) buffer Points { vec4 points[]; };
        layout(binding = 1) uniform sampler2DArray video;
        void main() {
          uint i = gl_LocalInvocationIndex;
          points[i] = textureLod(video, vec3(points[i].xy / textureSize(video, 0).xy, 1), 0);
        })");
    const Buffer buffer(device, points);
    const VkDescriptorSet set = kernel.allocate();
    const std::array buffers{whole(buffer)};
    const VkDescriptorImageInfo picture{VK_NULL_HANDLE, view, VK_IMAGE_LAYOUT_GENERAL};
    const std::array writes{writeOf(set, 0, buffers), writeOf(set, 1, picture)};
    vkUpdateDescriptorSets(device, countOf(writes), writes.data(), 0, nullptr);
    kernel.run(set);
    recordForMatrix(buffer.mapped());
    return buffer.read<float>();
  }

  void compare(const Format& format, const VkSamplerYcbcrConversionCreateInfo& how, VkFilter filter) {
    const Video video(device, format, random);
    // Odd sixteenths, to a texel beyond each edge: no filter has to round them or to break a tie.
    const auto coordinate = [&](int size) { return float(random() % (8 * size + 16) * 2 + 1) / 16 - 1; };
    std::vector<float> points;
    while (points.size() < size_t{4} * 32) points.insert(points.end(), {coordinate(kWidth), coordinate(kHeight), 0, 0});
    const std::vector<float> colors = sample(video, how, filter, points);
    for (size_t i = 0; i < points.size(); i += 4) {
      const auto code = [&](size_t component) {
        return reconstructed(video.grids[component], how, filter, points[i], points[i + 1]);
      };
      const std::array<double, 3> expected = converted(how, format.bits, {code(0), code(1), code(2)});
      for (size_t component = 0; component < 3; ++component)
        ASSERT_NEAR(colors[i + component], expected[component], 2e-4);
      ASSERT_EQ(colors[i + 3], 1);
    }
  }

  std::mt19937 random{1};
};

TEST_F(Ycbcr, EveryModelAndRange) {
  for (int variant = 0; variant < 10; ++variant) {
    SCOPED_TRACE(variant);
    const Format& format = kFormats[(variant + variant / 5) % 5];
    const VkComponentMapping swapped{.r = VK_COMPONENT_SWIZZLE_B, .b = VK_COMPONENT_SWIZZLE_R};
    compare(format,
            {.sType = VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_CREATE_INFO,
             .format = format.format,
             .ycbcrModel = VkSamplerYcbcrModelConversion(variant % 5),
             .ycbcrRange = VkSamplerYcbcrRange(variant / 5),
             .components = variant % 3 == 0 ? swapped : VkComponentMapping{}},
            VK_FILTER_NEAREST);
  }
}

TEST_F(Ycbcr, EveryReconstruction) {
  for (const Format& format : kFormats) {
    for (uint32_t variant = 0; variant < 16; ++variant) {
      SCOPED_TRACE(testing::Message() << "format " << format.format << ", variant " << variant);
      compare(format,
              {.sType = VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_CREATE_INFO,
               .format = format.format,
               .xChromaOffset = VkChromaLocation(variant & 1),
               .yChromaOffset = VkChromaLocation(variant >> 1 & 1),
               .chromaFilter = VkFilter(variant >> 2 & 1)},
              VkFilter(variant >> 3));
    }
  }
}

}  // namespace
}  // namespace swivel::test
