#include "shader/check/workgroup_memory.hpp"

#include "shader/spirv/memory_place.hpp"
#include "shader/subgroup_size.hpp"

namespace swivel::shader::checking {
namespace {

using ir::Bool;
using ir::UInt;
using spirv::Place;
using spirv::Scalars;
using spirv::ScalarSpan;
using spirv::Site;
using Plan = WorkgroupPlan;

// The record of an access, from the lowest bit: invocation, atomic, access number, subgroup epoch, epoch. Zero is none.
constexpr uint32_t kInvocationBits = 1023;
constexpr uint32_t kAtomic = 1U << 10;
constexpr uint32_t kNumberShift = 11;
constexpr uint32_t kSubgroupEpochShift = 18;
constexpr uint32_t kLastSubgroupEpoch = 7;
constexpr uint32_t kEpochShift = 21;
constexpr uint32_t kLastEpoch = 2047;

Bool differs(spirv::Scalar a, spirv::Scalar b) { return !isEqual(toBits(a), toBits(b)); }

}  // namespace

// One instruction's access. Stored origins are one more than they are, so that zero is memory that was never written.
class WorkgroupMemory::Access {
 public:
  Access(const WorkgroupMemory& memory, const Place& place, Site site, bool atomic)
      : memory_(memory),
        plan_(memory.plan_),
        place_(place),
        site_(site),
        range_(place.range()),
        inRange_(range_.canAccess(extentOf(place.type(), place.matrixLayout()))),
        record_((memory.epoch_.get() << kEpochShift | memory.subgroupEpoch_.get() << kSubgroupEpochShift |
                 memory.invocation_) |
                (plan_.numberOf(site) << kNumberShift | (atomic ? kAtomic : 0))),
        atomic_(atomic) {}

  UInt record() const { return record_; }

  // Visits each granule, with the number of its scalar.
  void forEachGranule(FunctionRef<void(size_t)> visit) {
    size_t scalar = 0;
    forEachScalar(place_.type(), place_.matrixLayout(), 0, [&](const spirv::Type& leaf, uint64_t offset) {
      for (offset_ = offset; offset_ < offset + leaf.bytes; offset_ += plan_.granuleBytes) visit(scalar);
      ++scalar;
    });
  }

  UInt load(Plan::Plane plane) const { return ir::load<UInt>(at(plane), ir::Memory::Mutable, inRange_); }
  void store(Plan::Plane plane, UInt word, Bool where = true) const { ir::store(at(plane), word, inRange_ & where); }

  UInt loadOrigin() const {
    const UInt stored = load(Plan::kOrigins);
    const uint32_t unwritten = plan_.startsDefined ? 0 : originOf(Cause::UninitialisedWorkgroup, site_) | kOnlyCopied;
    return select(stored == 0U, UInt(unwritten), stored - 1U);
  }

  Bool racesWith(UInt other) const {
    const UInt difference = other ^ record_;
    Bool races = (difference < 1U << kEpochShift) & ((difference & kInvocationBits) != 0U);
    if (atomic_) races = races & ((difference & kAtomic) != 0U);
    if (!plan_.hasSubgroupBarriers) return races;
    const Bool ordered =
        (difference >= 1U << kSubgroupEpochShift) | (memory_.subgroupEpoch_.get() == kLastSubgroupEpoch);
    return races & !(ordered & ((difference & kInvocationBits) < subgroupSize()));
  }

  void note(UInt other, Bool races) { rival_ = select(races, other, rival_); }
  void check(Plan::Plane plane, Bool matters = true) { note(load(plane), racesWith(load(plane)) & matters); }

  void reportRace() const {
    const Bool raced = (rival_ != 0U) & inRange_ & (memory_.epoch_.get() < kLastEpoch);
    memory_.host_.report(originOf(Cause::WorkgroupRace, site_), rival_ >> kNumberShift & Plan::kLastAccess,
                         raced & memory_.host_.counts());
  }

