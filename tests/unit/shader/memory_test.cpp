// Buffers, descriptors, pointers, local arrays and atomics.
#include <algorithm>
#include <atomic>
#include <bit>
#include <cstring>
#include <thread>

#include "base/settings.hpp"
#include "tests/unit/shader/harness.hpp"
#include "texture/sampling/views.hpp"

namespace swivel::test {
namespace {

const std::string kHeader =
    "layout(local_size_x = 16) in; layout(binding = 0) buffer Result { uint result[]; };\n"
    "#define x gl_LocalInvocationIndex\n";

TEST(Memory, FollowsEachLayout) {
  struct Case {
    const char* layout;
    // In words, of the member after the first float, and then of the steps within it.
    uint32_t start, element, column, row;
  };
  for (const Case& one : {Case{"std140", 4, 8, 4, 1}, Case{"std140, row_major", 4, 12, 1, 4},
                          Case{"std430, row_major", 2, 6, 1, 2}, Case{"scalar", 1, 6, 3, 1}}) {
    std::vector<float> data(64);
    std::copy_n(counting(64).begin(), 64, data.begin());
    Uints results(16);
    Kernel(glsl(kHeader + "layout(binding = 1, " + one.layout + R"() uniform U { float first; mat2x3 m[2]; };
        void main() {
          mat2x3 whole = m[x / 6 % 2];
          result[x] = uint(whole[x / 3 % 2][x % 3] * 100 + m[x / 6 % 2][x / 3 % 2][x % 3]);
        })"))
        .bind(results)
        .bind(data, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER)
        .run();
    EXPECT_EQ(results,
              tabulate(16,
                       [&](uint32_t x) {
                         return 101 * (one.start + x / 6 % 2 * one.element + x / 3 % 2 * one.column + x % 3 * one.row);
                       }))
        << one.layout;
  }
}

TEST(Memory, OutOfRangeReadsAreZeroAndWritesAreDropped) {
  Uints results(16);
  Uints data = counting(16, 100);
  Kernel(glsl(kHeader + R"(layout(binding = 1) buffer D { uvec2 pairs[]; };
      void main() {
        uint wrapped = 0x20000000 + x;
        result[x] = pairs[x].y + pairs[wrapped].r + pairs[-1 - int(x)].r + 1000 * pairs.length();
        pairs[wrapped] = uvec2(1);
        pairs[x] = uvec2(7);
      })"))
      .bind(results)
      .bindArray({{reinterpret_cast<std::byte*>(data.data()), 28}})
      .run();
  EXPECT_EQ(results, tabulate(16, [](uint32_t x) { return 3000 + (x < 3 ? 101 + 2 * x : 0); }));
  EXPECT_EQ(data, tabulate(16, [](uint32_t i) { return i < 6 ? 7 : 100 + i; }));
}

TEST(Memory, DescriptorArraysMayDifferByLaneAndHaveHoles) {
  Uints results(16);
  Uints first{10, 11};
  Uints third{30, 31, 32};
  Kernel kernel(glsl(kHeader + R"(layout(binding = 1) buffer D { uint words[]; } buffers[];
      void main() { result[x] = buffers[nonuniformEXT(x % 4)].words[x / 4]; })"));
  kernel.bind(results).bindArray({Kernel::descriptorOf(first), {}, Kernel::descriptorOf(third)}).run();
  EXPECT_EQ(results, (Uints{10, 0, 30, 0, 11, 0, 31, 0, 0, 0, 32, 0, 0, 0, 0, 0}));
}

TEST(Memory, PushConstantsDynamicOffsetsAndInlineBlocks) {
  Uints results(16);
  Uints data = counting(8, 100);
  const Uints inlined{0, 5000};
  Kernel kernel(glsl(kHeader + R"(
      layout(binding = 1) uniform Dynamic { uint moved; };
      layout(binding = 2) uniform Inline { uint unused, inlined, beyond; };
      layout(push_constant) uniform Push { uint8_t bytes[16]; };
      void main() { result[x] = moved + inlined + beyond + bytes[x]; })"));
  kernel.bind(results).bindArray({{reinterpret_cast<std::byte*>(data.data()), 4}},
                                 VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC);
  kernel.bindBytes(VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK, 8, inlined.data(), 8);
  const std::array<uint32_t, texture::kMaxDynamicBuffers> offsets{16};
  kernel.bindings.dynamicOffsets[0] = offsets.data();
  for (size_t i = 0; i < 16; ++i) kernel.bindings.pushConstants[i] = std::byte(i);
  kernel.run();
  EXPECT_EQ(results, counting(16, 5104));
}

TEST(Memory, LanesThatLeftALoopDoNotFollowTheirNullPointers) {
  struct Link {
    const Link* next;
    uint64_t value;
  };
  std::vector<Link> links(16);
  for (size_t i = 0; i < links.size(); ++i) links[i] = {i > 0 ? &links[i - 1] : nullptr, i};
  Uints results(16);
  Kernel kernel(glsl(kHeader + R"(
      layout(buffer_reference) buffer Link;
      layout(buffer_reference, buffer_reference_align = 8) buffer Link { Link next; uint64_t value; };
      layout(push_constant) uniform Push { Link links; };
      void main() { for (Link at = links + x; uint64_t(at) != 0; at = at.next) result[x] += uint(at.value); })"));
  const Link* address = links.data();
  std::memcpy(kernel.bindings.pushConstants.data(), &address, sizeof(void*));
  kernel.bind(results).run();
  EXPECT_EQ(results, tabulate(16, [](uint32_t x) { return x * (x + 1) / 2; }));
}

TEST(Memory, VariablePointersKeepTheirBounds) {
  Uints results(24);
  Kernel(assembleKernel("", "", R"(
      %later = OpPtrAccessChain %uintPointer %out %16u
      %bit = OpBitwiseAnd %uint %x %1u
      %odd = OpIEqual %bool %bit %1u
      %chosen = OpSelect %uintPointer %odd %later %out
      %steps = OpPtrDiff %uint %chosen %out
      %value = OpIAdd %uint %steps %1u
      OpStore %chosen %value)"))
      .bind(results)
      .run();
  EXPECT_EQ(results, tabulate(24, [](uint32_t i) { return i < 16 ? 1 - i % 2 : 17 * (i % 2); }));
}

TEST(Memory, VariablePointersMayPickAnArrayOfDescriptors) {
  Uints results(16);
  Uints words = counting(4, 10);
  const auto word = [&](size_t index) {
    return texture::BufferDescriptor{reinterpret_cast<std::byte*>(&words[index]), 4};
  };
  Kernel kernel(assembleKernel(R"(
      OpDecorate %first DescriptorSet 0
      OpDecorate %first Binding 1
      OpDecorate %second DescriptorSet 0
      OpDecorate %second Binding 2)",
                               R"(
      %Pair = OpTypeArray %Results %2u
      %PairPointer = OpTypePointer StorageBuffer %Pair
      %first = OpVariable %PairPointer StorageBuffer
      %second = OpVariable %PairPointer StorageBuffer)",
                               R"(
      %early = OpULessThan %bool %x %3u
      %pair = OpSelect %PairPointer %early %first %second
      %element = OpUMod %uint %x %3u
      %word = OpAccessChain %uintPointer %pair %element %0u %0u
      %value = OpLoad %uint %word
      OpStore %out %value)",
                               "%first %second"));
  const std::array<uint32_t, texture::kMaxDynamicBuffers> offsets{0, 12};
  kernel.bindings.dynamicOffsets[0] = offsets.data();
  kernel.bind(results)
      .bindArray({word(0), word(1)})
      .bindArray({word(2), word(0)}, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC)
      .run();
  EXPECT_EQ(results, tabulate(16, [](uint32_t x) { return x % 3 == 2 ? 0 : (x < 3 ? 10 : 12) + x % 3; }));
}

TEST(Memory, WorkgroupPointersIgnoreDecoratedStrides) {
  Uints results(16);
  Kernel(assembleKernel("OpDecorate %Array ArrayStride 16\nOpDecorate %sharedPointer ArrayStride 8", R"(
      %Array = OpTypeArray %uint %16u
      %ArrayPointer = OpTypePointer Workgroup %Array
      %sharedPointer = OpTypePointer Workgroup %uint
      %shared = OpVariable %ArrayPointer Workgroup)",
                        R"(
      %mine = OpAccessChain %sharedPointer %shared %x
      OpStore %mine %x
      %next = OpPtrAccessChain %sharedPointer %mine %1u
      %value = OpLoad %uint %next
      OpStore %out %value)",
                        "%shared"))
      .bind(results)
      .run();
  EXPECT_EQ(results, tabulate(16, [](uint32_t x) { return (x + 1) % 16; }));
}

TEST(Memory, LocalArraysOfAnySizeTakeDynamicIndices) {
  for (const uint32_t size : {3, 50}) {
    const Uints results = runMain("const uint kSize = " + std::to_string(size) + R"(;
        struct Item { double wide; bool flag; uvec2 pair; };
        void set(inout Item item, uint value) { item = Item(value, value % 2 == 1, uvec2(value, 2 * value)); })",
                                  R"(
        Item items[kSize];
        for (uint i = 0; i < kSize + 2; ++i) set(items[i], i + x);
        Item item = items[x % kSize];
        result[x] = uint(item.wide) + uint(item.flag) + items[x % kSize].pair[x % 2] + items[kSize + x].pair.x;)");
    EXPECT_EQ(results, tabulate(16, [&](uint32_t x) {
                const uint32_t value = x % size + x;
                return value + value % 2 + value * (1 + x % 2);
              }));
  }
}

TEST(Memory, ConstantTables) {
  std::string squares = "const uint kSquares[] = {0";
  for (int i = 1; i < 20; ++i) squares += ", " + std::to_string(i * i);
  EXPECT_EQ(runMain(squares + "};", "if (x > 0) result[x] = kSquares[x];", 32),
            tabulate(32, [](uint32_t x) { return x < 20 ? x * x : 0; }));
}

TEST(Memory, AtomicsCountEveryInvocationOnce) {
  constexpr uint32_t kInvocations = 16 * 50;
  Uints tickets(kInvocations);
  struct Totals {
    uint64_t wide;
    uint32_t count, largest, bits;
    float sum;
  };
  std::vector<Totals> totals(1);
  Kernel(glsl(kHeader + R"(layout(binding = 1) buffer T { uint64_t wide; uint count, largest, bits; float sum; };
      void main() {
        uint id = gl_GlobalInvocationID[0];
        result[id] = atomicAdd(count, 1);
        atomicAdd(wide, 1ul << 32);
        atomicMax(largest, id);
        atomicOr(bits, 1 << x);
        atomicAdd(sum, 0.5);
      })"))
      .bind(tickets)
      .bind(totals)
      .run({50, 1, 1});
  std::sort(tickets.begin(), tickets.end());
  EXPECT_EQ(tickets, counting(kInvocations));
  EXPECT_EQ(totals[0].wide, uint64_t{kInvocations} << 32);
  EXPECT_EQ(totals[0].largest, kInvocations - 1);
  EXPECT_EQ(totals[0].bits, 0xffffU);
  EXPECT_EQ(totals[0].sum, kInvocations / 2);
}

// Calls `meanwhile` again and again while a shader of 16 invocations runs with the address of `items` pushed.
void runBeside(const std::string& source, std::vector<uint64_t>& items, FunctionRef<void()> meanwhile) {
  Kernel kernel(glsl(kHeader + source));
  const uint64_t* address = items.data();
  std::memcpy(kernel.bindings.pushConstants.data(), &address, sizeof(void*));
  std::atomic<bool> done = false;
  const std::jthread shader([&] {
    kernel.run();
    done = true;
  });
  while (!done) meanwhile();
}

// The stores before it would fill a row of four words with its lower half.
TEST(Memory, AWideAtomicStoreIsNeverSeenInHalves) {
  std::vector<uint64_t> items(size_t{3} * 16);
  size_t torn = 0;
  runBeside(R"(
      struct Item { uint unused, a, b, c; uint64_t wide; };
      layout(buffer_reference) buffer Items { Item at[]; };
      layout(push_constant) uniform Push { Items items; };
      void main() {
        for (uint i = 0; i < 100000; ++i) {
          items.at[x].a = items.at[x].b = items.at[x].c = i;
          atomicStore(items.at[x].wide, pack64(uvec2(i)), gl_ScopeDevice, 0, gl_SemanticsRelaxed);
        }
      })",
            items, [&] {
              const uint64_t seen = std::atomic_ref(items[2]).load(std::memory_order_relaxed);
              torn += uint32_t(seen) != seen >> 32;
            });
  EXPECT_EQ(torn, 0U);
  EXPECT_EQ(items.back(), 99999 * uint64_t{0x100000001});
}

// One half is a float, which LLVM would rather load by itself.
TEST(Memory, AWideAtomicLoadTakesBothHalvesAtOnce) {
  if (settings().tier != Tier::Compile) GTEST_SKIP() << "only LLVM splits loads";
  std::vector<uint64_t> items(2);
  uint32_t count = 0;
  runBeside(R"(
      layout(buffer_reference) buffer Items { uint64_t wide; uint torn; };
      layout(push_constant) uniform Push { Items items; };
      void main() {
        for (uint i = 0; i < 50000000; ++i) {
          uvec2 halves = unpack32(atomicLoad(items.wide, gl_ScopeDevice, 0, gl_SemanticsRelaxed));
          if (uintBitsToFloat(halves[1]) != float(int(halves[0]))) items.torn = 1;
        }
      })",
            items, [&] {
              count = (count + 1) % 1000;
              const uint64_t pair = count | uint64_t{std::bit_cast<uint32_t>(float(count))} << 32;
              std::atomic_ref(items[0]).store(pair, std::memory_order_relaxed);
            });
  EXPECT_EQ(items[1], 0U);
}

TEST(Memory, TexelBuffersAreReadWrittenAndCounted) {
  Uints results(16);
  Uints texels = counting(8, 10);
  const auto view = texture::ImageView::ofBuffer(reinterpret_cast<std::byte*>(texels.data()), 32, VK_FORMAT_R32_UINT);
  const texture::ImageDescriptor descriptor{.view = &view};
  Kernel(glsl(kHeader + R"(layout(binding = 1, r32ui) uniform uimageBuffer texels;
      void main() {
        imageStore(texels, int(x), imageLoad(texels, int(x)) * 2);
        result[x] = imageAtomicAdd(texels, int(x), 1) + imageSize(texels);
      })"))
      .bind(results)
      .bindBytes(VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER, 1, &descriptor, sizeof descriptor)
      .run();
  EXPECT_EQ(results, tabulate(16, [](uint32_t x) { return x < 8 ? 28 + 2 * x : 8; }));
  EXPECT_EQ(texels, tabulate(8, [](uint32_t x) { return 21 + 2 * x; }));
}

}  // namespace
}  // namespace swivel::test
