#include "raster/routines/vertex_routine.hpp"

#include "raster/routines/fields.hpp"
#include "raster/routines/projection.hpp"
#include "texture/codec.hpp"

namespace swivel::raster {
namespace {

class VertexInputs final : public shader::StageInterface {
 public:
  VertexInputs(const VertexKey& key, UInt position)
      : key_(key),
        vertex_(field<UInt>(listElement(offsetof(VertexList, vertexIndices), position, 4), 0)),
        instance_(field<UInt>(listElement(offsetof(VertexList, instanceIndices), position, 4), 0)) {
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

  Bool isOutOfRange(uint32_t slot) const override {
    return outOfRange_[slot / 4].present() ? outOfRange_[slot / 4] : false;
  }

  shader::OutputUse useOf(uint32_t slot) const override { return {.consumed = key_.consumed.has(slot)}; }

 private:
  texture::Texel fetch(uint32_t location) {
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
    const UInt count = field<UInt>(source, offsetof(AttributeSource, count));
    const Bool inRange = element < count;
    // A null buffer has no elements, and reads as zero.
    outOfRange_[location] = (count != 0U) & !inRange;
    const image::FormatInfo& format = image::formatInfo(key_.formats[location]);
    return texture::decodeTexel(format, texture::loadTexelWords(format, at, ir::Memory::Invariant, inRange));
  }

  const VertexKey& key_;
  UInt vertex_;
  UInt instance_;
  std::array<texture::Texel, kMaxVertexAttributes> attributes_;
  std::array<Bool, kMaxVertexAttributes> outOfRange_;
};

}  // namespace

void buildVertices(const VertexKey& key, const shader::Shader& shader, const texture::Bindings& bound) {
  const shader::ShaderInfo& info = shader.info();
  const UInt count = listField<UInt>(offsetof(VertexList, count));
  forEachGroup(count, [&](UInt position) {
    // Padding repeats the last vertex, so it needs a mask only when running it again is observable.
    ir::ifThen(info.writesMemory || info.usesSubgroups ? position < count : Bool(true), [&] {
      VertexInputs inputs(key, position);
      const ItemValues values = itemsOf(shader.build({inputs, bound, bindingsArgument()}));
      if (!key.toRecords) return project(key.projection, values, position);
      storeItems(key.records, listElement(offsetof(VertexList, records), position, key.records.stride()), values);
    });
  });
}

}  // namespace swivel::raster
