// Finds the view and sampler of each instruction: now where the shader's index allows, and otherwise when it runs.
#include "shader/sampling/image_access.hpp"

#include <algorithm>
#include <utility>

#include "shader/sampling/level_of_detail.hpp"
#include "shader/sampling/operation.hpp"
#include "shader/sampling/probes.hpp"

namespace swivel::shader {
namespace {

using ir::Address;
using ir::as;
using ir::Bool;
using ir::UInt;
using sampling::Form;
using sampling::kSamplerKeyBits;
using sampling::Operation;
using Kind = Form::Kind;

// Specialisation looks at no more of an array than this, however long it is.
constexpr uint32_t kInspectedElements = 16;

// The elements that the bound set really holds.
std::span<const ImageDescriptor> elementsOf(const ImageBinding& binding, const Bindings& bound) {
  const uint32_t bytes = binding.set < kMaxDescriptorSets ? bound.setBytes[binding.set] : 0;
  if (bytes <= binding.layout.offset) return {};
  return {reinterpret_cast<const ImageDescriptor*>(bound.sets[binding.set] + binding.layout.offset),
          std::min(binding.layout.count, (bytes - binding.layout.offset) / kDescriptorBytes)};
}

std::span<const ImageDescriptor> inspected(std::span<const ImageDescriptor> elements) {
  return elements.first(std::min<size_t>(elements.size(), kInspectedElements));
}

// The view half or the sampler half of an instruction's descriptor.
template <typename Object>
class Source {
  static constexpr bool kIsView = std::is_same_v<Object, ImageView>;
  static constexpr size_t kHalf = kIsView ? offsetof(ImageDescriptor, view) : offsetof(ImageDescriptor, sampler);
  using Reference = ImageDescriptor::Reference<Object>;

 public:
  Source(const DescriptorRef& ref, const Bindings& bound, Address bindings)
      : partiallyBound_(ref.binding.layout.partiallyBound) {
    const std::span<const ImageDescriptor> elements = elementsOf(ref.binding, bound);
    if (elements.empty()) return;
    const size_t set = offsetof(Bindings, sets) + ref.binding.set * sizeof(void*);
    first_ = ir::loadInvariant<Address>(ir::Pointer{bindings} + set) + uint64_t{ref.binding.layout.offset};
    if (elements.size() > 1 && ref.index.present()) index_ = min(ref.index, uint32_t(elements.size() - 1));

    const std::optional<uint64_t> known = ir::Builder::current().constantBits(index_.id());
    fixed_ = known && *known < kInspectedElements;
    const std::span<const ImageDescriptor> candidates = fixed_ ? elements.subspan(*known, 1) : inspected(elements);
    key_ = commonestKey(candidates);
    // Elements that a pending command does not reach may be rewritten at any time, so these may no longer be the ones
    // that specializationKey() saw.
    certain_ = !partiallyBound_ && (fixed_ || size_t(countOf(key_, candidates)) == elements.size());
  }

  bool exists() const { return first_.present(); }
  // Whether the element is known now.
  bool fixed() const { return fixed_; }
  UInt index() const { return index_; }
  Address descriptor(UInt index) const { return first_ + ir::convert<Address>(index * kDescriptorBytes); }

  // Whether an element has the key that bind() assumes.
  Bool isExpected(UInt index) const { return certain_ ? true : load(index, offsetof(Reference, key)) == key_; }
  // Whether the element that each lane has picked has any of these bits in its key.
  Bool hasKeyBits(uint64_t bits) const {
    return certain_ ? Bool((key_ & bits) != 0) : (load(index_, offsetof(Reference, key)) & bits) != uint64_t{0};
  }
  sampling::Bound<Object> bind(UInt index) const {
    return {std::bit_cast<decltype(Object::key)>(key_), load(index, offsetof(Reference, object)),
            fixed_ && !partiallyBound_ ? ir::Memory::Invariant : ir::Memory::Mutable};
  }

 private:
  static uint64_t keyOf(const ImageDescriptor& element) {
    return kIsView ? element.view.key : element.sampler.key & kSamplerKeyBits;
  }
  static ptrdiff_t countOf(uint64_t key, std::span<const ImageDescriptor> elements) {
    return std::count_if(elements.begin(), elements.end(), [&](const auto& element) { return keyOf(element) == key; });
  }
  // Null, only if all are.
  static uint64_t commonestKey(std::span<const ImageDescriptor> elements) {
    uint64_t best = 0;
    for (const ImageDescriptor& element : elements) {
      const uint64_t key = keyOf(element);
      if (key != 0 && (best == 0 || countOf(key, elements) > countOf(best, elements))) best = key;
    }
    return best;
  }
  ir::ULong load(UInt index, size_t field) const {
    return ir::loadInvariant<ir::ULong>(ir::Pointer{descriptor(index)} + (kHalf + field));
  }

