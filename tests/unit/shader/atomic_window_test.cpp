// Atomics that a thread combines before they reach memory.
#include <algorithm>

#include "tests/unit/shader/harness.hpp"

namespace swivel::test {
namespace {

constexpr uint32_t kGroups = 300;
constexpr uint32_t kInvocations = kGroups * 48;

// Both bindings, and the signed view, are of the same words.
void run(const std::string& body, Uints& words) {
  Kernel(glsl(R"(
      layout(local_size_x = 48) in;
      layout(binding = 0) buffer A { uint v[]; };
      layout(binding = 1) buffer B { uint alias[]; };
      layout(binding = 0) buffer C { int signedView[]; };
      void main() {
        uint i = gl_GlobalInvocationID.x;
        uint hash = i * 2654435761u;)" +
              body + "}"))
      .bind(words)
      .bind(words)
      .run({kGroups, 1, 1});
}

uint32_t hashOf(uint32_t index) { return index * 2654435761U; }

TEST(AtomicWindow, EveryCommutingOperationReachesMemory) {
  using Combine = uint32_t (*)(uint32_t, uint32_t);
  const std::pair<std::string, Combine> operations[] = {
      {"atomicAdd(v[at], hash)", [](uint32_t a, uint32_t b) { return a + b; }},
      {"atomicMin(v[at], hash)", [](uint32_t a, uint32_t b) { return std::min(a, b); }},
      {"atomicMax(v[at], hash)", [](uint32_t a, uint32_t b) { return std::max(a, b); }},
      {"atomicMin(signedView[at], int(hash))", [](uint32_t a, uint32_t b) { return int32_t(a) < int32_t(b) ? a : b; }},
      {"atomicMax(signedView[at], int(hash))", [](uint32_t a, uint32_t b) { return int32_t(a) > int32_t(b) ? a : b; }},
      {"atomicAnd(v[at], hash)", [](uint32_t a, uint32_t b) { return a & b; }},
      {"atomicOr(v[at], hash)", [](uint32_t a, uint32_t b) { return a | b; }},
      {"atomicXor(v[at], hash)", [](uint32_t a, uint32_t b) { return a ^ b; }}};
  for (const auto& [call, combine] : operations) {
    // The last spans more than a window. One word more than the buffer has is aimed at.
    for (const uint32_t count : {1, 4999, 40'000}) {
      Uints words = tabulate(count, [](uint32_t index) { return hashOf(index + 77); });
      Uints expected = words;
      for (uint32_t i = 0; i < kInvocations; ++i) {
        const uint32_t at = (hashOf(i) >> 8) % (count + 1);
        if (i % 5 != 0 && at < count) expected[at] = combine(expected[at], hashOf(i));
      }
      run("uint at = (hash >> 8) % (v.length() + 1); if (i % 5 != 0) " + call + ";", words);
      EXPECT_TRUE(words == expected) << call << count;
    }
  }
}

TEST(AtomicWindow, AnInvocationSeesItsOwnAtomicsThroughAnyBinding) {
  // The first atomics make the window cover the rest.
  const std::string adding = "for (uint n = 0; n < 3; ++n) atomicAdd(v[i], i);";
  Uints words(kInvocations);
  run(adding + "alias[i] += 1;", words);
  EXPECT_TRUE(words == tabulate(kInvocations, [](uint32_t i) { return 3 * i + 1; }));
  run(adding + "if (i % 7 == 0) alias[i] = 5;", words);
  EXPECT_TRUE(words == tabulate(kInvocations, [](uint32_t i) { return i % 7 == 0 ? 5 : 6 * i + 1; }));
}

}  // namespace
}  // namespace swivel::test
