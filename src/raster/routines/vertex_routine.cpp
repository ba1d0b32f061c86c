#include "raster/routines/vertex_routine.hpp"

#include "raster/routines/fields.hpp"
#include "shader/texel/codec.hpp"

namespace swivel::raster {
namespace {

using ir::as;

template <typename V>
V listField(size_t member) {
  return field<V>(listArgument(), member);
}

class VertexInputs final : public shader::StageInterface {
 public:
  VertexInputs(const VertexKey& key, UInt position)
      : key_(key),
        vertex_(field<UInt>({listField<Address>(offsetof(VertexList, vertexIndices)), position * 4U}, 0)),
        instance_(field<UInt>({listField<Address>(offsetof(VertexList, instanceIndices)), position * 4U}, 0)) {
    for (uint32_t location = 0; location < kMaxVertexAttributes; ++location) {
      if (key.formats[location] != VK_FORMAT_UNDEFINED) attributes_[location] = fetch(location);
    }
  }

  UInt input(uint32_t slot, shader::Interpolation, const shader::InputPosition&) override {
    const UInt value = attributes_[slot / 4][slot % 4];
    return value.present() ? value : 0U;
  }

  UInt builtIn(spv::BuiltIn which, uint32_t) override {
    switch (which) {
      case spv::BuiltInVertexIndex: return vertex_;
      case spv::BuiltInInstanceIndex: return instance_;
      case spv::BuiltInBaseVertex: return listField<UInt>(offsetof(VertexList, baseVertex));
      case spv::BuiltInBaseInstance: return listField<UInt>(offsetof(VertexList, baseInstance));
      case spv::BuiltInDrawIndex: return listField<UInt>(offsetof(VertexList, drawIndex));
      case spv::BuiltInViewIndex: return listField<UInt>(offsetof(VertexList, view));
      default: return 0U;
    }
  }

 private:
  shader::Texel fetch(uint32_t location) const {
    const Pointer source =
        Pointer{listField<Address>(offsetof(VertexList, attributes))} + location * sizeof(AttributeSource);
    UInt element = (key_.perInstance >> location & 1) != 0 ? instance_ : vertex_;
    if (key_.divided >> location & 1) {
      const UInt base = listField<UInt>(offsetof(VertexList, baseInstance));
      const UInt divisor = field<UInt>(source, offsetof(AttributeSource, divisor));
      element = base + select(divisor == 0U, UInt(0U), (element - base) / divisor);
    }
    const Pointer at{field<Address>(source, offsetof(AttributeSource, data)),
                     element * field<UInt>(source, offsetof(AttributeSource, stride))};
    const Bool inRange = element < field<UInt>(source, offsetof(AttributeSource, count));
    const image::FormatInfo& format = image::formatInfo(key_.formats[location]);
    return shader::decodeTexel(format, shader::loadTexelWords(format, at, ir::Memory::Invariant, inRange));
  }

  const VertexKey& key_;
  UInt vertex_;
  UInt instance_;
  std::array<shader::Texel, kMaxVertexAttributes> attributes_;
};

class VertexWriter {
 public:
  VertexWriter(const VertexKey& key, const shader::ShaderInfo& info, const shader::ShaderOutputs& outputs,
               UInt position)
      : key_(key),
        info_(info),
        outputs_(outputs),
        screen_{listField<Address>(offsetof(VertexList, screenVertices)), position * key.varyings.stride()},
        clip_{listField<Address>(offsetof(VertexList, clipVertices)), position * uint32_t(sizeof(ClipVertex))} {}

  void write() const {
    const std::array<Float, 4> position = {real(spv::BuiltInPosition, 0), real(spv::BuiltInPosition, 1),
                                           real(spv::BuiltInPosition, 2), real(spv::BuiltInPosition, 3)};
    const UInt viewportIndex = viewport();
    const Pointer transform = viewportTransform(viewportIndex);
    const auto setting = [&](size_t member) { return field<Float>(transform, member); };

    // Rounding the offset from the viewport's centre is symmetric, so snapping commutes with every rotation.
    const Float inverseW = 1.0F / position[3];
    const Float offsetX = position[0] * inverseW * setting(offsetof(ViewportTransform, scaleX));
    const Float offsetY = position[1] * inverseW * setting(offsetof(ViewportTransform, scaleY));
    const Bool inGuardBand = (abs(offsetX) <= kGuardBand) & (abs(offsetY) <= kGuardBand);
    const auto snap = [&](Float offset, size_t center) {
      return ir::roundToInt(select(inGuardBand, offset, 0.0F)) + field<Int>(transform, center);
    };
    const Int x = snap(offsetX, offsetof(ViewportTransform, centerX));
    const Int y = snap(offsetY, offsetof(ViewportTransform, centerY));
    const Float depth = fma(position[2] / position[3], setting(offsetof(ViewportTransform, depthScale)),
                            setting(offsetof(ViewportTransform, depthOffset)));

    storeWords(screen_, {as<UInt>(x), as<UInt>(y), as<UInt>(depth), as<UInt>(inverseW)}, varyings());
    const UInt outside = outcodeOf(position) | select(inGuardBand, UInt(0U), outcode::kGuardBand);
    storeWords(clip_, {as<UInt>(x), as<UInt>(y), outside, flags(viewportIndex)}, clippingInputs(position));
  }

