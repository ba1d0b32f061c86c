#include "shader/compute/atomic_window.hpp"

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <span>
#include <vector>

#include "ir/ops.hpp"
#include "ir/step.hpp"
#include "shader/compute/routine.hpp"

namespace swivel::shader::compute {
namespace {

using namespace ir;

constexpr uint32_t kWordBytes = sizeof(uint32_t);
// Every other access must be checked against the window. With more than this many, that costs more than it saves.
constexpr size_t kMaxCheckedRuns = 16;

uint32_t identityOf(AtomicOp op) {
  switch (op) {
    case AtomicOp::MinS: return INT32_MAX;
    case AtomicOp::MaxS: return uint32_t(INT32_MIN);
    case AtomicOp::MinU:
    case AtomicOp::And: return UINT32_MAX;
    default: return 0;
  }
}

bool isSharedAtomic(const Instruction& in) { return in.op == Op::Atomic && (in.flags & kUnshared) == 0; }

// Whether it could see that an atomic is late, or make another thread wait for one.
bool needsAtomicsAtOnce(const Instruction& in) {
  return in.op == Op::Call || ordersThreads(in) || isLoadOf(in, Memory::Volatile) ||
         (isSharedAtomic(in) && in.bytes != kWordBytes);
}

// Neighbouring accesses that differ only in their displacement. They are checked as one, so that they still combine.
struct Run {
  Id first;
  int64_t start;
  int64_t end;
};

// The loads and stores that may reach the words of an atomic.
std::vector<Run> findRuns(std::span<const Instruction> code) {
  std::vector<Run> runs;
  bool isOpen = false;
  for (Id id = 0; id < code.size(); ++id) {
    const Instruction& in = code[id];
    isOpen &= !isControl(in.op) && in.op != Op::Atomic;
    if ((in.op != Op::Load && in.op != Op::Store) || isPure(in)) continue;
    const Instruction& base = code[in.operands[kBase]];
    if (base.op == Op::Frame || (base.op == Op::Parameter && base.immediate == kWorkgroupMemory)) continue;
    const auto start = int64_t(in.immediate);
    if (!isOpen || !std::equal(&in.operands[kBase], &in.operands[kGuard], &code[runs.back().first].operands[kBase]))
      runs.push_back({id, start, start});
    runs.back().start = std::min(runs.back().start, start);
    runs.back().end = std::max(runs.back().end, start + in.bytes);
    isOpen = true;
  }
  return runs;
}

Program programOf(FunctionRef<void()> build) {
  Builder builder;
  build();
  return builder.finish();
}

}  // namespace

class AtomicWindow::Rewriter {
 public:
  explicit Rewriter(Address window) : window_{window} {}

  Id atomic(const Instruction& in) const {
    const Pointer at = pointerOf(in);
    const Bool guard = Bool::fromId(in.operands[kGuard]);
    const UInt value = UInt::fromId(in.operands[kStored]);
    const auto op = AtomicOp(in.flags);
    // With both terms below 2^31 in size, their sum cannot wrap into the window.
    const Address distance = at.base + at.displacement - start();
    const Bool isNear = (distance + (uint64_t{1} << 31) <= uint64_t{UINT32_MAX}) & (at.offset <= uint32_t{INT32_MAX});
    const Bool hits = isNear & (convert<UInt>(distance) + at.offset < bytes());
    const Pointer own{window_.base, lowBitsOf(at) % kMaxBytes, offsetof(AtomicWindow, operands_)};
    ifThen(guard & hits, [&] { ir::atomic(op, own, value, true, {}, false); });
    ifThen(guard & !hits, [&] {
      ir::atomic(op, at, value);
      const Address address = at.base + convert<Address>(at.offset) + at.displacement;
      const UInt lane = UInt::of(Op::HighestBit, ballot(activeMask()));
      callMember(offsetof(AtomicWindow, cover_), shuffle(address, lane), uint64_t(op));
    });
    return UInt(0U).id();
  }

