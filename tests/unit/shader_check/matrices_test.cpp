// The checks follow each element of a cooperative matrix.
#include "tests/unit/cooperative/matrices.hpp"
#include "tests/unit/shader_check/monitor.hpp"

namespace swivel::test {
namespace {

constexpr char kDeclarations[] = R"(
    layout(binding = 0) buffer Data { float data[]; };
    shared float stage[3 * 64];
    Matrix(float, 8, 8, A) a;
    Matrix(float, 8, 8, B) b;
    Matrix(float, 8, 8, Accumulator) c;)";

std::string matrixKindsOf(const std::string& body) {
  std::vector<float> data(size_t{kTiles} * 64);
  Kernel kernel(matrixKernel(kDeclarations, body));
  Monitor monitor;
  monitor.run(kernel.bind(data));
  return monitor.kinds();
}

TEST(Matrices, TellTheMonitorExactlyTheirBytes) {
  std::vector<float> data(256);
  Kernel kernel(matrixKernel(kDeclarations, R"(
      if (tile != 0) continue;
      coopMatLoad(a, data, 0, 12, kRows);
      coopMatStore(a, data, 128, 16, kColumns);)"));
  Monitor monitor;
  monitor.run(kernel.bind(data));
  const auto bytesOf = [&](size_t first, size_t stride) {
    std::set<uint64_t> bytes;
    for (size_t i = 0; i < 256; ++i) bytes.insert(reinterpret_cast<uintptr_t>(&data[first + i / 32 * stride]) + i % 32);
    return bytes;
  };
  EXPECT_EQ(monitor.read, bytesOf(0, 12));
  EXPECT_EQ(monitor.written, bytesOf(128, 16));
  EXPECT_EQ(monitor.kinds(), "");
}

// The last row of A is never written, and neither it nor its row of the product is a fault until that is used.
TEST(Matrices, KeepUndefinedPaddingInItsRow) {
  const std::string product = R"(
      for (uint i = gl_SubgroupInvocationID; i < 56; i += gl_SubgroupSize) stage[tile * 64 + i] = i;
      subgroupBarrier();
      coopMatLoad(a, stage, tile * 64, 8, kRows);
      c = coopMatMulAdd(a, Matrix(float, 8, 8, B)(2), Matrix(float, 8, 8, Accumulator)(1));
      subgroupBarrier();
      coopMatStore(c, stage, tile * 64, 8, kRows);
      subgroupBarrier();
      if (subgroupElect()) data[tile] = stage[tile * 64 + )";
  EXPECT_EQ(matrixKindsOf(product + "55];"), "");
  EXPECT_EQ(matrixKindsOf(product + "56];"), "uninitialised-workgroup-memory");
}

TEST(Matrices, RaceWithoutABarrier) {
  const std::string store = "coopMatStore(Matrix(float, 8, 8, A)(tile + 1), stage, tile * 64, 8, kRows);";
  const std::string load = "coopMatLoad(a, stage, tile * 64, 8, kColumns); coopMatStore(a, data, tile * 64, 8, kRows);";
  EXPECT_EQ(matrixKindsOf(store + "subgroupBarrier();" + load), "");
  EXPECT_EQ(matrixKindsOf(store + load), "workgroup-race");
}

TEST(Matrices, MayNotReachBeyondABuffer) {
  EXPECT_EQ(matrixKindsOf("coopMatStore(Matrix(float, 8, 8, A)(1), data, tile * 64 + 4, 8, kRows);"), "out-of-range");
}

}  // namespace
}  // namespace swivel::test
