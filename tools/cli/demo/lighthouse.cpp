#include "tools/cli/demo/lighthouse.hpp"

#include "shaders.hpp"
#include "tools/lib/assets/paint.hpp"

namespace swivel::demo {

using namespace client;
using namespace assets;

namespace {

constexpr Vec3 kEye = {-3.2F, 2.6F, 15};
constexpr Vec3 kTarget = {-2.6F, 2.75F, 0};
constexpr Vec3 kTowerFoot = {0, 1.15F, 0};
constexpr Vec3 kLampCentre = kTowerFoot + Vec3{0, 4.4F, 0};

struct Camera {
  Mat4 view;
  Mat4 projection;
  Vec4 eye;
};

struct PartConstants {
  Vec3 position;
  float scale;
  uint32_t material;
  uint32_t mirrored;
};

// A flat-topped hill, with crags towards the shore.
float islandHeight(float x, float z) {
  const float distance = std::hypot((x - 0.5F) / 3.9F, z / 2.8F);
  const float crags = (noise(x / 14, z / 14, 8, 3) - 0.5F) * 2.2F * std::fmin(distance * 1.1F, 1.0F);
  return 1.9F / (1 + std::pow(distance * 1.25F, 5.0F)) - 0.6F + crags;
}

Mesh islandMesh() {
  return parametricSurface(34, 26, [](float u, float v) {
    const float x = u * 13 - 6;
    const float z = 4.5F - v * 9;
    return Vec3{x, islandHeight(x, z), z};
  });
}

// A cone of light that widens to the left.
Mesh beamMesh() {
  return parametricSurface(32, 1, [](float u, float v) {
    const float radius = 0.14F + 1.15F * v;
    return Vec3{-11 * v, radius * std::sin(2 * kPi * u), radius * std::cos(2 * kPi * u)};
  });
}

}  // namespace

Lighthouse::Lighthouse(const Device& device)
    : device_(device),
      noise_(createTexture(device, noisePicture(256, 8, 1))),
      bricks_(createTexture(device, brickPicture(256, {1, 1, 1}, 1))),
      sampler_(createSampler(device)),
      island_(device, islandMesh()),
      tower_(device, lathe(40, {{0.86F, -0.3F}, {0.73F, 0.75F}, {0.62F, 1.8F}, {0.54F, 2.85F}, {0.48F, 3.9F}})),
      gallery_(device, lathe(24, {{0.48F, 3.7F}, {0.76F, 3.95F}, {0.76F, 4.12F}, {0, 4.12F}})),
      lamp_(device, lathe(24, {{0.4F, 4.1F}, {0.4F, 4.72F}})),
      roof_(device, lathe(24, {{0, 4.7F}, {0.58F, 4.7F}, {0.3F, 5.02F}, {0.04F, 5.2F}, {0.01F, 5.6F}})),
      pine_(device,
            lathe(7, {{0.06F, -0.2F}, {0.05F, 0.15F}, {0.36F, 0.15F}, {0.14F, 0.55F}, {0.27F, 0.55F}, {0, 1.15F}})),
      beam_(device, beamMesh()) {}

std::vector<Lighthouse::Part> Lighthouse::solidParts() const {
  std::vector<Part> parts = {{&island_, Material::Land},
                             {&tower_, Material::Masonry, kTowerFoot},
                             {&gallery_, Material::Iron, kTowerFoot},
                             {&lamp_, Material::Lamp, kTowerFoot},
                             {&roof_, Material::Roof, kTowerFoot}};
  constexpr Vec3 kPines[] = {{1.5F, 1.35F, 0.3F}, {2.1F, 1, 0.8F}, {2.6F, 1.15F, -0.2F}, {-1.4F, 0.9F, 0.5F}};
  for (const auto& [x, scale, z] : kPines) parts.push_back({&pine_, Material::Pine, {x, islandHeight(x, z), z}, scale});
  return parts;
}

void Lighthouse::draw(VkCommandBuffer commands, const Pipeline& pipeline, const Part& part, bool mirrored) const {
  pipeline.push(commands, PartConstants{part.position, part.scale, uint32_t(part.material), mirrored});
  part.model->draw(commands);
}

Image Lighthouse::render(VkExtent2D frame, int degrees) const {
  // The attachments are native, and the transform is the only other thing that depends on the rotation.
  const VkExtent2D native = rotated(frame, degrees);
  Image target(device_, {.format = VK_FORMAT_R8G8B8A8_SRGB, .extent = native});
  const Image color(device_, {.format = VK_FORMAT_R8G8B8A8_SRGB, .extent = native, .samples = VK_SAMPLE_COUNT_4_BIT});
  const Image depth(device_, {.format = VK_FORMAT_D32_SFLOAT, .extent = native, .samples = VK_SAMPLE_COUNT_4_BIT});
  const RenderPass pass(device_,
                        {.attachments = {{&color}, {&depth, {.depthStencil = {1}}}, {&target}}, .degrees = degrees});

  const float aspect = float(frame.width) / float(frame.height);
  const Buffer camera(
      device_, std::vector{Camera{lookAt(kEye, kTarget), perspective(0.62F, aspect, 1, 60), {kEye.x, kEye.y, kEye.z}}});
  const DescriptorSet set(device_, {uniformBuffer(camera), sampledTexture(noise_.view(), sampler_),
                                    sampledTexture(bricks_.view(), sampler_)});
  const Pipeline backdrop(device_, pass, {.vertex = kBackdropVert, .fragment = kBackdropFrag, .sets = {&set}});
  const Pipeline objects(device_, pass,
                         {.vertex = kObjectVert,
                          .fragment = kObjectFrag,
                          .sets = {&set},
                          .attributes = kVertexAttributes,
                          .depthStencil = kDepthLess,
                          .blends = {kAlphaBlend}});

  device_.run([&](VkCommandBuffer commands) {
    pass.begin(commands);
    backdrop.bind(commands);
    vkCmdDraw(commands, 3, 1, 0, 0);
    objects.bind(commands);
    for (const bool mirrored : {true, false}) {
      for (const Part& part : solidParts()) draw(commands, objects, part, mirrored);
    }
    draw(commands, objects, {&beam_, Material::Beam, kLampCentre}, false);
    vkCmdEndRenderPass(commands);
  });
  return target;
}

}  // namespace swivel::demo