  // Only the low bits are compared, in every lane: a needless closing changes no result.
  void closeIfReachedBy(const Instruction& first, const Run& run) const {
    Pointer last = pointerOf(first);
    last.displacement = uint64_t(run.end - 1);
    const auto extent = uint32_t(std::min<int64_t>(run.end - 1 - run.start, UINT32_MAX - kMaxBytes));
    const Bool overlaps = lowBitsOf(last) - convert<UInt>(start()) < bytes() + extent;
    ifThen(ballot(overlaps) != 0U, [&] { callMember(offsetof(AtomicWindow, close_), uint64_t{0}, uint64_t{0}); });
  }

 private:
  static Pointer pointerOf(const Instruction& access) {
    return {Address::fromId(access.operands[kBase]), UInt::fromId(access.operands[kOffset]), access.immediate};
  }
  static UInt lowBitsOf(const Pointer& at) { return convert<UInt>(at.base + at.displacement) + at.offset; }
  Address start() const { return load<Address>(window_ + offsetof(AtomicWindow, start_)); }
  UInt bytes() const { return load<UInt>(window_ + offsetof(AtomicWindow, bytes_)); }
  void callMember(size_t function, ULong a, ULong b) const {
    call(load<Address>(window_ + function), window_.base, a, b);
  }

  Pointer window_;
};

AtomicWindow::AtomicWindow()
    : cover_([](uint64_t window, uint64_t address, uint64_t op) {
        reinterpret_cast<AtomicWindow*>(window)->cover(address, AtomicOp(op));
      }),
      close_([](uint64_t window, uint64_t, uint64_t) { reinterpret_cast<AtomicWindow*>(window)->close(); }) {}

void AtomicWindow::cover(uint64_t address, AtomicOp op) {
  if (closed_) return;
  if (bytes_ == 0) start_ = address;
  const uint64_t end = start_ + bytes_;
  const uint64_t newStart = std::min(start_, address);
  const uint64_t newEnd = std::max(end, address + kWordBytes);
  if (newEnd - newStart > kMaxBytes) return;
  for (uint64_t word = newStart; word < start_; word += kWordBytes) operandFor(word) = identityOf(op);
  for (uint64_t word = end; word < newEnd; word += kWordBytes) operandFor(word) = identityOf(op);
  start_ = newStart;
  bytes_ = uint32_t(newEnd - newStart);
  op_ = op;
}

void AtomicWindow::close() {
  const Handler apply = findHandler({Op::Atomic, Type::I32, Type::I64, kWordBytes, uint8_t(op_)});
  alignas(kRegisterBytes) std::byte registers[kLoneStepBytes] = {};
  const auto set = [&](MemoryOperand operand, uint32_t lane, auto value) {
    std::memcpy(registers + loneOperandOffset(operand) + lane * sizeof value, &value, sizeof value);
  };
  for (uint32_t first = 0; first < bytes_; first += kRegisterBytes) {
    for (uint32_t lane = 0; lane < kLanes; ++lane) {
      const uint64_t word = start_ + first + lane * kWordBytes;
      const uint32_t operand = word < start_ + bytes_ ? operandFor(word) : identityOf(op_);
      set(kBase, lane, word);
      // Words that no atomic reached may not even be mapped.
      set(kGuard, lane, operand != identityOf(op_) ? ~0U : 0U);
      set(kStored, lane, operand);
    }
    runLoneStep(apply, 0, registers);
  }
  start_ = 0;
  bytes_ = 0;
  closed_ = true;
}

void AtomicWindow::emitThrough(Address window, FunctionRef<void()> build) {
  const Program program = programOf(build);
  std::vector<Run> runs = findRuns(program.instructions);
  const bool combines =
      runs.size() <= kMaxCheckedRuns && std::ranges::none_of(program.instructions, needsAtomicsAtOnce);
  if (!combines) runs.clear();

  Builder& out = Builder::current();
  out.nameShader(program.shader);
  out.allocate(program.frameBytes);
  for (const Type type : program.variables) out.addVariable(type);
  const Rewriter rewriter(window);
  std::vector<Id> mapped;
  auto run = runs.begin();
  for (const Instruction& original : program.instructions) {
    const Instruction in = renumbered(original, mapped);
    if (run != runs.end() && run->first == mapped.size()) rewriter.closeIfReachedBy(in, *run++);
    mapped.push_back(combines && isSharedAtomic(in) ? rewriter.atomic(in) : out.emitUnchecked(in));
  }
}

}  // namespace swivel::shader::compute
