// Jammed loops give the interpreter's bytes.
#include "jit/jam.hpp"

#include "ir/maths.hpp"
#include "ir/passes.hpp"
#include "support.hpp"

namespace swivel::ir {
namespace {

constexpr uint32_t kMaxItems = 11;

// The verdicts below are for this one, whatever the CPU.
constexpr Target kWide{.vectorBytes = 64};

Pointer inputOf(UInt item) { return {parameter(0), (item * kLanes + laneIndex()) * 4U}; }
Pointer outputOf(UInt item) { return {parameter(1), (item * kLanes + laneIndex()) * 4U}; }
Float slowStep(Float x) { return sqrt(sqrt(x * x + 3.0F) + x) * 0.25F + x; }

// Lanes leave at different times, by two exits.
Float march(Float start, FunctionRef<Float(UInt step)> extra = [](UInt) { return Float(0.0F); }) {
  const Variable<Float> x(start);
  const Variable<UInt> steps(0U);
  loop([&](Exit done) {
    done.takeIf(steps.get() >= convert<UInt>(parameter(3)));
    const Float next = slowStep(x.get()) + extra(steps.get());
    done.takeIf(next > 40.0F);
    x.set(next);
    steps.set(steps.get() + 1U);
  });
  return x.get() + convert<Float>(steps.get()) * 100.0F;
}

void check(bool jams, FunctionRef<void(UInt item)> body) {
  const Program program = programOf([&] { repeat(convert<UInt>(parameter(2)), body); });
  EXPECT_EQ(jit::jamLoops(jit::Plan(lower(program)), kWide).has_value(), jams);
  std::vector<float> inputs(kMaxItems * kLanes);
  std::mt19937 random(5);
  for (size_t i = 0; i < inputs.size(); ++i) inputs[i] = float(i / kLanes * 7 % 5 * 9 + random() % 6);
  const jit::RoutinePtr routines[] = {routineOf(program, Tier::Interpret), routineOf(program, Tier::Compile)};
  for (uint32_t count = 0; count <= kMaxItems; ++count) {
    std::vector<float> outputs[] = {inputs, inputs};
    for (const size_t tier : {0, 1})
      routines[tier]->run({argument(inputs.data()), argument(outputs[tier].data()), count, 20});
    EXPECT_EQ(outputs[0], outputs[1]) << count;
    EXPECT_EQ(outputs[0] == inputs, count == 0);
  }
}

TEST(Jam, ADivergentLoop) {
  check(true, [](UInt item) { store(outputOf(item), march(loadInvariant<Float>(inputOf(item)))); });
}

TEST(Jam, ALoopThatSomeIterationsSkip) {
  check(true, [](UInt item) {
    const Float start = loadInvariant<Float>(inputOf(item));
    ifThen((start < 25.0F) & (item != 5U), [&] { store(outputOf(item), march(start)); });
  });
}

TEST(Jam, ALoopWithAUniformCountThatDiffersBetweenIterations) {
  check(true, [](UInt item) {
    const Variable<Float> x(loadInvariant<Float>(inputOf(item)));
    repeat((item + 2U) % 3U * 4U, [&](UInt) { x.set(slowStep(x.get())); });
    store(outputOf(item), x.get());
  });
}

TEST(Jam, ALoopThatReadsATable) {
  check(true, [](UInt item) {
    const Address row = parameter(0) + convert<Address>(item * 4U);
    const auto entry = [&](UInt step) { return loadInvariant<Float>({row, step * 4U}) * 0.01F; };
    store(outputOf(item), march(loadInvariant<Float>(inputOf(item)), entry));
  });
}

TEST(Jam, ALoopWhoseResultsAccumulateAndFeedAnother) {
  check(true, [](UInt item) {
    const Float second = march(march(loadInvariant<Float>(inputOf(item))) * 0.01F);
    store(outputOf(0U), load<Float>(outputOf(0U)) + second);
  });
}

TEST(Jam, NotALoopThatStartsFromWhatAnEarlierIterationStored) {
  check(false, [](UInt item) { store(outputOf(item), march(load<Float>(outputOf(max(item, 1U) - 1U)) * 0.01F)); });
}

TEST(Jam, NotALoopWhoseIterationsAlreadyOverlap) {
  check(false, [](UInt item) {
    const Variable<Float> sum(0.0F);
    repeat(item + 1U, [&](UInt other) { sum.set(sum.get() + maths::sin(loadInvariant<Float>(inputOf(other)))); });
    store(outputOf(item), sum.get());
  });
}

}  // namespace
}  // namespace swivel::ir
