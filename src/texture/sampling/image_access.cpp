// Finds the view and sampler of each instruction: at build time if the array index is constant, and otherwise at run
// time.
#include "texture/sampling/image_access.hpp"

#include <algorithm>
#include <cassert>
#include <utility>

#include "texture/sampling/level_of_detail.hpp"
#include "texture/sampling/operation.hpp"
#include "texture/sampling/probes.hpp"

namespace swivel::texture {
namespace {

using ir::Address;
using ir::as;
using ir::Bool;
using ir::UInt;
using sampling::Form;
using sampling::ImageOperation;
using sampling::kSamplerKeyBits;
using Kind = Form::Kind;

// Specialisation looks at no more of an array than this, however long it is.
constexpr uint32_t kInspectedElements = 16;

std::span<const ImageDescriptor> elementsOf(const ImageBinding& binding, const Bindings& bound) {
  return sampling::elementsOf(bound, binding.set, binding.layout.offset, binding.layout.count);
}

std::span<const ImageDescriptor> inspected(std::span<const ImageDescriptor> elements) {
  return elements.first(std::min<size_t>(elements.size(), kInspectedElements));
}

// The view half or the sampler half of an instruction's descriptor.
template <typename Object>
class DescriptorSource {
  static constexpr bool kIsView = std::is_same_v<Object, ImageView>;
  static constexpr size_t kHalf = kIsView ? offsetof(ImageDescriptor, view) : offsetof(ImageDescriptor, sampler);
  using Reference = ImageDescriptor::Reference<Object>;

 public:
  DescriptorSource(const DescriptorRef& ref, const Bindings& bound, Address bindings)
      : binding_(ref.binding), index_(ref.binding.layout.count > 1 && ref.index.present() ? ref.index : 0U) {
    const std::optional<uint64_t> known = ir::Builder::current().constantBits(index_.id());
    fixed_ = known.has_value();
    const std::span<const ImageDescriptor> elements = elementsOf(binding_, bound);
    if (elements.empty()) return;
    const size_t set = offsetof(Bindings, sets) + binding_.set * sizeof(void*);
    first_ = ir::loadInvariant<Address>(ir::Pointer{bindings} + set) + uint64_t{binding_.layout.offset};
    last_ = uint32_t(elements.size() - 1);

    const bool isInspected = known && *known < inspected(elements).size();
    const std::span<const ImageDescriptor> candidates = isInspected ? elements.subspan(*known, 1) : inspected(elements);
    key_ = mostCommonKey(candidates);
    // Elements that a pending command does not reach may be rewritten at any time, so these may no longer be the ones
    // that specializationKey() saw.
    certain_ = !binding_.layout.partiallyBound && (isInspected || size_t(countOf(key_, candidates)) == elements.size());
  }

  // Whether the element is known at build time.
  bool fixed() const { return fixed_; }
  UInt index() const { return index_; }
  DescriptorRef element(UInt index) const { return {binding_, index}; }

  // Whether an element has the key that bind() assumes.
  Bool isExpected(UInt index) const {
    if (!first_.present()) return false;
    return certain_ ? true : load(index, offsetof(Reference, key)) == key_;
  }
  sampling::Bound<Object> bind(UInt index) const {
    return {std::bit_cast<decltype(Object::key)>(key_), load(index, offsetof(Reference, object)),
            fixed_ && certain_ ? ir::Memory::Invariant : ir::Memory::Mutable};
  }

 private:
  static uint64_t keyOf(const ImageDescriptor& element) {
    return kIsView ? element.view.key : element.sampler.key & kSamplerKeyBits;
  }
  static ptrdiff_t countOf(uint64_t key, std::span<const ImageDescriptor> elements) {
    return std::count_if(elements.begin(), elements.end(), [&](const auto& element) { return keyOf(element) == key; });
  }
  // The most common key that is not null, or zero if all are null.
  static uint64_t mostCommonKey(std::span<const ImageDescriptor> elements) {
    uint64_t best = 0;
    for (const ImageDescriptor& element : elements) {
      const uint64_t key = keyOf(element);
      if (key != 0 && (best == 0 || countOf(key, elements) > countOf(best, elements))) best = key;
    }
    return best;
  }
  ir::ULong load(UInt index, size_t field) const {
    const Address descriptor = first_ + ir::convert<Address>(min(index, last_) * kDescriptorBytes);
    return ir::loadInvariant<ir::ULong>(ir::Pointer{descriptor} + (kHalf + field));
  }

