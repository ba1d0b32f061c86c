// Cooperative matrices as values, and the instructions of SPV_NV_cooperative_matrix2.
#include "shader/subgroup_size.hpp"
#include "tests/unit/cooperative/matrices.hpp"

namespace swivel::test {
namespace {

struct Element {
  uint32_t tile;
  uint32_t row;
  uint32_t column;
};

uint32_t inputAt(Element at) { return at.tile * 1000 + at.row * 16 + at.column; }

// `body` makes `result`, with that many rows and columns, from `m`, which is 8x16 and of type Tile. It must hold both
// with variables and with phis.
void expectElements(const std::string& functions, const std::string& body, FunctionRef<uint32_t(Element)> model,
                    uint32_t rows = 8, uint32_t columns = 16) {
  const auto tabulateTiles = [](uint32_t down, uint32_t across, FunctionRef<uint32_t(Element)> element) {
    return tabulate(size_t{kTiles} * down * across,
                    [&](uint32_t i) { return element({i / across / down, i / across % down, i % across}); });
  };
  const Spirv module = matrixKernel(R"(
      #define Tile Matrix(uint, 8, 16, Accumulator)
      layout(constant_id = 0) const uint kResultRows = 8;
      layout(constant_id = 1) const uint kResultColumns = 8;
      layout(binding = 0) buffer I { uint inputs[]; };
      layout(binding = 1) buffer O { uint outputs[]; };
      )" + functions,
                                    "Tile m; coopMatLoad(m, inputs, tile * 128, 16, kRows);\n" + body +
                                        "\ncoopMatStore(result, outputs, tile * kResultRows * kResultColumns, "
                                        "kResultColumns, kRows);");
  const Constants constants({rows, columns});
  for (const Spirv& form : {module, optimized(module)}) {
    Uints inputs = tabulateTiles(8, 16, &inputAt);
    Uints outputs(size_t{kTiles} * rows * columns);
    Kernel kernel(form);
    kernel.specialization = constants.info();
    kernel.bind(inputs).bind(outputs).run();
    EXPECT_EQ(outputs, tabulateTiles(rows, columns, model));
  }
}

TEST(Elements, TakePartInArithmeticAndConversions) {
  expectElements("const Tile kSevens = Tile(7);", R"(
      #define Floats Matrix(float, 8, 16, Accumulator)
      Tile result = Tile(-Floats(m) * -0.5) + (m * m - m * 3u) / kSevens + Tile(kResultRows) + Tile(tile);)",
                 [](Element at) {
                   const uint32_t x = inputAt(at);
                   return x / 2 + (x * x - x * 3) / 7 + 8 + at.tile;
                 });
}

TEST(Elements, PassThroughArraysFunctionsAndBranches) {
  expectElements("Tile doubled(Tile x, inout Tile count) { count += Tile(1); return x + x; }", R"(
      Tile powers[3], count = Tile(0);
      powers[0] = m;
      for (uint i = 0; i < tile; ++i) powers[i + 1] = doubled(powers[i], count);
      Tile result = tile == 1 ? powers[tile] : powers[tile] + count;)",
                 [](Element at) { return (inputAt(at) << at.tile) + (at.tile == 1 ? 0 : at.tile); });
}

TEST(Elements, AreDealtToInvocationsAlongRows) {
  expectElements("", R"(
      Tile result;
      for (int i = 0; i < m.length(); ++i)
        result[i] = m[i] + 10000 * (i * gl_SubgroupSize + gl_SubgroupInvocationID) + 10000000 * m.length();)",
                 [](Element at) {
                   return inputAt(at) + 10'000 * (at.row * 16 + at.column) +
                          10'000'000 * (128 / shader::subgroupSize());
                 });
}

TEST(Elements, KeepTheirPlacesInAnotherUse) {
  expectElements("", "Matrix(uint, 8, 16, A) result = Matrix(uint, 8, 16, A)(m);", &inputAt);
}

TEST(Elements, AreTransposed) {
  expectElements(
      "", "Matrix(uint, 16, 8, B) result; coopMatTransposeNV(result, m);",
      [](Element at) { return inputAt({at.tile, at.column, at.row}); }, 16, 8);
}

TEST(Elements, AreConvertedAsTheyAreTransposed) {
  expectElements(
      "", R"(Matrix(uint8_t, 16, 8, B) bytes; coopMatTransposeNV(bytes, m);
             Matrix(uint, 16, 8, B) result = Matrix(uint, 16, 8, B)(bytes);)",
      [](Element at) { return inputAt({at.tile, at.column, at.row}) % 256; }, 16, 8);
}

TEST(Elements, GoThroughAFunctionWithTheirCoordinates) {
  expectElements(R"(
      uint f(const in uint row, const in uint column, const in uint x, const in uint bias, const in uint other) {
        if (row == column) return bias;
        return x + other * row + column;
      })",
                 "Tile result; coopMatPerElementNV(result, m, f, tile + 5, m + m);", [](Element at) {
                   return at.row == at.column ? at.tile + 5 : inputAt(at) * (1 + 2 * at.row) + at.column;
                 });
}

// It neither commutes nor associates.
constexpr char kCombine[] = "uint combine(const in uint a, const in uint b) { return 3 * a + b; }";

uint32_t folded(Element first, uint32_t rows, uint32_t columns) {
  uint32_t sum = 0;
  for (uint32_t i = 0; i < rows * columns; ++i)
    sum = 3 * sum + inputAt({first.tile, first.row + i / columns, first.column + i % columns});
  return sum;
}

std::string reduction(const std::string& how) {
  return "Matrix(uint, kResultRows, kResultColumns, Accumulator) result; "
         "coopMatReduceNV(result, m, gl_CooperativeMatrixReduce" +
         how + "NV, combine);";
}

TEST(Elements, AreReducedInOrder) {
  expectElements(kCombine, reduction("Row"), [](Element at) { return folded({at.tile, at.row, 0}, 1, 16); }, 8, 24);
  expectElements(
      kCombine, reduction("Column"), [](Element at) { return folded({at.tile, 0, at.column}, 8, 1); }, 16, 16);
  expectElements(kCombine, reduction("RowAndColumn"), [](Element at) { return folded({at.tile, 0, 0}, 8, 16); }, 8, 8);
}

TEST(Elements, AreReducedInSquares) {
  expectElements(
      kCombine, R"(
      Matrix(uint, 16, 16, Accumulator) both;
      coopMatLoad(both, inputs, 0, 16, kRows);
      Matrix(uint, 8, 8, Accumulator) result;
      coopMatReduceNV(result, both, gl_CooperativeMatrixReduce2x2NV, combine);)",
      [](Element at) { return folded({at.row / 4, at.row % 4 * 2, at.column * 2}, 2, 2); }, 8, 8);
}

TEST(Elements, NeedFullSubgroups) {
  const Kernel kernel(glsl(R"(
      #pragma use_vulkan_memory_model
      #extension GL_KHR_cooperative_matrix : require
      layout(local_size_x = 6) in;
      layout(binding = 0) buffer O { float outputs[]; };
      void main() { coopMatStore(coopmat<float, gl_ScopeSubgroup, 8, 8, gl_MatrixUseA>(1), outputs, 0, 8, 0); })"));
  EXPECT_TRUE(isRefused(kernel, "need full subgroups"));
}

}  // namespace
}  // namespace swivel::test
