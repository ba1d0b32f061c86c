// Image instructions on descriptors that a routine was not specialised for.
#include <cstring>

#include "base/deferred_failure.hpp"
#include "shader/exec/routine.hpp"
#include "shader/probe/probe.hpp"
#include "shader/sampling/operation.hpp"

namespace swivel::shader::sampling {
namespace {

using ir::Address;
using ir::Pointer;
using ir::UInt;
using ir::ULong;

constexpr uint32_t kVectorBytes = ir::kLanes * sizeof(uint32_t);
constexpr uint32_t kResultBytes = std::tuple_size_v<Texel> * kVectorBytes;

// Everything that the callee is specialised on.
struct Signature {
  Form form;
  // Bit i says whether the i-th operand is present.
  uint64_t operands = 0;
  uint64_t viewKey = 0;
  uint64_t samplerKey = 0;

  bool operator==(const Signature& other) const { return std::memcmp(this, &other, sizeof other) == 0; }
};

struct Call {
  Signature signature;
  const ImageView* view;
  const Sampler* sampler;
  uint32_t activeLanes;
};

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

Pointer vectorAt(Address base, uint32_t index) { return {base, ir::laneIndex() * 4U, uint64_t{index} * kVectorBytes}; }

void buildCallee(const Signature& signature) {
  const Pointer call{ir::parameter(0)};
  Operation operation{.form = signature.form};
  uint32_t position = 0;
  uint32_t count = 0;
  forEachOperand(operation, [&]<typename V>(V& operand) {
    if ((signature.operands >> position++ & 1) != 0) operand = ir::load<V>(vectorAt(ir::parameter(1), count++));
  });
  const BoundView view{
      {std::bit_cast<ViewKey>(signature.viewKey), ir::loadInvariant<Address>(call + offsetof(Call, view))}};
  const BoundSampler sampler{std::bit_cast<SamplerKey>(signature.samplerKey),
                             ir::loadInvariant<Address>(call + offsetof(Call, sampler))};
  ir::ifThen(ir::laneBit(ir::loadInvariant<UInt>(call + offsetof(Call, activeLanes))), [&] {
    const Texel results = perform(operation, view, sampler);
    for (uint32_t index = 0; index < results.size(); ++index)
      ir::store(vectorAt(ir::parameter(2), index), results[index]);
  });
}

// The process-wide cache takes a lock, so each thread remembers the routines that it called last.
const Routine& calleeFor(const Signature& signature) {
  struct Entry {
    Signature signature;
    RoutinePtr routine;
  };
  constexpr uint32_t kIndexBits = 6;
  thread_local std::array<Entry, size_t{1} << kIndexBits> recent;

  uint64_t hash = 0;
  for (const uint64_t word : std::bit_cast<std::array<uint64_t, 4>>(signature))
    hash = (std::rotl(hash, 29) ^ word) * 0x9e3779b97f4a7c15;
  Entry& entry = recent[hash >> (64 - kIndexBits)];
  if (!entry.routine || entry.signature != signature) {
    static constexpr char kName[] = "image-access";
    entry = {signature, findRoutine(digestOf(signature, digestOf(kName)), kName, [&] { buildCallee(signature); })};
  }
  return *entry.routine;
}

void runProbedAccess(uint64_t call, uint64_t operands, uint64_t results) {
  const Signature& signature = reinterpret_cast<const Call*>(call)->signature;
  probe::ProbedRoutine({}, [&] { buildCallee(signature); }).runWithinCaller({call, operands, results});
}

Address hostFunctionFor(Address view) {
  if (probe::active()) return uint64_t{reinterpret_cast<uintptr_t>(&runProbedAccess)};
  return ir::load<Address>(Pointer{view} + offsetof(ImageView, accessIndirectly));
}

}  // namespace

void runIndirectAccess(uint64_t call, uint64_t operands, uint64_t results) {
  // Nothing may unwind through the calling routine.
  try {
    calleeFor(reinterpret_cast<const Call*>(call)->signature).run({call, operands, results});
  } catch (...) {
    deferFailure();
    std::memset(reinterpret_cast<void*>(results), 0, kResultBytes);
  }
}

Texel performIndirectly(const Operation& operation, Address viewDescriptor, Address samplerDescriptor) {
  uint64_t present = 0;
  uint32_t position = 0;
  forEachOperand(operation, [&](const auto& operand) { present |= uint64_t{operand.present()} << position++; });
  const Pointer call{ir::allocate(sizeof(Call))};
  const Address operands = ir::allocate((std::popcount(present) + 1) * kVectorBytes);
  const Address results = ir::allocate(kResultBytes);

  const auto reference = [](Address descriptor, size_t offset) {
    return ir::loadInvariant<ULong>(Pointer{descriptor} + offset);
  };
  const Address view = reference(viewDescriptor, offsetof(ImageDescriptor, view.object));
  const Variables<UInt, 4> texel({0U, 0U, 0U, 0U});
  ir::ifThen(view != uint64_t{0}, [&] {
    ir::store(call + offsetof(Call, signature.form), ULong(std::bit_cast<uint64_t>(operation.form)));
    ir::store(call + offsetof(Call, signature.operands), ULong(present));
    ir::store(call + offsetof(Call, signature.viewKey), reference(viewDescriptor, offsetof(ImageDescriptor, view.key)));
    ir::store(call + offsetof(Call, signature.samplerKey),
              operation.form.usesSampler()
                  ? reference(samplerDescriptor, offsetof(ImageDescriptor, sampler.key)) & kSamplerKeyBits
                  : uint64_t{0});
    ir::store(call + offsetof(Call, view), view);
    ir::store(call + offsetof(Call, sampler), reference(samplerDescriptor, offsetof(ImageDescriptor, sampler.object)));
    ir::store(call + offsetof(Call, activeLanes), ir::ballot(ir::activeMask()));
    uint32_t count = 0;
    forEachOperand(operation, [&](const auto& operand) {
      if (operand.present()) ir::store(vectorAt(operands, count++), operand);
    });
    ir::call(hostFunctionFor(view), call.base, operands, results);
    const auto result = [&](uint32_t index) { return ir::load<UInt>(vectorAt(results, index)); };
    texel.set({result(0), result(1), result(2), result(3)});
  });
  return texel.get();
}

}  // namespace swivel::shader::sampling
