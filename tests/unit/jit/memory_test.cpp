// Loads and stores of every shape, in memory that ends at unmapped pages.
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <numeric>
#include <thread>
#include <utility>

#include "ir/quads.hpp"
#include "support.hpp"

namespace swivel::ir {
namespace {

constexpr size_t kPage = 4096;
const size_t kSystemPage = sysconf(_SC_PAGESIZE);

// The end of one page of the system, between two that fault.
class FencedPage {
 public:
  FencedPage()
      : mapping_(static_cast<uint8_t*>(mmap(nullptr, 3 * kSystemPage, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0))) {
    mprotect(mapping_ + kSystemPage, kSystemPage, PROT_READ | PROT_WRITE);
  }
  ~FencedPage() { munmap(mapping_, 3 * kSystemPage); }
  uint8_t* data() const { return mapping_ + 2 * kSystemPage - kPage; }

 private:
  uint8_t* mapping_;
};

enum class Shape : uint8_t { Uniform, Contiguous, Pairs, Quads, Strided, Indexed, Scattered };
enum class Guard : uint8_t { None, Uniform, Varying };

// The same fields of one record a lane. The last record ends with the page.
struct Accesses {
  Shape shape;
  Guard guard;
  uint8_t bytes;
  std::vector<uint32_t> fields;
  uint32_t stride = 0;
  std::array<uint32_t, kLanes> offsets{};

  Accesses(Shape shape, Guard guard, uint8_t bytes, std::mt19937& random) : shape(shape), guard(guard), bytes(bytes) {
    const uint32_t slots = shape == Shape::Contiguous ? 1
                           : shape == Shape::Pairs    ? 2
                           : shape == Shape::Quads    ? 4
                                                      : 1 + random() % (bytes == 4 ? 20 : 5);
    const bool holes = shape >= Shape::Strided && random() % 2;
    for (uint32_t slot = 0; slot < slots; ++slot)
      if (slot == slots - 1 || !holes || random() % 3 != 0) fields.push_back(slot * bytes);
    std::shuffle(fields.begin(), fields.end(), random);
    if (shape != Shape::Uniform) stride = slots * bytes;
    for (uint32_t lane = 0; lane < kLanes; ++lane) offsets[lane] = kPage - slots * bytes - (15 - lane) * stride;
    if (shape >= Shape::Indexed) std::shuffle(offsets.begin(), offsets.end(), random);
  }