  bool partiallyBound_;
  Address first_;
  UInt index_ = 0U;
  uint64_t key_ = 0;
  bool fixed_ = false;
  bool certain_ = false;
};

// For lanes that all use the same two elements.
Texel performOn(const Operation& operation, const Source<ImageView>& view, UInt viewIndex,
                const Source<Sampler>& sampler, UInt samplerIndex) {
  const bool usesSampler = operation.form.usesSampler();
  const Bool expected = view.isExpected(viewIndex) & (usesSampler ? sampler.isExpected(samplerIndex) : true);
  const auto inlined = [&] { return perform(operation, {view.bind(viewIndex)}, sampler.bind(samplerIndex)); };
  if (ir::Builder::current().constantBits(expected.id()) == 1U) return inlined();
  const sampling::Variables<UInt, 4> result;
  ir::ifElse(
      expected, [&] { result.set(inlined()); },
      [&] {
        Operation apart = operation;
        // The callee is given only the active lanes.
        if (usesSampler) sampling::makeGradientsExplicit(apart);
        result.set(performIndirectly(apart, view.descriptor(viewIndex), sampler.descriptor(samplerIndex)));
      });
  return result.get();
}

// Serves the lanes that share a pair of descriptors together, until none is left.
Texel performForEachDescriptor(Operation operation, const Source<ImageView>& view, const Source<Sampler>& sampler) {
  // A quad's lanes may part ways in the loop.
  if (operation.form.usesSampler()) sampling::makeGradientsExplicit(operation);
  const sampling::Variables<UInt, 4> result;
  ir::loop([&](ir::Exit exit) {
    const UInt lane = 31U - UInt::of(ir::Op::LeadingZeros, ir::ballot(ir::activeMask()));
    const UInt viewIndex = view.fixed() ? view.index() : ir::shuffle(view.index(), lane);
    const UInt samplerIndex = sampler.fixed() ? sampler.index() : ir::shuffle(sampler.index(), lane);
    ir::ifThen((view.index() == viewIndex) & (sampler.index() == samplerIndex), [&] {
      result.set(performOn(operation, view, viewIndex, sampler, samplerIndex));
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
          .wide = image.wide};
}

}  // namespace

Digest specializationKey(std::span<const ImageBinding> used, const Bindings& bound, Digest previous) {
  std::array<uint64_t, 128> words;
  size_t count = 0;
  for (const ImageBinding& binding : used) {
    if (count + 1 + size_t{2} * kInspectedElements > words.size())
      previous = digestOfBytes(words.data(), std::exchange(count, 0) * sizeof(uint64_t), previous);
    const std::span<const ImageDescriptor> elements = elementsOf(binding, bound);
    words[count++] = elements.size();
    for (const ImageDescriptor& element : inspected(elements)) {
      words[count++] = element.view.key;
      words[count++] = element.sampler.key & kSamplerKeyBits;
    }
  }
  return count == 0 ? previous : digestOfBytes(words.data(), count * sizeof(uint64_t), previous);
}

Texel ImageAccess::perform(const Operation& operation, const DescriptorRef& image, const DescriptorRef& sampler) const {
  sampling::probeInstruction(operation, image);
  const Source<ImageView> viewSource(image, bound_, bindings_);
  const Source<Sampler> samplerSource(sampler, bound_, bindings_);
  if (!viewSource.exists() || !samplerSource.exists()) return {0U, 0U, 0U, 0U};
  if (!viewSource.fixed() || !samplerSource.fixed())
    return performForEachDescriptor(operation, viewSource, samplerSource);
  return performOn(operation, viewSource, viewSource.index(), samplerSource, samplerSource.index());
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

void ImageAccess::afterAtomicWrite(const ImageRef& image, const TexelAddress& address, Bool guard) const {
  // No block has as few as 32 bits.
  if (!image.wide) return;
  const Source<ImageView> view(image.descriptor, bound_, bindings_);
  if (!view.exists()) return;
  ir::ifThen(guard & view.hasKeyBits(ViewKey{.ofBlocks = true}.bits()),
             [&] { perform({.form = formOf(Kind::DecodeBlock, image), .address = address}, image); });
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

}  // namespace swivel::shader
