#include "shader/texel/pack.hpp"

#include "base/cpu.hpp"
#include "shader/exec/routine.hpp"
#include "shader/texel/codec.hpp"

namespace swivel::shader {
namespace {

void buildPacker(const image::FormatInfo& format) {
  const ir::Pointer from{ir::parameter(0)};
  Texel texel;
  for (size_t component = 0; component < texel.size(); ++component)
    texel[component] = ir::loadInvariant<ir::UInt>(from + component * sizeof(uint32_t));
  // A stencil value keeps its low bits, where a colour would be clamped.
  if (format.hasStencil()) texel[0] = texel[0] & 0xffU;
  storeTexelWords(format, {ir::parameter(1)}, encodeTexel(format, texel), true);
}

}  // namespace

std::array<uint32_t, 4> packTexel(VkFormat format, const VkClearColorValue& value) {
  static constexpr char kName[] = "pack-texel";
  const RoutinePtr packer =
      findRoutine(digestOf(format, digestOf(kName)), kName, [&] { buildPacker(image::formatInfo(format)); });
  std::array<uint32_t, 4> words{};
  const ExactFloatScope exact;
  packer->run({argument(&value), argument(words.data())});
  return words;
}

}  // namespace swivel::shader
