#include "shader/spirv/descriptor_place.hpp"

#include "shader/spirv/memory_place.hpp"
#include "texture/dynamic_offsets.hpp"

namespace swivel::shader::spirv {
namespace {

using ir::Memory;
using ir::UInt;

// Arrays of arrays are flattened.
UInt elementIndex(const Type& array, UInt outer, UInt index) { return outer * array.length + index; }

struct BufferArray {
  ir::Address descriptors;
  // Zero unless the buffers are dynamic.
  ir::Address dynamicOffsets;
  UInt count;
  Memory memory = Memory::Mutable;
  // Reached through a variable pointer, so only active lanes may read the descriptors.
  bool activeOnly = false;
  bool partiallyBound = false;

  BoundedRange open(UInt element) const {
    const ir::Bool present = activeOnly ? (element < count) & ir::activeMask() : element < count;
    const Memory kind = activeOnly ? Memory::Mutable : Memory::Invariant;
    const ir::Pointer descriptor{descriptors, element * texture::kDescriptorBytes};
    const auto data = ir::load<ir::Address>(descriptor + offsetof(texture::BufferDescriptor, data), kind, present);
    const auto size = ir::load<UInt>(descriptor + offsetof(texture::BufferDescriptor, size), kind, present);
    const auto shift = ir::load<UInt>({dynamicOffsets, element * 4U}, kind, present & (dynamicOffsets != 0));
    BoundedRange range{
        .start = {data + ir::convert<ir::ULong>(shift)}, .size = size, .memory = memory, .activeOnly = activeOnly};
    // The buffer may have been destroyed, so its loads are not hoisted, and inactive lanes are masked off.
    range.noHoist = partiallyBound;
    range.activeOnly |= partiallyBound && !Scalar(element).bits();
    return range;
  }
};

class BufferPlace final : public Place {
 public:
  BufferPlace(const Type& type, const BufferArray& array, UInt element)
      : Place(type), array_(array), element_(element) {}

  PlacePtr child(UInt index) const override {
    if (!isArray()) return contents()->child(index);
    return std::make_shared<BufferPlace>(*type().element, array_, elementIndex(type(), element_, index));
  }
  // From a block, OpPtrAccessChain steps to other descriptors.
  PlacePtr advanced(Scalar count, uint32_t) const override {
    return std::make_shared<BufferPlace>(type(), array_, element_ + wordOf(count, 0));
  }

  PlacePtr reinterpreted(const Type& other) const override {
    if (!other.component().isBlock) return memoryPlace(other, range());
    return std::make_shared<BufferPlace>(other, array_, element_);
  }

  Scalars load() const override { return isArray() ? loadChildren() : contents()->load(); }
  Scalars loadCoherent() const override { return isArray() ? loadChildren() : contents()->loadCoherent(); }
  void store(ScalarSpan value, ir::Bool mayStore) const override { contents()->store(value, mayStore); }
  BoundedRange range() const override { return array_.open(element_); }
  Scalars pointer() const override {
    return isArray() ? Scalars{array_.descriptors, array_.dynamicOffsets, array_.count} : Place::pointer();
  }

 private:
  bool isArray() const { return type().kind == Type::Kind::Array; }
  PlacePtr contents() const { return memoryPlace(type(), range()); }

  BufferArray array_;
  UInt element_;
};

class HandlePlace final : public Place {
 public:
  HandlePlace(const Type& type, uint32_t binding, UInt element) : Place(type), binding_(binding), element_(element) {}

  PlacePtr child(UInt index) const override {
    return std::make_shared<HandlePlace>(*type().element, binding_, elementIndex(type(), element_, index));
  }

  Scalars load() const override {
    if (type().kind == Type::Kind::Array) return loadChildren();
    const Scalars handle{UInt(binding_), element_};
    return type().kind == Type::Kind::SampledImage ? concatenate(handle, handle) : handle;
  }

 private:
  uint32_t binding_;
  UInt element_;
};

}  // namespace

PlacePtr bufferPlace(const Type& type, const texture::ImageBinding& binding, ir::Address bindings, Memory memory) {
  const texture::BindingLayout& layout = binding.layout;
  const ir::Pointer table{bindings};
  const auto set =
      ir::loadInvariant<ir::Address>(table + offsetof(texture::Bindings, sets) + binding.set * sizeof(void*));
  const auto setBytes =
      ir::loadInvariant<UInt>(table + offsetof(texture::Bindings, setBytes) + binding.set * sizeof(uint32_t));
  const ir::Address start = set + uint64_t{layout.offset};
  const UInt bytesLeft = max(setBytes, layout.offset) - layout.offset;
  if (layout.type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK) {
    return memoryPlace(type, {.start = {start}, .size = min(bytesLeft, layout.count), .memory = memory});
  }
  const bool isDynamic = layout.type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC ||
                         layout.type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC;
  const BufferArray array{.descriptors = start,
                          .dynamicOffsets = isDynamic ? texture::dynamicOffsetsOf(binding, bindings) : 0,
                          .count = min(bytesLeft / texture::kDescriptorBytes, layout.count),
                          .memory = memory,
                          .partiallyBound = layout.partiallyBound != VK_FALSE};
  return std::make_shared<BufferPlace>(type, array, 0U);
}

PlacePtr bufferArrayAt(const Type& type, ScalarSpan pointer) {
  const BufferArray array{pointer[0].as<ir::Address>(), pointer[1].as<ir::Address>(), pointer[2].as<UInt>(),
                          Memory::Mutable, true};
  return std::make_shared<BufferPlace>(type, array, 0U);
}

PlacePtr handlePlace(const Type& type, uint32_t binding) { return std::make_shared<HandlePlace>(type, binding, 0U); }

}  // namespace swivel::shader::spirv
