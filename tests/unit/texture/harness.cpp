#include "tests/unit/texture/harness.hpp"

#include <cstring>

#include "base/cpu.hpp"

namespace swivel::texture {

Kernel::Kernel(Build build, const Bindings& bound) {
  ir::Builder builder;
  const Texel results = build(ImageAccess(bound, ir::parameter(2), true));
  for (size_t row = 0; row < results.size(); ++row) {
    if (results[row].present()) ir::store(output(row), results[row]);
  }
  routine_ = jit::Routine::create(builder.finish(), "sampling-test");
}

std::array<Lanes<uint32_t>, 4> Kernel::run(const void* inputs, const Bindings& bindings) const {
  std::array<Lanes<uint32_t>, 4> results{};
  const ExactFloatScope exact;
  routine_->run({jit::argument(inputs), jit::argument(results.data()), jit::argument(&bindings)});
  return results;
}

double numberOf(const image::FormatInfo& format, uint32_t bits) {
  if (format.numeric == image::Numeric::Uint) return bits;
  return format.numeric == image::Numeric::Sint ? double(int32_t(bits)) : std::bit_cast<float>(bits);
}

TestImage::TestImage(const image::ImageShape& shape, VkImageViewType type)
    : image(shape),
      memory(image.size()),
      view{.image = &image,
           .type = type,
           .format = shape.format,
           .range = {image.format().aspects, 0, shape.levels, 0, shape.layers}} {
  image.bind(memory.data());
}

void TestImage::fillRandomly(std::mt19937& random) {
  const bool isFloat = image.format().numeric == image::Numeric::Sfloat;
  for (size_t at = 0; at + 4 <= memory.size(); at += 4) {
    auto word = uint32_t(random());
    if (isFloat)
      word =
          image.format().channels[0].bits == 32 ? std::bit_cast<uint32_t>(float(word) * 0x1p-32F) : word & 0x3bff3bff;
    std::memcpy(&memory[at], &word, 4);
  }
}

TestSet::TestSet(uint32_t count) : views_(count), samplers_(count), descriptors_(count) {
  bindings_.sets[0] = reinterpret_cast<const std::byte*>(descriptors_.data());
  bindings_.setBytes[0] = count * kDescriptorBytes;
}

void TestSet::write(uint32_t index, const ImageView& view, const SamplerInfo& sampler) {
  views_[index] = view;
  samplers_[index] = Sampler::of(sampler);
  descriptors_[index] = {.sampler = &samplers_[index], .view = &views_[index]};
}

ImageBinding TestSet::binding() const {
  return {.layout = {.type = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, .count = uint32_t(descriptors_.size())}};
}

ImageRef TestSet::image(VkImageViewType type, ir::UInt index) const {
  using enum Dimension;
  return {.descriptor = {binding(), index},
          .dimension = std::array{D1, D2, D3, Cube, D1, D2, Cube}[type],
          .arrayed = type >= VK_IMAGE_VIEW_TYPE_1D_ARRAY};
}

}  // namespace swivel::texture
