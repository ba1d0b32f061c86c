// Emits a checked routine's calls to the host.
#pragma once

#include <bit>

#include "shader/check/requests.hpp"
#include "shader/spirv/storage.hpp"

namespace swivel::shader::checking {

class HostCalls {
 public:
  HostCalls(uint64_t shaderKey, ir::Address bindings, const spirv::Storage& storage);

  // Whether the command has a monitor, and whether a lane's work counts: it has one, and the lane is no helper.
  ir::Bool isAttached() const { return services_ != uint64_t{0}; }
  ir::Bool counts() const { return isAttached() & !storage_.isHelper(); }

  // For the lanes that count and whose origin is not zero.
  void report(ir::UInt origin, ir::UInt related) const { report(origin, related, counts()); }
  void report(ir::UInt origin, ir::UInt related, ir::Bool lanes) const;

  // The tag of a read in this command. `what` is the part that is not known when the routine is built.
  ir::UInt tagOf(Digest site, ir::UInt what) const;
  ir::Bool hasSeen(ir::UInt tag) const;

  // These take an offset in the Request.
  template <typename V>
  void setLanes(size_t field, V value) const {
    ir::storeAllLanes(lanesOf<V>(field), value);
  }
  void setMask(size_t field, ir::Bool lanes) const;
  template <typename T>
  void setConstant(size_t field, const T& value) const {
    static_assert(std::has_unique_object_representations_v<T>);
    for (const uint64_t word : std::bit_cast<std::array<uint64_t, sizeof(T) / 8>>(value)) {
      ir::storeAllLanes(ir::Pointer{request_} + field, ir::ULong(word));
      field += sizeof word;
    }
  }

  // Calls the service if any lane is among `needy`, after `prepare` has filled in the rest of the Request. Gives the
  // resulting origins, and zero without a call.
  ir::UInt access(Service service, ir::Bool needy, FunctionRef<void()> prepare) const;
  // The lanes, helpers too, whose bytes lie in no buffer.
  ir::Bool findWild(ir::Address address, uint32_t bytes) const;

 private:
  template <typename V>
  ir::Pointer lanesOf(size_t field) const {
    return {request_, ir::laneIndex() * uint32_t{sizeof(typename V::Scalar)}, field};
  }
  void call(Service service) const;

  uint64_t shaderKey_;
  ir::Address bindings_;
  const spirv::Storage& storage_;
  ir::Address services_;
  ir::Address request_;
};

}  // namespace swivel::shader::checking
