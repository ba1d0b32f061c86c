#include <cstring>

#include "tests/unit/shader_check/monitor.hpp"

namespace swivel::test {
namespace {

constexpr char kShared[] = "shared uint tile[64]; shared uint total;";
constexpr char kRace[] = "workgroup-race";

std::set<uint64_t> bytesOf(const Uints& buffer, const Uints& words) {
  std::set<uint64_t> bytes;
  for (const uint32_t word : words) {
    for (uint32_t byte = 0; byte < 4; ++byte) bytes.insert(reinterpret_cast<uintptr_t>(&buffer[word]) + byte);
  }
  return bytes;
}

TEST(Accesses, AreExactlyTheBytesOfActiveLanes) {
  Uints result(64), data(64), padded(64);
  Kernel kernel(
      checkedKernel("if (x % 30 == 1) result[x] = data[x / 2] + data[7]; if (x == 5) atomicAdd(data[9], 1); if (x == "
                    "2) items[2] = items[1];",
                    "struct Item { uint a; uvec2 b; }; layout(binding = 2) buffer Items { Item items[]; };"));
  kernel.bind(result).bind(data).bind(padded);
  // The second command must be told of everything again.
  for (int command = 0; command < 2; ++command) {
    Monitor monitor;
    monitor.run(kernel);
    std::set<uint64_t> read = bytesOf(data, {0, 7, 9, 15, 30});
    read.merge(bytesOf(padded, {4, 6, 7}));
    std::set<uint64_t> written = bytesOf(result, {1, 31, 61});
    written.merge(bytesOf(data, {9}));
    written.merge(bytesOf(padded, {8, 10, 11}));
    EXPECT_EQ(monitor.read, read);
    EXPECT_EQ(monitor.written, written);
  }
}

TEST(Accesses, UndefinedContentsCountOnlyIfTheyReachAnOutput) {
  const auto kindsWith = [](const std::string& body) {
    Uints result(64), data(64);
    Monitor monitor;
    monitor.undefined = bytesOf(data, {3});
    monitor.run(Kernel(checkedKernel(body, "layout(binding = 1) buffer Vectors { uvec4 vectors[]; };"))
                    .bind(result)
                    .bind(data));
    return monitor.kinds();
  };
  EXPECT_EQ(kindsWith("result[x] = data[x] + 1;"), "undefined-contents");
  EXPECT_EQ(kindsWith("uint a = data[3]; if (x == 63) result[x] = a;"), "undefined-contents");
  EXPECT_EQ(kindsWith("uint a = data[x]; result[x] = x == 3 ? 0 : a;"), "");
  EXPECT_EQ(kindsWith("uvec4 v = vectors[0]; result[x] = v.x;"), "");
}

TEST(Accesses, AWildAddressIsAFindingAndIsNotFollowed) {
  for (const std::string access :
       {"result[x] = words.at[x * 1000000];", "words.at[x * 1000000] = 5;", "atomicAdd(words.at[x * 1000000], 5);"}) {
    Uints result(64), data{9};
    Kernel kernel(checkedKernel(
        access,
        "layout(buffer_reference) buffer Words { uint at[]; }; layout(push_constant) uniform Push { Words words; };"));
    const auto address = uint64_t{reinterpret_cast<uintptr_t>(data.data())};
    std::memcpy(kernel.bindings.pushConstants.data(), &address, sizeof address);
    Monitor monitor;
    monitor.live = {Kernel::descriptorOf(data)};
    monitor.run(kernel.bind(result));
    EXPECT_EQ(monitor.kinds(), "wild-address") << access;
    EXPECT_TRUE(result[0] == 9 || data[0] != 9) << "the valid lane must still run: " << access;
  }
}

TEST(WorkgroupMemory, IsUndefinedUntilItIsWritten) {
  EXPECT_EQ(kindsOf("if (x != 7) tile[x] = x; barrier(); result[x] = tile[63 - x];", kShared),
            "uninitialised-workgroup-memory");
  EXPECT_EQ(kindsOf("atomicAdd(total, 1); barrier(); result[x] = total;", kShared), "uninitialised-workgroup-memory");
  EXPECT_EQ(kindsOf("tile[x] = uint(sqrt(f - 1)); barrier(); result[x] = tile[63 - x];", kShared), "outside-domain");
  EXPECT_EQ(kindsOf("tile[x] = data[x + 9]; barrier(); result[x] = tile[x / 2];", kShared), "");
}

TEST(WorkgroupMemory, NeedsABarrierBetweenInvocations) {
  const std::string filled = "tile[x] = x; if (x == 0) total = 0; barrier();";
  EXPECT_EQ(kindsOf(filled + "result[x] = tile[63 - x]; barrier(); tile[x] = 99;", kShared), "");
  EXPECT_EQ(kindsOf(filled + "result[x] = tile[63 - x]; tile[x] = 99;", kShared), kRace);
  EXPECT_EQ(kindsOf(filled + "tile[x] = 99; result[x] = tile[x ^ 1];", kShared), kRace);
  EXPECT_EQ(kindsOf(filled + "tile[x] = 99; memoryBarrierShared(); result[x] = tile[x ^ 32];", kShared), kRace);
  EXPECT_EQ(kindsOf(filled + "if (x < 2) total = x + 1;", kShared), kRace);
  EXPECT_EQ(kindsOf(filled + "atomicAdd(total, 1); result[x] = total;", kShared), kRace);
  EXPECT_EQ(kindsOf(filled + "atomicAdd(total, 1); barrier(); result[x] = total;", kShared), "");
  EXPECT_EQ(
      kindsOf(
          filled +
              "for (uint n = 32; n > 0; n /= 2) { if (x < n) tile[x] += tile[x + n]; barrier(); } result[x] = tile[0];",
          kShared),
      "");
}

TEST(WorkgroupMemory, HarmlessSharingIsNoRace) {
  EXPECT_EQ(kindsOf("total = 5; result[x] = total;", kShared), "");
  EXPECT_EQ(kindsOf("tile[x] = x; subgroupBarrier(); result[x] = tile[x ^ 1];", kShared), "");
  EXPECT_EQ(kindsOf("bytes[x] = uint8_t(x); result[x] = bytes[x];", "shared uint8_t bytes[64];"), "");
  EXPECT_EQ(
      kindsOf(
          "for (uint i = 0; i < 2100; ++i) { if (x == i % 64) total = i; barrier(); result[x] = total; barrier(); }",
          kShared),
      "");
}

}  // namespace
}  // namespace swivel::test
