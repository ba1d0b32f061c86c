// How many routines are built, and how long they are kept.
#include <gtest/gtest.h>

#include <deque>

#include "base/cpu.hpp"
#include "shader/shader_routines.hpp"
#include "tests/unit/texture/harness.hpp"

namespace swivel::texture {
namespace {

constexpr VkImageViewType k2D = VK_IMAGE_VIEW_TYPE_2D;
constexpr uint32_t kTextures = 5;

// A stand-in for a shader that adds up one texel of each of five textures.
class Material {
 public:
  explicit Material(uint32_t number) {
    info_.digest = digestOf(number, digestOf(testing::UnitTest::GetInstance()->current_test_info()));
    info_.imageBindings = {set_.binding()};
    for (TestImage* image : {&bytes_, &words_}) image->memory[0] = std::byte{255};
  }

  // Two formats and two address modes make 1,024 combinations. Gives the sum.
  float draw(uint32_t combination) {
    for (uint32_t texture = 0; texture < kTextures; ++texture) {
      const uint32_t choice = combination >> 2 * texture;
      set_.write(texture, ImageView::ofImage(choice & 1 ? words_.view : bytes_.view),
                 {.basic = {.addressModeU = VkSamplerAddressMode(choice & 2)}});
    }
    const jit::RoutinePtr routine =
        routines_.find({}, "test", set_.bindings(), [this](const Bindings& bound) { build(bound); });
    float sum = 0;
    const ExactFloatScope exact;
    routine->run({jit::argument(&sum), jit::argument(&set_.bindings())});
    return sum;
  }

  int genericBuilds = 0;
  int specializedBuilds = 0;

 private:
  void build(const Bindings& bound) {
    ++(bound.sets[0] ? specializedBuilds : genericBuilds);
    const ImageAccess access(bound, ir::parameter(1), false);
    ir::Float sum = 0.0F;
    for (uint32_t texture = 0; texture < kTextures; ++texture) {
      const ImageRef image = set_.image(k2D, texture);
      sum = sum + ir::as<ir::Float>(access.sample(image, image.descriptor, {.coordinates = {0.0F, 0.0F}})[0]);
    }
    ir::store({ir::parameter(0)}, sum);
  }

  TestImage bytes_{{.format = VK_FORMAT_R8_UNORM, .extent = {1, 1, 1}}, k2D};
  TestImage words_{{.format = VK_FORMAT_R16_UNORM, .extent = {1, 1, 1}}, k2D};
  TestSet set_{kTextures};
  shader::ShaderInfo info_;
  shader::ShaderRoutines routines_{info_};
};

// A descriptor buffer holds whatever the application left there, and no shader need read it.
TEST(Specialization, BuildsForAnyKey) {
  std::mt19937_64 random(5);
  for (const image::FormatInfo& format : image::knownFormats()) {
    for (int round = 0; round < 4; ++round) {
      ImageDescriptor descriptor;
      descriptor.view.key = random() << 32 | format.format;
      descriptor.sampler.key = random();
      const Bindings bound{.sets = {reinterpret_cast<const std::byte*>(&descriptor)}, .setBytes = {sizeof descriptor}};
      const auto type = VkImageViewType(random() % 7);
      const Kernel kernel(
          [&](const ImageAccess& access) {
            ImageRef image = TestSet(1).image(type);
            image.descriptor.binding.layout.partiallyBound = VK_TRUE;
            const ir::Float at = Kernel::input<ir::Float>(0);
            if (round == 0) return access.read(image, {.coordinates = {0, 0, 0}}, ir::Memory::Mutable);
            return access.sample(image, image.descriptor, {.coordinates = {at, at, at, at}});
          },
          bound);
      descriptor = {};
      const Lanes<float> inputs{};
      ASSERT_EQ(kernel.run(&inputs, bound)[0][0], 0) << format.name;
    }
  }
}

TEST(Specialization, OneRoutineServesAThousandCombinations) {
  Material material(0);
  for (uint32_t combination = 0; combination < 2 * 1024; ++combination) {
    const auto words = float(std::popcount(combination & 0x155));
    ASSERT_NEAR(material.draw(combination), kTextures - words + words * 255 / 65535, 1e-6);
  }
  EXPECT_EQ(material.genericBuilds, 1);
  EXPECT_EQ(material.specializedBuilds, 0);
}

TEST(Specialization, ABusyCombinationGetsARoutineOfItsOwn) {
  Material material(0);
  for (uint32_t combination = 0; combination < 1024; ++combination) material.draw(combination);
  const float generic = material.draw(77);
  for (int draw = 0; draw < 10'000'000 && material.specializedBuilds == 0; ++draw) material.draw(77);
  for (int draw = 0; draw < 1000; ++draw) ASSERT_EQ(material.draw(77), generic);
  EXPECT_EQ(material.specializedBuilds, 1);
}

TEST(Specialization, LiveShadersKeepTheirRoutines) {
  std::deque<Material> materials;
  for (uint32_t number = 0; number < 4000; ++number) materials.emplace_back(number).draw(0);
  for (Material& material : materials) {
    ASSERT_EQ(material.draw(0), kTextures);
    ASSERT_EQ(material.genericBuilds + material.specializedBuilds, 1);
  }
}

TEST(Specialization, AShaderThatIsCreatedAgainFindsItsRoutine) {
  Material(0).draw(0);
  Material again(0);
  EXPECT_EQ(again.draw(0), kTextures);
  EXPECT_EQ(again.genericBuilds, 0);
}

TEST(RoutineCache, KeepsWhatIsHeldAndTheNewestOfTheRest) {
  int builds = 0;
  jit::RoutineCache cache(2'500);
  const auto find = [&](uint64_t key) {
    return cache.findOrBuild(digestOf(key), "test", jit::Routine::Start::Cold, [&] {
      ++builds;
      for (uint32_t i = 0; i < 1'000; ++i) ir::Builder::current().emit(ir::Op::Nop, ir::Type::Void);
    });
  };
  const jit::CachedRoutinePtr held = find(0);
  for (uint64_t key = 1; key < 8; ++key) find(key);
  EXPECT_EQ(find(0), held);
  find(6);
  find(7);
  EXPECT_EQ(builds, 8);
  EXPECT_FALSE(cache.find(digestOf(uint64_t{1})));
}

}  // namespace
}  // namespace swivel::texture