  // The parameters are the page, the offsets, a value for each field and lane, and a bit for each lane that takes part.
  void build(bool stores) const {
    const UInt lanes = convert<UInt>(parameter(3));
    const Bool takesPart = guard == Guard::None ? Bool(true) : guard == Guard::Uniform ? lanes != 0U : laneBit(lanes);
    const UInt offset = shape >= Shape::Indexed ? loadInvariant<UInt>({parameter(1), laneIndex() * 4U})
                                                : loadInvariant<UInt>({parameter(1)}) + laneIndex() * stride;
    const Pointer record =
        shape == Shape::Scattered ? Pointer{parameter(0) + convert<ULong>(offset)} : Pointer{parameter(0), offset};
    const auto own = [&](size_t field) { return Pointer{parameter(2), laneIndex() * 8U, field * kLanes * 8}; };
    std::vector<ULong> values;
    for (size_t i = 0; i < fields.size(); ++i) {
      const Pointer at = record + size_t{fields[i]};
      values.push_back(stores       ? load<ULong>(own(i))
                       : bytes == 8 ? load<ULong>(at, Memory::Mutable, takesPart)
                                    : convert<ULong>(load<UInt>(at, Memory::Mutable, takesPart, bytes)));
    }
    for (size_t i = 0; i < fields.size(); ++i)
      stores ? store(record + size_t{fields[i]}, values[i], takesPart, bytes) : store(own(i), values[i]);
  }
};

void check(const Accesses& accesses, bool stores, const jit::Routine& routine, uint32_t lanes, std::mt19937& random) {
  const FencedPage page;
  std::generate_n(page.data(), kPage, std::ref(random));
  std::vector<uint64_t> values(accesses.fields.size() * kLanes);
  for (uint64_t& value : values) value = uint64_t{random()} << 32 | random();
  std::vector<uint8_t> expectedPage(page.data(), page.data() + kPage);
  std::vector<uint64_t> expectedValues = values;
  std::array<uint32_t, kLanes> offsets = accesses.offsets;
  for (size_t i = 0; i < values.size(); ++i) {
    const size_t lane = i % kLanes;
    uint8_t* place = &expectedPage[accesses.offsets[lane] + accesses.fields[i / kLanes]];
    if (!stores) expectedValues[i] = 0;
    if (lanes >> lane & 1) {
      stores ? std::memcpy(place, &values[i], accesses.bytes) : std::memcpy(&expectedValues[i], place, accesses.bytes);
    } else if (accesses.shape >= Shape::Indexed || lanes == 0) {
      offsets[lane] = kPage;
    }
  }
  routine.run({argument(page.data()), argument(offsets.data()), argument(values.data()), lanes});
  EXPECT_EQ(values, expectedValues);
  EXPECT_EQ(std::memcmp(page.data(), expectedPage.data(), kPage), 0);
}

void checkEveryShape(bool stores) {
  std::mt19937 random(3);
  for (const Shape shape : {Shape::Uniform, Shape::Contiguous, Shape::Pairs, Shape::Quads, Shape::Strided,
                            Shape::Indexed, Shape::Scattered}) {
    for (const Guard guard : {Guard::None, Guard::Uniform, Guard::Varying}) {
      for (const uint8_t bytes : {1, 2, 4, 4, 4, 8}) {
        SCOPED_TRACE(testing::Message() << "shape " << int(shape) << " guard " << int(guard) << " bytes "
                                        << int(bytes));
        const Accesses accesses(shape, guard, bytes, random);
        for (const Tier tier : kTiers) {
          const jit::RoutinePtr routine = routineOf(programOf([&] { accesses.build(stores); }), tier);
          check(accesses, stores, *routine, kAllLanes, random);
          if (guard >= Guard::Uniform) check(accesses, stores, *routine, 0, random);
          if (guard == Guard::Varying) check(accesses, stores, *routine, random() & kAllLanes, random);
        }
        if (testing::Test::HasFailure()) return;
      }
    }
  }
}

TEST(Memory, QuadsThatShareAnOffsetLoadTheSameRecord) {
  const FencedPage page;
  std::vector<uint32_t> words(kPage / 4);
  std::ranges::generate(words, std::mt19937(5));
  std::memcpy(page.data(), words.data(), kPage);
  for (const uint32_t count : {1, 2, 3, 4, 7, 8, 14}) {
    // The first record ends with the page. The other lanes of each quad point past it.
    std::array<uint32_t, kLanes> offsets;
    std::vector<uint32_t> expected(size_t{count} * kLanes);
    for (uint32_t lane = 0; lane < kLanes; ++lane) {
      const uint32_t record = kPage / 4 - count - lane / 4 * 37;
      offsets[lane] = lane % 4 == 0 ? 4 * record : kPage;
      for (uint32_t word = 0; word < count; ++word) expected[word * kLanes + lane] = words[record + word];
    }
    const Program program = programOf([&] {
      const Pointer record{parameter(0), firstOfQuad(loadInvariant<UInt>({parameter(1), laneIndex() * 4U}))};
      for (size_t word = 0; word < count; ++word)
        store({parameter(2), laneIndex() * 4U, word * 4 * kLanes}, loadInvariant<UInt>(record + 4 * word));
    });
    for (const Tier tier : kTiers) {
      std::vector<uint32_t> loaded(expected.size());
      routineOf(program, tier)->run({argument(page.data()), argument(offsets.data()), argument(loaded.data())});
      EXPECT_EQ(loaded, expected) << count << " words";
    }
  }
}

// All lanes have `common`, except that one may have `odd`. Lane 16 is none.
Lanes<uint32_t> allBut(uint32_t lane, uint32_t odd, uint32_t common) {
  Lanes<uint32_t> values;
  for (uint32_t i = 0; i < kLanes; ++i) values[i] = i == lane ? odd : common;
  return values;
}

void checkSharedRecord(const jit::Routine& routine, uint32_t count, const FencedPage& page) {
  // The common record ends with the page. An offset past that is guarded off.
  const uint32_t last = kPage - 4 * count;
  for (const uint32_t lane : {0, 7, 15, 16}) {
    for (const auto& [odd, common] : {std::pair(8U, last), {last + 4, last}, {last, last + 4}}) {
      const Lanes<uint32_t> offsets = allBut(lane, odd, common);
      std::vector<uint32_t> loaded(size_t{count} * kLanes, 1);
      std::vector<uint32_t> expected(loaded.size());
      for (size_t i = 0; i < expected.size(); ++i)
        if (offsets[i % kLanes] <= last)
          std::memcpy(&expected[i], page.data() + offsets[i % kLanes] + i / kLanes * 4, 4);
      routine.run({argument(page.data()), argument(offsets.data()), argument(loaded.data())});
      EXPECT_EQ(loaded, expected) << count << " words, lane " << lane << " at " << odd;
    }
  }
}

TEST(Memory, LanesLoadTheirRecordsWhetherOrNotTheyShareOne) {
  const FencedPage page;
  std::generate_n(page.data(), kPage, std::mt19937(6));
  for (const uint32_t count : {2, 3, 5, 6, 8, 13}) {
    const Program program = programOf([&] {
      const UInt offset = loadInvariant<UInt>({parameter(1), laneIndex() * 4U});
      std::vector<UInt> words;
      for (size_t word = 0; word < count; ++word)
        words.push_back(
            load<UInt>({parameter(0), offset, 4 * word}, Memory::Mutable, offset <= uint32_t(kPage - 4 * count)));
      for (size_t word = 0; word < count; ++word)
        store({parameter(2), laneIndex() * 4U, word * 4 * kLanes}, words[word]);
    });
    for (const Tier tier : kTiers) checkSharedRecord(*routineOf(program, tier), count, page);
  }
}

constexpr uint32_t kElements = 4;
using LocalArray = std::array<Lanes<uint32_t>, kElements + 1>;

// Copies a LocalArray into the frame, exchanges its last vector with the indexed elements of some lanes, and copies it
// back. The parameters are the array, the indices, and a bit for each lane that takes part.
void buildExchange() {
  constexpr uint32_t kPitch = 4 * kLanes;
  const Pointer outside{parameter(0), laneIndex() * 4U};
  const Pointer local{allocate(kElements * kPitch), laneIndex() * 4U};
  for (size_t i = 0; i < kElements; ++i) store(local + i * kPitch, load<UInt>(outside + i * kPitch));
  const UInt index = loadInvariant<UInt>({parameter(1), laneIndex() * 4U});
  const Bool guard = laneBit(convert<UInt>(parameter(2))) & (index < kElements);
  const Pointer last = outside + size_t{kElements} * kPitch;
  const UInt old = load<UInt>(local + index * kPitch, Memory::Mutable, guard);
  store(local + index * kPitch, load<UInt>(last), guard);
  store(last, old);
  for (size_t i = 0; i < kElements; ++i) store(outside + i * kPitch, load<UInt>(local + i * kPitch));
}

void checkExchange(const jit::Routine& routine, const Lanes<uint32_t>& indices, uint32_t lanes, std::mt19937& random) {
  LocalArray array;
  for (Lanes<uint32_t>& element : array) std::ranges::generate(element, std::ref(random));
  LocalArray expected = array;
  for (uint32_t lane = 0; lane < kLanes; ++lane) {
    uint32_t& last = expected[kElements][lane];
    const bool takesPart = (lanes >> lane & 1) != 0 && indices[lane] < kElements;
    last = takesPart ? std::exchange(expected[indices[lane]][lane], last) : 0;
  }
  routine.run({argument(array.data()), argument(indices.data()), lanes});
  EXPECT_EQ(array, expected) << testing::PrintToString(indices) << " in lanes " << lanes;
}

TEST(Memory, LanesReachTheirElementsOfALocalArrayWhetherOrNotTheyShareAnIndex) {
  std::mt19937 random(7);
  for (const Tier tier : kTiers) {
    const jit::RoutinePtr routine = routineOf(programOf([] { buildExchange(); }), tier);
    // The last two are far out of bounds, and one of them wraps to an offset of zero.
    for (const uint32_t common : {0U, kElements - 1, kElements, ~0U, 1U << 26})
      for (const uint32_t lane : {0, 7, 15, 16})
        for (const uint32_t lanes : {0U, 0x5a3cU, uint32_t{kAllLanes}})
          checkExchange(*routine, allBut(lane, 1, common), lanes, random);
  }
}

TEST(Memory, LoadsReadOnlyWhatTheGuardAllows) { checkEveryShape(false); }
TEST(Memory, StoresWriteOnlyWhatTheGuardAllows) { checkEveryShape(true); }

TEST(Memory, AnOffsetMayWrapInLanesThatAreGuardedOff) {
  const Program program = programOf([] {
    const UInt index = convert<UInt>(parameter(2)) + laneIndex() - 3U;
    store({parameter(1), laneIndex() * 4U}, load<UInt>({parameter(0), index * 4U}, Memory::Mutable, index < 100U));
  });
  const FencedPage page;
  std::iota(reinterpret_cast<uint32_t*>(page.data()), reinterpret_cast<uint32_t*>(page.data() + kPage), 1);
  for (const Tier tier : kTiers) {
    std::array<uint32_t, kLanes> out{};
    routineOf(program, tier)->run({argument(page.data()), argument(out.data()), 0});
    for (uint32_t lane = 0; lane < kLanes; ++lane) EXPECT_EQ(out[lane], lane < 3 ? 0 : lane - 2);
  }
}

template <typename T>
T atomicModel(AtomicOp op, T old, T value, T comparator) {
  using S = std::make_signed_t<T>;
  const T results[] = {old + value,
                       T(std::min(S(old), S(value))),
                       std::min(old, value),
                       T(std::max(S(old), S(value))),
                       std::max(old, value),
                       old & value,
                       old | value,
                       old ^ value,
                       value,
                       old == comparator ? value : old};
  return results[size_t(op)];
}

template <typename T>
void checkAtomic(AtomicOp op, Tier tier, bool shared) {
  using V = Value<T>;
  std::array<T, kLanes> values{};
  std::generate(values.begin(), values.end(), std::mt19937_64(4));
  T target = 5;
  T expected = target;
  std::array<T, kLanes> expectedOld = values;
  for (uint32_t lane = 2; lane < kLanes; ++lane) {
    expectedOld[lane] = lane == 9 ? 0 : expected;
    if (lane != 9) expected = atomicModel<T>(op, expected, values[lane], lane);
  }
  const Program program = programOf([&] {
    const Pointer own{parameter(1), laneIndex() * uint32_t{sizeof(T)}};
    ifThen(laneIndex() >= 2U, [&] {
      store(own, atomic(op, {parameter(0)}, load<V>(own), laneIndex() != 9U, convert<V>(laneIndex()), shared));
    });
  });
  routineOf(program, tier)->run({argument(&target), argument(values.data())});
  EXPECT_EQ(target, expected) << int(op);
  EXPECT_EQ(values, expectedOld) << int(op);
}

TEST(Memory, AtomicsLoseNothingBetweenThreads) {
  const Program program = programOf([] {
    repeat(20'000U, [](UInt) { atomic(AtomicOp::Add, {parameter(0), laneIndex() / 3U % 2U * 4U}, UInt(1U)); });
  });
  std::array<uint32_t, 2> counts{};
  const auto count = [&](const jit::RoutinePtr& routine) { routine->run({argument(counts.data())}); };
  const jit::RoutinePtr compiled = routineOf(program, Tier::Compile);
  std::thread other(count, routineOf(program, Tier::Interpret));
  count(compiled);
  other.join();
  EXPECT_EQ(counts, (std::array<uint32_t, 2>{9 * 40'000, 7 * 40'000}));
}

TEST(Memory, AtomicsRunInLaneOrder) {
  for (const Tier tier : kTiers) {
    for (uint8_t op = 0; op <= uint8_t(AtomicOp::CompareExchange); ++op) {
      for (const bool shared : {false, true}) {
        checkAtomic<uint32_t>(AtomicOp(op), tier, shared);
        checkAtomic<uint64_t>(AtomicOp(op), tier, shared);
      }
    }
  }
}

}  // namespace
}  // namespace swivel::ir
