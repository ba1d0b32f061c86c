// Image instructions on descriptors that a routine was not specialised for. All 16 lanes go to the callee and back, so
// that derivatives see the same values in inactive lanes as with inlined code.
#include <cassert>
#include <cstring>

#include "base/deferred_failure.hpp"
#include "jit/routine.hpp"
#include "texture/probe/probe.hpp"
#include "texture/sampling/operation.hpp"

namespace swivel::texture::sampling {
namespace {

using ir::Address;
using ir::Pointer;
using ir::UInt;
using ir::ULong;

constexpr uint32_t kVectorBytes = ir::kLanes * sizeof(uint32_t);
constexpr uint32_t kResults = std::tuple_size_v<Texel>;

struct DescriptorLocation {
  uint32_t set;
  uint32_t offset;
  uint32_t count;
  uint32_t index;
};

// In the caller's frame. A vector for each operand follows, and the results take their place.
struct alignas(kVectorBytes) IndirectCall {
  DescriptorLocation view;
  DescriptorLocation sampler;
  // Bit i says whether the i-th operand is present.
  uint32_t operands;
  uint32_t activeLanes;
};

// Everything that the callee is specialised on.
struct Signature {
  Form form;
  uint64_t operands;
  ViewKey view;
  uint64_t samplerKey;
};

enum CalleeParameter : uint32_t { kCall, kView, kSampler };

template <typename AnyOperation, typename Visit>
void forEachOperand(AnyOperation& operation, Visit visit) {
  const auto each = [&](auto& values) {
    for (auto& value : values) visit(value);
  };
  auto& request = operation.request;
  each(request.coordinates);
  each(request.gradientX);
  each(request.gradientY);
  each(request.offset);
  each(operation.address.coordinates);
  each(operation.texel);
  for (auto* value : {&request.lod, &request.bias, &request.minLod, &request.depthReference}) visit(*value);
  visit(operation.address.level);
  visit(operation.address.sample);
  visit(operation.guard);
}

Pointer vectorOf(Address call, uint32_t index) {
  return {call, ir::laneIndex() * 4U, sizeof(IndirectCall) + uint64_t{index} * kVectorBytes};
}

void buildCallee(const Signature& signature) {
  const Address call = ir::parameter(kCall);
  ImageOperation operation{.form = signature.form};
  uint32_t position = 0;
  uint32_t count = 0;
  forEachOperand(operation, [&]<typename V>(V& operand) {
    if ((signature.operands >> position++ & 1) != 0) operand = ir::load<V>(vectorOf(call, count++));
  });
  const BoundView view{{signature.view, ir::parameter(kView)}};
  const BoundSampler sampler{std::bit_cast<SamplerKey>(signature.samplerKey), ir::parameter(kSampler)};
  ir::forLanes(ir::laneBit(ir::load<UInt>(Pointer{call} + offsetof(IndirectCall, activeLanes))), [&] {
    const Texel results = perform(operation, view, sampler);
    for (uint32_t index = 0; index < kResults; ++index) ir::storeAllLanes(vectorOf(call, index), results[index]);
  });
}

const jit::Routine& calleeFor(const Signature& signature, const ImageView& view) {
  // The low half of a sampler's key is zero, so it has room for the operand mask.
  assert((signature.samplerKey & ~kSamplerKeyBits) == 0 && (signature.operands & kSamplerKeyBits) == 0);
  const CalleeList::Signature lookupKey{std::bit_cast<uint64_t>(signature.form),
                                        signature.samplerKey | signature.operands};
  if (const jit::Routine* known = view.callees.find(lookupKey)) return *known;
  static constexpr char kName[] = "image access";
  return *view.callees.add(
      lookupKey, jit::findRoutine(digestOf(signature, digestOf(kName)), kName, [&] { buildCallee(signature); }));
}

const ImageDescriptor& descriptorOf(const Bindings& bound, const DescriptorLocation& element) {
  static constexpr ImageDescriptor kNull{};
  const std::span<const ImageDescriptor> elements = elementsOf(bound, element.set, element.offset, element.count);
  return elements.empty() ? kNull : elements[std::min<size_t>(element.index, elements.size() - 1)];
}

// The host's side of the call. `run` is given the callee's signature, view and arguments.
template <typename Run>
void handleCall(uint64_t bindings, uint64_t address, uint64_t formBits, Run run) {
  const auto& bound = *reinterpret_cast<const Bindings*>(bindings);
  auto* call = reinterpret_cast<IndirectCall*>(address);
  const auto form = std::bit_cast<Form>(formBits);
  const ImageView* view = descriptorOf(bound, call->view).view.object;
  const auto sampler =
      form.usesSampler() ? descriptorOf(bound, call->sampler).sampler : ImageDescriptor::Reference<Sampler>();
  // Nothing may unwind through the calling routine.
  try {
    if (view) {
      return run(Signature{form, call->operands, view->key, sampler.key & kSamplerKeyBits}, *view,
                 jit::Arguments{address, jit::argument(view), jit::argument(sampler.object)});
    }
  } catch (...) {
    deferFailure();
  }
  std::memset(call + 1, 0, size_t{kResults} * kVectorBytes);
}

void runProbedAccess(uint64_t bindings, uint64_t call, uint64_t form) {
  handleCall(bindings, call, form, [](const Signature& signature, const ImageView&, const jit::Arguments& arguments) {
    probe::ProbedRoutine({}, [&] { buildCallee(signature); }).runWithinCaller(arguments);
  });
}

Address hostFunctionIn(Address bindings) {
  if (probe::active()) return uint64_t{reinterpret_cast<uintptr_t>(&runProbedAccess)};
  return ir::loadInvariant<Address>(Pointer{bindings} + offsetof(Bindings, accessIndirectly));
}

// One 64-bit store, whose value folds to a constant if both halves are constants.
void storePair(Pointer to, UInt first, UInt second) {
  ir::storeAllLanes(to, ir::convert<ULong>(first) | ir::convert<ULong>(second) << uint64_t{32});
}

void storeElement(Pointer to, const DescriptorRef& descriptor) {
  storePair(to + offsetof(DescriptorLocation, set), descriptor.binding.set, descriptor.binding.layout.offset);
  storePair(to + offsetof(DescriptorLocation, count), descriptor.binding.layout.count, descriptor.index);
}

}  // namespace

Texel performIndirectly(const ImageOperation& operation, Address bindings, const DescriptorRef& view,
                        const DescriptorRef& sampler) {
  uint32_t present = 0;
  uint32_t position = 0;
  forEachOperand(operation, [&](const auto& operand) { present |= uint32_t{operand.present()} << position++; });
  const Address call =
      ir::allocate(sizeof(IndirectCall) + std::max<uint32_t>(std::popcount(present), kResults) * kVectorBytes);

  storeElement(Pointer{call} + offsetof(IndirectCall, view), view);
  if (operation.form.usesSampler()) storeElement(Pointer{call} + offsetof(IndirectCall, sampler), sampler);
  storePair(Pointer{call} + offsetof(IndirectCall, operands), present, ir::ballot(ir::activeMask()));
  uint32_t count = 0;
  forEachOperand(operation, [&](const auto& operand) {
    if (operand.present()) ir::storeAllLanes(vectorOf(call, count++), operand);
  });
  ir::call(hostFunctionIn(bindings), bindings, call, std::bit_cast<uint64_t>(operation.form));
  // A volatile load tells the caller's passes that the result depends on other threads' writes.
  const ir::Memory memory = operation.form.memory == ir::Memory::Volatile ? ir::Memory::Volatile : ir::Memory::Mutable;
  const auto result = [&](uint32_t index) { return ir::load<UInt>(vectorOf(call, index), memory); };
  return {result(0), result(1), result(2), result(3)};
}

}  // namespace swivel::texture::sampling

void swivel::texture::runIndirectAccess(uint64_t bindings, uint64_t call, uint64_t form) {
  using namespace sampling;
  handleCall(bindings, call, form,
             [](const Signature& signature, const ImageView& view, const jit::Arguments& arguments) {
               calleeFor(signature, view).run(arguments);
             });
}
