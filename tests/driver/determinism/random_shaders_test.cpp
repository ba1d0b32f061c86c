// Each shader runs twice here, and the matrix compares its bytes between tiers, CPU levels and thread counts.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <bit>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <iterator>
#include <random>
#include <set>

#include "tests/driver/determinism/generator.hpp"
#include "tests/support/loader_test.hpp"

namespace swivel::test {
namespace {

using namespace client;
using Bytes = std::vector<uint8_t>;

constexpr uint32_t kWorkgroups = 40;
constexpr VkExtent2D kTextureExtent{8, 8};
// More than one tile.
constexpr VkExtent2D kTargetExtent{70, 21};

uint32_t seedCount(uint32_t quick) { return std::getenv("SWIVEL_TEST_THOROUGH") ? 40 * quick : quick; }

// A third are zeros, infinities, denormals and NaNs of every kind.
std::vector<uint32_t> randomFloats(uint32_t seed) {
  constexpr uint32_t kSpecial[] = {0,          0x80000000, 1,          0x7f800000, 0xff800000,
                                   0x7fc00000, 0xffc0fe01, 0x7f817d00, 0xfff12345};
  std::mt19937 random(seed);
  std::vector<uint32_t> words(kInputWords);
  for (uint32_t& word : words) {
    const auto ordinary = std::bit_cast<uint32_t>(float(int(random() % 2001) - 700) / 300);
    word = random() % 3 == 0 ? kSpecial[random() % std::size(kSpecial)] : ordinary;
  }
  return words;
}

void append(Bytes& to, const Bytes& bytes) { to.insert(to.end(), bytes.begin(), bytes.end()); }

struct Resources {
  Resources(const Device& device, uint32_t seed)
      : inputs(device, randomFloats(seed)),
        results(device, sizeof(uint32_t) * kWorkgroups * kLargestWorkgroup * kWordsEach),
        list(device, sizeof(uint32_t) * (2 + kListWords)),
        texture(device, {.format = VK_FORMAT_R32G32B32A32_SFLOAT, .extent = kTextureExtent, .levels = 3}),
        sampler(createSampler(device, samplerInfo(seed % 2 == 0 ? VK_FILTER_LINEAR : VK_FILTER_NEAREST))),
        set(device, {storageBuffer(inputs), storageBuffer(results), storageBuffer(list),
                     sampledTexture(texture.view(), sampler)}) {
    texture.upload(inputs.mapped());
    texture.generateMipmaps();
  }

  Buffer inputs;
  Buffer results;
  Buffer list;
  Image texture;
  Owned<VkSampler> sampler;
  DescriptorSet set;
};

class RandomShaders : public LoaderTest {
 protected:
  // glslang folds constants with the CPU's own NaNs and conversions. So runs on two architectures share their SPIR-V,
  // through the folder SWIVEL_TEST_SPIRV.
  static Spirv compiled(VkShaderStageFlagBits stage, uint32_t seed) {
    const char* folder = std::getenv("SWIVEL_TEST_SPIRV");
    if (!folder) return compileGlsl(stage, randomShader(stage, seed));
    const std::string path = fmt::format("{}/{}-{}.txt", folder, int(stage), seed);
    if (std::ifstream shared(path); shared) return {std::istream_iterator<uint32_t>(shared), {}};
    Spirv code = compileGlsl(stage, randomShader(stage, seed));
    std::ofstream(path) << fmt::to_string(fmt::join(code, "\n"));
    return code;
  }

  Bytes dispatch(uint32_t seed) {
    const Resources resources(device, seed);
    const Pipeline pipeline(device, {.shader = compiled(VK_SHADER_STAGE_COMPUTE_BIT, seed), .sets = {&resources.set}});
    device.run([&](VkCommandBuffer commands) {
      pipeline.bind(commands);
      vkCmdDispatch(commands, kWorkgroups, 1, 1);
    });
    const std::span words = resources.results.mapped<uint32_t>();
    for (size_t at = kWordsEach - 1; at < words.size(); at += kWordsEach) {
      if (std::isnan(std::bit_cast<float>(words[at]))) computedNans.insert(words[at]);
    }
    Bytes bytes = resources.results.read();
    append(bytes, resources.list.read());
    return bytes;
  }

  Bytes draw(uint32_t seed) {
    const Resources resources(device, seed);
    const Image wide(device, {.format = VK_FORMAT_R32G32B32A32_SFLOAT, .extent = kTargetExtent});
    const Image narrow(device, {.format = VK_FORMAT_R16G16B16A16_SFLOAT, .extent = kTargetExtent});
    const RenderPass pass(device, {.attachments = {{&wide}, {&narrow}}});
    const Pipeline pipeline(device, pass,
                            {.vertex = compiled(VK_SHADER_STAGE_VERTEX_BIT, seed),
                             .fragment = compiled(VK_SHADER_STAGE_FRAGMENT_BIT, seed),
                             .sets = {&resources.set},
                             .blends = {seed % 3 == 0 ? kAlphaBlend : kOpaque}});
    device.run([&](VkCommandBuffer commands) {
      pass.begin(commands);
      pipeline.bind(commands);
      vkCmdDraw(commands, 42, 1, 0, 0);
      vkCmdEndRenderPass(commands);
    });
    Bytes bytes = wide.readBack().bytes;
    EXPECT_NE(bytes, Bytes(bytes.size())) << "nothing was drawn";
    append(bytes, narrow.readBack().bytes);
    append(bytes, resources.list.read());
    return bytes;
  }

  void expectOneResult(uint32_t seeds, Bytes (RandomShaders::*run)(uint32_t)) {
    for (uint32_t seed = 0; seed < seeds; ++seed) {
      const Bytes first = (this->*run)(seed);
      EXPECT_TRUE((this->*run)(seed) == first) << "seed " << seed << " gave other bytes the second time";
      recordForMatrix(first, "seed " + std::to_string(seed));
    }
  }
  void checkDispatches(uint32_t seeds) { expectOneResult(seeds, &RandomShaders::dispatch); }
  void checkDraws(uint32_t seeds) { expectOneResult(seeds, &RandomShaders::draw); }

  std::set<uint32_t> computedNans;
};

TEST_F(RandomShaders, DispatchesHaveOneResult) {
  checkDispatches(seedCount(10));
  EXPECT_EQ(computedNans, std::set<uint32_t>{0x7fc00000});
}

TEST_F(RandomShaders, DrawsHaveOneResult) { checkDraws(seedCount(4)); }

}  // namespace
}  // namespace swivel::test
