#include "shader/check/host_calls.hpp"

namespace swivel::shader::checking {
namespace {

using ir::Bool;
using ir::Pointer;
using ir::UInt;

// The body keeps the mask, and nothing is hoisted out of it.
void ifAny(Bool lanes, FunctionRef<void()> body) {
  if (spirv::Scalar(lanes).bits() != 0U) ir::ifLikely(!ir::any(lanes), [] {}, body);
}

}  // namespace

HostCalls::HostCalls(uint64_t shaderKey, ir::Address bindings, const spirv::Storage& storage)
    : shaderKey_(shaderKey),
      bindings_(bindings),
      storage_(storage),
      services_(ir::loadInvariant<ir::Address>(Pointer{bindings} + offsetof(texture::Bindings, checkServices))),
      request_(ir::allocate(sizeof(Request))) {}

void HostCalls::call(Service service) const {
  setConstant(offsetof(Request, shader), shaderKey_);
  ir::call(ir::load<ir::Address>(Pointer{services_} + offsetof(Services, serve)), bindings_, request_,
           uint64_t(service));
}

void HostCalls::setMask(size_t field, Bool lanes) const {
  ir::storeAllLanes(Pointer{request_} + field, ir::ballot(lanes & ir::activeMask()));
}

void HostCalls::report(UInt origin, UInt related, Bool lanes) const {
  const Bool fails = lanes & (origin != 0U);
  ifAny(fails, [&] {
    setLanes(offsetof(Request, origins), origin);
    setLanes(offsetof(Request, related), related);
    setMask(offsetof(Request, lanes), fails);
    call(Service::Report);
  });
}

UInt HostCalls::tagOf(Digest site, UInt what) const {
  constexpr uint32_t kGoldenRatio = 0x9e3779b1;
  const auto salt = ir::loadInvariant<UInt>(Pointer{bindings_} + offsetof(texture::Bindings, checkSalt));
  return what * kGoldenRatio + (salt ^ uint32_t(site.low));
}

Bool HostCalls::hasSeen(UInt tag) const {
  const Pointer entry{services_, (tag >> Services::kSeenShift) * 4U, offsetof(Services, seen)};
  return ir::load<UInt>(entry, ir::Memory::Mutable, isAttached()) == tag;
}

UInt HostCalls::access(Service service, Bool needy, FunctionRef<void()> prepare) const {
  const ir::Variable<UInt> origin(0U);
  ifAny(needy, [&] {
    prepare();
    call(service);
    origin.set(ir::load<UInt>(lanesOf<UInt>(offsetof(Request, origins))));
  });
  return origin.get();
}

Bool HostCalls::findWild(ir::Address address, uint32_t bytes) const {
  const ir::Variable<Bool> wild(false);
  ir::ifThen(isAttached(), [&] {
    setLanes(offsetof(Request, addresses), address);
    setConstant(offsetof(Request, site), AccessSite{.bytes = bytes});
    setMask(offsetof(Request, lanes), true);
    call(Service::FindWild);
    wild.set(ir::laneBit(ir::load<UInt>(Pointer{request_} + offsetof(Request, lanes))));
  });
  return wild.get();
}

}  // namespace swivel::shader::checking
