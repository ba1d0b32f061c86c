// SPV_KHR_untyped_pointers: each access says what type the memory has.
#include <bit>
#include <cstring>

#include "tests/unit/shader/harness.hpp"

namespace swivel::test {
namespace {

// %data is an untyped variable at binding 1, declared as `dataType`. %bytes is a pointer with a stride of 1.
Kernel untypedKernel(const std::string& body, const std::string& dataType = "%Results") {
  const std::string annotations = R"(
      OpDecorate %data DescriptorSet 0
      OpDecorate %data Binding 1
      OpDecorate %Bytes ArrayStride 1
      OpDecorate %pairs ArrayStride 8
      OpDecorate %Pairs Block
      OpMemberDecorate %Pairs 0 Offset 0
      OpMemberDecorate %Pairs 1 Offset 8
      OpDecorate %tile ArrayStride 4
      OpDecorate %Tile Block
      OpMemberDecorate %Tile 0 Offset 0)";
  const std::string declarations = R"(
      %Pointer = OpTypeUntypedPointerKHR StorageBuffer
      %Bytes = OpTypeUntypedPointerKHR StorageBuffer
      %Shared = OpTypeUntypedPointerKHR Workgroup
      %pair = OpTypeVector %uint 2
      %pairs = OpTypeRuntimeArray %pair
      %Pairs = OpTypeStruct %float %pairs
      %TwoBlocks = OpTypeArray %Results %2u
      %tile = OpTypeArray %uint %16u
      %Tile = OpTypeStruct %tile
      %shared = OpUntypedVariableKHR %Shared Workgroup %Tile
      %other = OpUntypedVariableKHR %Shared Workgroup %Tile
      %data = OpUntypedVariableKHR %Pointer StorageBuffer )" +
                                   dataType;
  return Kernel(declaring(R"(OpCapability UntypedPointersKHR
                             OpCapability WorkgroupMemoryExplicitLayoutKHR
                             OpExtension "SPV_KHR_untyped_pointers"
                             OpExtension "SPV_KHR_workgroup_memory_explicit_layout")",
                          assembleKernel(annotations, declarations, body, "%data %shared %other")));
}

Uints resultsOf(const std::string& body, Uints& data) {
  Uints results(16);
  untypedKernel(body).bind(results).bind(data).run();
  return results;
}

TEST(UntypedPointers, AnAccessChainFollowsItsOwnTypeWithinTheBuffersBounds) {
  Uints data = counting(20, 100);
  EXPECT_EQ(resultsOf(R"(%at = OpUntypedAccessChainKHR %Pointer %Pairs %data %1u %x
                         %both = OpLoad %pair %at
                         %second = OpCompositeExtract %uint %both 1
                         OpStore %out %second)",
                      data),
            tabulate(16, [](uint32_t x) { return x < 9 ? 103 + 2 * x : 0; }));
}

TEST(UntypedPointers, AStoreHasTheTypeOfItsValue) {
  Uints data(16);
  resultsOf(R"(%at = OpUntypedAccessChainKHR %Pointer %Results %data %0u %x
               %number = OpConvertUToF %float %x
               OpStore %at %number)",
            data);
  EXPECT_EQ(data, tabulate(16, [](uint32_t x) { return std::bit_cast<uint32_t>(float(x)); }));
}

TEST(UntypedPointers, AtomicsAndCopiesGoThroughAVariableItself) {
  Uints data{1000};
  EXPECT_EQ(
      resultsOf("%old = OpAtomicIAdd %uint %data %1u %0u %x\nOpControlBarrier %2u %2u %0u\nOpCopyMemory %out %data",
                data),
      Uints(16, 1120));
}

TEST(UntypedPointers, LengthsCountElementsAndDifferencesCountBytes) {
  Uints data(41);
  EXPECT_EQ(resultsOf(R"(%length = OpUntypedArrayLengthKHR %uint %Pairs %data 1
                         %first = OpUntypedAccessChainKHR %Bytes %Results %data %0u %0u
                         %own = OpUntypedAccessChainKHR %Bytes %Pairs %data %1u %x
                         %bytes = OpPtrDiff %uint %own %first
                         %sum = OpIAdd %uint %length %bytes
                         OpStore %out %sum)",
                      data),
            tabulate(16, [](uint32_t x) { return 19 + 8 + 8 * x; }));
}

// Invocation x copies x bytes, from byte x.
TEST(UntypedPointers, ASizedCopyTakesAnyNumberOfBytesFromAnywhere) {
  Uints data = tabulate(8, [](uint32_t word) { return 0x04030201 + 0x04040404 * word; });
  Uints results(64);
  untypedKernel(R"(%first = OpUntypedAccessChainKHR %Bytes %Results %data %0u %0u
                   %from = OpUntypedPtrAccessChainKHR %Pointer %uint %first %x
                   %word = OpShiftLeftLogical %uint %x %2u
                   %to = OpAccessChain %uintPointer %results %0u %word
                   OpCopyMemorySized %to %from %x)")
      .bind(results)
      .bind(data)
      .run();
  Uints expected(64);
  for (size_t x = 0; x < 16; ++x) std::memcpy(&expected[4 * x], reinterpret_cast<const char*>(data.data()) + x, x);
  EXPECT_EQ(results, expected);
}

TEST(UntypedPointers, AnArrayOfBlocksIsAnArrayOfDescriptors) {
  Uints results(16);
  Uints even = counting(34, 100);
  Uints odd = counting(34, 200);
  untypedKernel(R"(%which = OpBitwiseAnd %uint %x %1u
                   %block = OpUntypedAccessChainKHR %Pointer %TwoBlocks %data %which
                   %at = OpUntypedAccessChainKHR %Pointer %Pairs %block %1u %x %0u
                   OpCopyMemory %out %at)",
                "%TwoBlocks")
      .bind(results)
      .bindArray({Kernel::descriptorOf(even), Kernel::descriptorOf(odd)})
      .run();
  EXPECT_EQ(results, tabulate(16, [](uint32_t x) { return 100 * (1 + x % 2) + 2 + 2 * x; }));
}

TEST(UntypedPointers, WorkgroupBlocksKeepTheirLayoutAndDoNotAliasUnasked) {
  Uints data;
  EXPECT_EQ(resultsOf(R"(%own = OpUntypedAccessChainKHR %Shared %Tile %shared %0u %x
                         OpStore %own %x
                         %apart = OpUntypedAccessChainKHR %Shared %Tile %other %0u %x
                         OpStore %apart %16u
                         OpControlBarrier %2u %2u %0u
                         %third = OpUntypedAccessChainKHR %Shared %Tile %shared %0u %2u
                         %both = OpLoad %pair %third
                         %fourth = OpCompositeExtract %uint %both 1
                         OpStore %out %fourth)",
                      data),
            Uints(16, 3));
}

TEST(UntypedPointers, StorageWithoutALayoutIsRefused) {
  const Spirv module = declaring("OpCapability UntypedPointersKHR\nOpExtension \"SPV_KHR_untyped_pointers\"",
                                 assembleKernel("", "%Local = OpTypeUntypedPointerKHR Function", ""));
  EXPECT_TRUE(isRefused(Kernel(module), "must point into a buffer"));
}

}  // namespace
}  // namespace swivel::test