 private:
  ir::Pointer at(Plan::Plane plane) const {
    const uint32_t scale = sizeof(uint32_t) / plan_.granuleBytes;
    const ir::Pointer& start = range_.start;
    return {start.base, start.offset * scale, (start.displacement + offset_) * scale + plan_.offsetOf(plane)};
  }

  const WorkgroupMemory& memory_;
  const Plan& plan_;
  const Place& place_;
  Site site_;
  spirv::BoundedRange range_;
  Bool inRange_;
  UInt record_;
  bool atomic_;
  // Of the granule being visited.
  uint64_t offset_ = 0;
  // The record of an access that races with this one.
  UInt rival_ = 0U;
};

WorkgroupMemory::WorkgroupMemory(const Plan& plan, const HostCalls& host, StageInterface& stage)
    : plan_(plan), host_(host), invocation_(stage.builtIn(spv::BuiltInLocalInvocationIndex, 0)) {}

void WorkgroupMemory::passBarrier(bool ofSubgroup) const {
  if (!ofSubgroup) epoch_.set(min(epoch_.get() + 1U, kLastEpoch));
  if (plan_.hasSubgroupBarriers)
    subgroupEpoch_.set(ofSubgroup ? min(subgroupEpoch_.get() + 1U, kLastSubgroupEpoch) : 0U);
}

Shadows WorkgroupMemory::read(const Place& place, Site site, bool atomic) const {
  Access access(*this, place, site, atomic);
  Shadows shadows(place.type().scalarCount);
  access.forEachGranule([&](size_t scalar) {
    shadows[scalar].origin = max(shadows[scalar].origin, access.loadOrigin());
    if (plan_.mayRace(site)) access.check(Plan::kWriters);
  });
  if (plan_.mayRace(site)) access.forEachGranule([&](size_t) { access.store(Plan::kReaders, access.record()); });
  access.reportRace();
  return shadows;
}

void WorkgroupMemory::write(const Place& place, Site site, ScalarSpan value, const Shadows& shadows) const {
  Access access(*this, place, site, false);
  const Scalars old = place.load();
  access.forEachGranule([&](size_t scalar) {
    if (plan_.mayRace(site)) {
      const Bool changes = differs(old[scalar], value[scalar]) | (access.loadOrigin() >= kLeastUndefined);
      const Bool agrees = access.racesWith(access.load(Plan::kWriters));
      access.check(Plan::kWriters, changes);
      access.check(Plan::kReaders, changes);
      // Invocations that write the same value may each read it back.
      access.store(Plan::kWriters, select(changes, access.record(), UInt(0U)), changes | agrees);
    }
    access.store(Plan::kOrigins, shadows[scalar].origin + 1U);
  });
  access.reportRace();
}

void WorkgroupMemory::finishWrite(const Place& place, Site site, ScalarSpan value) const {
  if (!plan_.mayRace(site)) return;
  Access access(*this, place, site, false);
  const Scalars stored = place.load();
  access.forEachGranule([&](size_t scalar) {
    const Bool lost = differs(stored[scalar], value[scalar]);
    access.note(access.record(), lost);
    access.store(Plan::kWriters, 0U, access.racesWith(access.load(Plan::kWriters)) & !lost);
  });
  access.reportRace();
}

UInt WorkgroupMemory::modify(const Place& place, Site site, UInt operand, bool replaces) const {
  Access access(*this, place, site, true);
  UInt old = 0U;
  access.forEachGranule([&](size_t) {
    old = max(old, access.loadOrigin());
    if (plan_.mayRace(site)) {
      access.check(Plan::kWriters);
      access.check(Plan::kReaders);
      access.store(Plan::kWriters, access.record());
    }
    access.store(Plan::kOrigins, (replaces ? operand : max(old & ~kOnlyCopied, operand)) + 1U);
  });
  access.reportRace();
  return old;
}

}  // namespace swivel::shader::checking