  ImageBinding binding_;
  UInt index_;
  // Absent if the code is not specialised on this binding.
  Address first_;
  uint32_t last_ = 0;
  uint64_t key_ = 0;
  bool fixed_ = false;
  bool certain_ = false;
};

struct DescriptorSources {
  Address bindings;
  bool usesQuads;
  DescriptorSource<ImageView> view;
  DescriptorSource<Sampler> sampler;
};

// For lanes that all use the same two elements.
Texel performOn(const ImageOperation& operation, const DescriptorSources& sources, UInt viewIndex, UInt samplerIndex) {
  const DescriptorSource<ImageView>& view = sources.view;
  const DescriptorSource<Sampler>& sampler = sources.sampler;
  const Bool expected =
      view.isExpected(viewIndex) & (operation.form.usesSampler() ? sampler.isExpected(samplerIndex) : true);
  const auto inlined = [&] { return perform(operation, {view.bind(viewIndex)}, sampler.bind(samplerIndex)); };
  const auto called = [&] {
    return performIndirectly(operation, sources.bindings, view.element(viewIndex), sampler.element(samplerIndex));
  };
  const sampling::VariableArray<UInt, 4> result;
  ir::ifElse(expected, [&] { result.set(inlined()); }, [&] { result.set(called()); });
  Texel texel = result.get();
  // Specialised code knows more of the result than generic code does. That must not change how later branches are
  // lowered, which decides what a derivative finds in an inactive lane.
  for (UInt& component : texel) component = sources.usesQuads ? ir::varying(component) : component;
  return texel;
}

// A waterfall loop: each iteration handles the lanes that share one pair of descriptors.
Texel performForEachDescriptor(ImageOperation operation, const DescriptorSources& sources) {
  const DescriptorSource<ImageView>& view = sources.view;
  const DescriptorSource<Sampler>& sampler = sources.sampler;
  // A quad's lanes may diverge in the loop.
  if (operation.form.usesSampler()) sampling::makeGradientsExplicit(operation);
  const sampling::VariableArray<UInt, 4> result;
  ir::loop([&](ir::Exit exit) {
    const UInt lane = UInt::of(ir::Op::HighestBit, ir::ballot(ir::activeMask()));
    const UInt viewIndex = view.fixed() ? view.index() : ir::shuffle(view.index(), lane);
    const UInt samplerIndex = sampler.fixed() ? sampler.index() : ir::shuffle(sampler.index(), lane);
    ir::ifThen((view.index() == viewIndex) & (sampler.index() == samplerIndex), [&] {
      result.set(performOn(operation, sources, viewIndex, samplerIndex));
      exit.take();
    });
  });
  return result.get();
}

Form formOf(Kind kind, const ImageRef& image) {
  return {.kind = kind,
          .dimension = image.dimension,
          .arrayed = image.arrayed,
          .multisampled = image.multisampled,
          .wide = image.wide,
          .findsHoles = image.findsHoles};
}

}  // namespace

Digest specializationKey(std::span<const ImageBinding> used, const Bindings& bound, Digest previous) {
  std::array<uint64_t, 128> words;
  size_t count = 0;
  for (const ImageBinding& binding : used) {
    if (count + 1 + size_t{2} * kInspectedElements > words.size())
      previous = digestOfBytes(words.data(), std::exchange(count, 0) * sizeof(uint64_t), previous);
    const std::span<const ImageDescriptor> elements = elementsOf(binding, bound);
    assert(count + 1 + 2 * inspected(elements).size() <= words.size());
    words[count++] = elements.size();
    for (const ImageDescriptor& element : inspected(elements)) {
      words[count++] = element.view.key;
      words[count++] = element.sampler.key & kSamplerKeyBits;
    }
  }
  return count == 0 ? previous : digestOfBytes(words.data(), count * sizeof(uint64_t), previous);
}

Texel ImageAccess::perform(const ImageOperation& operation, const DescriptorRef& image,
                           const DescriptorRef& sampler) const {
  sampling::probeInstruction(operation, image);
  const DescriptorSources sources{bindings_, usesQuads_, {image, bound_, bindings_}, {sampler, bound_, bindings_}};
  if (!sources.view.fixed() || !sources.sampler.fixed()) return performForEachDescriptor(operation, sources);
  return performOn(operation, sources, sources.view.index(), sources.sampler.index());
}

Texel ImageAccess::sample(const ImageRef& image, const DescriptorRef& sampler, const SampleRequest& request) const {
  Form form = formOf(request.gatherComponent ? Kind::Gather : Kind::Sample, image);
  form.gatherComponent = request.gatherComponent.value_or(0) % 4;
  return perform({.form = form, .request = request}, image.descriptor, sampler);
}

std::array<ir::Float, 2> ImageAccess::queryLod(const ImageRef& image, const DescriptorRef& sampler,
                                               const SampleRequest& request) const {
  const Texel result = perform({.form = formOf(Kind::QueryLod, image), .request = request}, image.descriptor, sampler);
  return {as<ir::Float>(result[0]), as<ir::Float>(result[1])};
}

Texel ImageAccess::read(const ImageRef& image, const TexelAddress& address, ir::Memory memory) const {
  Form form = formOf(Kind::Read, image);
  form.memory = memory;
  return perform({.form = form, .address = address}, image);
}

void ImageAccess::write(const ImageRef& image, const TexelAddress& address, const Texel& texel, Bool guard) const {
  perform({.form = formOf(Kind::Write, image), .address = address, .texel = texel, .guard = ir::convert<UInt>(guard)},
          image);
}

ImageAccess::TexelPointer ImageAccess::pointerTo(const ImageRef& image, const TexelAddress& address) const {
  const auto [offset, inRange, low, high] = perform({.form = formOf(Kind::Locate, image), .address = address}, image);
  return {{ir::convert<Address>(low) | ir::convert<Address>(high) << uint64_t{32}, offset}, inRange != 0U};
}

std::array<ir::Int, 3> ImageAccess::size(const ImageRef& image, ir::Int level) const {
  const Texel result = perform({.form = formOf(Kind::Size, image), .address = {.level = level}}, image);
  return {as<ir::Int>(result[0]), as<ir::Int>(result[1]), as<ir::Int>(result[2])};
}

ir::Int ImageAccess::levelCount(const ImageRef& image) const {
  return as<ir::Int>(perform({.form = formOf(Kind::Counts, image)}, image)[0]);
}

ir::Int ImageAccess::sampleCount(const ImageRef& image) const {
  return as<ir::Int>(perform({.form = formOf(Kind::Counts, image)}, image)[1]);
}

}  // namespace swivel::texture
