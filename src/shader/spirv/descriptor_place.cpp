#include "shader/spirv/descriptor_place.hpp"

#include "shader/spirv/memory_place.hpp"

namespace swivel::shader::spirv {
namespace {

using ir::Memory;
using ir::UInt;

// Arrays of arrays are numbered straight through.
UInt elementIndex(const Type& array, UInt outer, UInt index) { return outer * array.length + index; }

struct BufferBinding {
  ImageBinding binding;
  ir::Address bindings;
  Memory memory;

  Window open(UInt element) const {
    const BindingLayout& layout = binding.layout;
    const ir::Pointer table{bindings};
    const auto set = ir::loadInvariant<ir::Address>(table + offsetof(Bindings, sets) + binding.set * sizeof(void*));
    const auto setBytes =
        ir::loadInvariant<UInt>(table + offsetof(Bindings, setBytes) + binding.set * sizeof(uint32_t));
    const UInt bytesLeft = max(setBytes, layout.offset) - layout.offset;
    if (layout.type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK) {
      return {.start = {set + uint64_t{layout.offset}}, .size = min(bytesLeft, layout.count), .memory = memory};
    }

    const ir::Bool present = element < min(bytesLeft / kDescriptorBytes, layout.count);
    const ir::Pointer descriptor{set, element * kDescriptorBytes, layout.offset};
    auto data = ir::load<ir::Address>(descriptor + offsetof(BufferDescriptor, data), Memory::Invariant, present);
    const auto size = ir::load<UInt>(descriptor + offsetof(BufferDescriptor, size), Memory::Invariant, present);
    if (layout.type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC ||
        layout.type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC) {
      const ir::Pointer offset{bindings, (element + layout.dynamicIndex) * 4U, offsetof(Bindings, dynamicOffsets)};
      data = data + ir::convert<ir::ULong>(ir::load<UInt>(offset, Memory::Invariant, present));
    }
    return {.start = {data}, .size = size, .memory = memory};
  }
};

class BufferPlace final : public Place {
 public:
  BufferPlace(const Type& type, const BufferBinding& source, UInt element)
      : Place(type), source_(source), element_(element) {}

  PlacePtr child(UInt index) const override {
    if (type().kind != Type::Kind::Array) return contents()->child(index);
    return std::make_shared<BufferPlace>(*type().element, source_, elementIndex(type(), element_, index));
  }
  // From a block, OpPtrAccessChain steps to other descriptors.
  PlacePtr advanced(Scalar count, uint32_t) const override {
    return std::make_shared<BufferPlace>(type(), source_, element_ + wordOf(count, 0));
  }

  Scalars load() const override {
    if (type().kind != Type::Kind::Array) return contents()->load();
    Scalars value;
    for (uint32_t i = 0; i < type().length; ++i) value = concatenate(std::move(value), child(i)->load());
    return value;
  }
  Scalars loadCoherent() const override { return contents()->loadCoherent(); }
  void store(ScalarSpan value, ir::Bool mayStore) const override { contents()->store(value, mayStore); }
  Window window() const override { return source_.open(element_); }

 private:
  PlacePtr contents() const { return memoryPlace(type(), window()); }

  BufferBinding source_;
  UInt element_;
};

class HandlePlace final : public Place {
 public:
  HandlePlace(const Type& type, uint32_t binding, UInt element) : Place(type), binding_(binding), element_(element) {}

  PlacePtr child(UInt index) const override {
    return std::make_shared<HandlePlace>(*type().element, binding_, elementIndex(type(), element_, index));
  }

  Scalars load() const override {
    Scalars value;
    if (type().kind == Type::Kind::Array) {
      for (uint32_t i = 0; i < type().length; ++i) value = concatenate(std::move(value), child(i)->load());
    }
    while (value.size() < type().scalarCount) value.insert(value.end(), {UInt(binding_), element_});
    return value;
  }

 private:
  uint32_t binding_;
  UInt element_;
};

}  // namespace

PlacePtr bufferPlace(const Type& type, const ImageBinding& binding, ir::Address bindings, Memory memory) {
  return std::make_shared<BufferPlace>(type, BufferBinding{binding, bindings, memory}, 0U);
}

PlacePtr handlePlace(const Type& type, uint32_t binding) { return std::make_shared<HandlePlace>(type, binding, 0U); }

}  // namespace swivel::shader::spirv
