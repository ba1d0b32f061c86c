// Commuting atomics are combined in memory of the thread's own, so that threads do not compete for cache lines.
#pragma once

#include <array>
#include <cstdint>

#include "base/function_ref.hpp"
#include "ir/values.hpp"

namespace swivel::shader::compute {

// What one thread has yet to apply to a range of words. The range grows to cover the atomics that miss it.
class AtomicWindow {
 public:
  // Leaves the operands uninitialised.
  AtomicWindow();
  ~AtomicWindow() { close(); }
  AtomicWindow(const AtomicWindow&) = delete;
  AtomicWindow& operator=(const AtomicWindow&) = delete;

  // Emits what `build` does, whose atomics must commute and have unused results. Where it is safe and likely to pay,
  // they go through the window at that address.
  static void emitThrough(ir::Address window, FunctionRef<void()> build);

 private:
  class Rewriter;
  static constexpr uint32_t kMaxBytes = 64 << 10;

  void cover(uint64_t address, ir::AtomicOp op);
  // Applies the operands. From then on, atomics go straight to memory.
  void close();
  uint32_t& operandFor(uint64_t address) { return operands_[address % kMaxBytes / sizeof(uint32_t)]; }

  // Routines hold no host addresses, so they find these two here.
  ir::HostFunction cover_;
  ir::HostFunction close_;
  uint64_t start_ = 0;
  uint32_t bytes_ = 0;
  ir::AtomicOp op_ = ir::AtomicOp::Add;
  bool closed_ = false;
  // A ring, indexed by the low bits of an address.
  std::array<uint32_t, kMaxBytes / sizeof(uint32_t)> operands_;
};

}  // namespace swivel::shader::compute
