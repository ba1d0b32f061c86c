#include "texture/pack.hpp"

#include <cstring>

#include "base/cpu.hpp"
#include "jit/routine.hpp"
#include "texture/codec.hpp"

namespace swivel::texture {
namespace {

std::array<ir::UInt, 4> loadArgument() {
  std::array<ir::UInt, 4> words;
  for (size_t index = 0; index < words.size(); ++index)
    words[index] = ir::loadInvariant<ir::UInt>(ir::Pointer{ir::parameter(0)} + index * sizeof(uint32_t));
  return words;
}

void buildPacker(const image::FormatInfo& format) {
  Texel texel = loadArgument();
  // A stencil value keeps its low bits, where a colour would be clamped.
  if (format.hasStencil()) texel[0] = texel[0] & 0xffU;
  storeTexelWords(format, {ir::parameter(1)}, encodeTexel(format, texel), true);
}

void buildUnpacker(const image::FormatInfo& format) {
  const Texel texel = decodeTexel(format, loadArgument());
  for (size_t component = 0; component < texel.size(); ++component)
    ir::store(ir::Pointer{ir::parameter(1)} + component * sizeof(uint32_t), texel[component]);
}

template <typename To, typename From>
To convert(const char* name, void (*build)(const image::FormatInfo&), VkFormat format, const From& from) {
  const Digest key = digestOf(format, digestOfBytes(name, std::strlen(name)));
  const jit::RoutinePtr routine = jit::findRoutine(key, name, [&] { build(image::formatInfo(format)); });
  To to{};
  const ExactFloatScope exact;
  routine->run({jit::argument(&from), jit::argument(&to)});
  return to;
}

}  // namespace

std::array<uint32_t, 4> packTexel(VkFormat format, const VkClearColorValue& value) {
  return convert<std::array<uint32_t, 4>>("pack-texel", buildPacker, format, value);
}

VkClearColorValue unpackTexel(VkFormat format, const std::array<uint32_t, 4>& words) {
  return convert<VkClearColorValue>("unpack-texel", buildUnpacker, format, words);
}

}  // namespace swivel::texture
