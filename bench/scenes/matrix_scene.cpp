// A matrix product in a compute shader, tiled through shared memory.
#include "bench/scenes/scene.hpp"
#include "shaders.hpp"
#include "tools/lib/assets/paint.hpp"

namespace swivel::bench {
namespace {

class MatrixProduct : public Scene {
 public:
  explicit MatrixProduct(const Setup& setup)
      : device_(setup.device), size_(kTile * uint32_t(std::lround(384 * std::cbrt(setup.scale) / kTile))) {}

  void frame() override {
    device_.run([&](VkCommandBuffer commands) {
      pipeline_.bind(commands);
      pipeline_.push(commands, size_);
      vkCmdDispatch(commands, size_ / kTile, size_ / kTile, 1);
    });
  }

  Picture picture() const override {
    const float* element = product_.mapped<float>().data();
    return paint(size_, [&](float, float) {
      const float shade = 0.5F + *element++ / std::sqrt(float(size_)) / 2;
      return Vec4{shade, shade, shade, 1};
    });
  }

 private:
  static constexpr uint32_t kTile = 16;

  std::vector<float> randomMatrix(uint32_t seed) const {
    std::vector<float> elements(size_t{size_} * size_);
    for (uint32_t index = 0; index < elements.size(); ++index) elements[index] = 2 * random(index, seed) - 1;
    return elements;
  }

  const Device& device_;
  uint32_t size_;
  Buffer left_{device_, randomMatrix(1)};
  Buffer right_{device_, randomMatrix(2)};
  Buffer product_{device_, left_.size()};
  DescriptorSet set_{device_, {storageBuffer(left_), storageBuffer(right_), storageBuffer(product_)}};
  Pipeline pipeline_{device_, {.shader = kMatrixProductComp, .sets = {&set_}}};
};

}  // namespace

std::unique_ptr<Scene> makeMatrixProduct(const Setup& setup) { return std::make_unique<MatrixProduct>(setup); }

}  // namespace swivel::bench