 private:
  UInt bits(spv::BuiltIn which, uint32_t element = 0) const {
    const UInt value = outputs_.builtIn(which, element);
    return value.present() ? value : 0U;
  }
  Float real(spv::BuiltIn which, uint32_t element = 0) const { return as<Float>(bits(which, element)); }

  UInt viewport() const {
    if (!info_.writes(spv::BuiltInViewportIndex)) return 0U;
    const UInt index = bits(spv::BuiltInViewportIndex);
    return select(index < field<UInt>(uniformsArgument(), offsetof(Uniforms, viewportCount)), index, 0U);
  }

  UInt flags(UInt viewportIndex) const {
    const UInt layer =
        key_.multiview ? listField<UInt>(offsetof(VertexList, view)) : min(bits(spv::BuiltInLayer), flag::kLayerMask);
    const UInt rate = bits(spv::BuiltInPrimitiveShadingRateKHR) & flag::kFieldMask;
    return layer | viewportIndex << flag::kViewportShift | rate << flag::kRateShift;
  }

  UInt outcodeOf(const std::array<Float, 4>& position) const {
    const auto [x, y, z, w] = position;
    UInt code = 0U;
    const auto mark = [&](Bool outside, uint32_t bit) { code = select(outside, code | bit, code); };
    mark(x < -w, outcode::kLeft);
    mark(x > w, outcode::kRight);
    mark(y < -w, outcode::kTop);
    mark(y > w, outcode::kBottom);
    mark(!(w > 0.0F), outcode::kBehind);
    if (key_.depthClip) {
      mark(!(z >= 0.0F), outcode::kNear);
      mark(z > w, outcode::kFar);
    }
    for (uint32_t index = 0; index < std::min(info_.clipDistances, kMaxClipAndCullDistances); ++index) {
      mark(real(spv::BuiltInClipDistance, index) < 0.0F, outcode::kFirstClipDistance << index);
    }
    for (uint32_t index = 0; index < std::min(info_.cullDistances, kMaxClipAndCullDistances); ++index) {
      mark(real(spv::BuiltInCullDistance, index) < 0.0F, outcode::kFirstCullDistance << index);
    }
    return code;
  }

  // Padded to the record's stride, since whole records are the fastest to store.
  std::vector<UInt> varyings() const {
    const Varyings& layout = key_.varyings;
    std::vector<UInt> words;
    for (uint32_t slot = 0; slot < shader::kMaxSlots; ++slot) {
      if (layout.has(slot)) words.push_back(outputs_.slots[slot].present() ? outputs_.slots[slot] : 0U);
    }
    for (uint32_t index = 0; index < layout.clipDistances; ++index)
      words.push_back(bits(spv::BuiltInClipDistance, index));
    for (uint32_t index = 0; index < layout.cullDistances; ++index)
      words.push_back(bits(spv::BuiltInCullDistance, index));
    words.resize((layout.stride() - sizeof(ScreenVertex)) / 4, 0U);
    return words;
  }

  // ClipVertex from `position` on, as far as it will be read.
  std::vector<UInt> clippingInputs(const std::array<Float, 4>& position) const {
    std::vector<UInt> words = {as<UInt>(position[0]), as<UInt>(position[1]), as<UInt>(position[2]),
                               as<UInt>(position[3])};
    if (info_.writes(spv::BuiltInPointSize) || info_.clipDistances > 0) words.push_back(bits(spv::BuiltInPointSize));
    for (uint32_t index = 0; index < std::min(info_.clipDistances, kMaxClipAndCullDistances); ++index) {
      words.push_back(bits(spv::BuiltInClipDistance, index));
    }
    return words;
  }

  static void storeWords(Pointer record, const std::array<UInt, 4>& head, std::vector<UInt> words) {
    words.insert(words.begin(), head.begin(), head.end());
    for (size_t word = 0; word < words.size(); ++word) ir::store(record + 4 * word, words[word]);
  }

  const VertexKey& key_;
  const shader::ShaderInfo& info_;
  const shader::ShaderOutputs& outputs_;
  Pointer screen_;
  Pointer clip_;
};

}  // namespace

shader::RoutinePtr vertexRoutine(const VertexKey& key, const shader::Shader& shader, const shader::Bindings& bound,
                                 Digest specialization) {
  return shader::findRoutine(digestOf(key, specialization), "vertices", [&] {
    const shader::ShaderInfo& info = shader.info();
    const UInt count = listField<UInt>(offsetof(VertexList, count));
    ir::repeat((count + (ir::kLanes - 1)) / ir::kLanes, [&](UInt group) {
      const UInt position = group * ir::kLanes + ir::laneIndex();
      // Padding repeats the last vertex, so it needs a mask only when the shader could tell.
      ir::ifThen(info.writesMemory || info.usesSubgroups ? position < count : Bool(true), [&] {
        VertexInputs inputs(key, position);
        VertexWriter(key, info, shader.build({inputs, bound, bindingsArgument()}), position).write();
      });
    });
  });
}

}  // namespace swivel::raster
