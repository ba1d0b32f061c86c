#include "ir/verifier.hpp"

#include <gtest/gtest.h>

#include <algorithm>

#include "ir/passes.hpp"
#include "parser.hpp"

namespace swivel::ir {
namespace {

// A program that breaks one invariant with `wrong` in place of the ?, and none with `right`. Lines end in semicolons.
struct Example {
  Invariant invariant;
  Form form;
  std::string text;
  std::string wrong;
  std::string right;

  Program with(const std::string& part) const {
    std::string whole = "frame 64; $v = variable.i32; %p = Parameter.i64 0; %lane = LaneIndex.i32;" + text;
    whole.replace(whole.find('?'), 1, part);
    std::ranges::replace(whole, ';', '\n');
    return parse(whole);
  }
};

using enum Invariant;
using enum Form;

const Example kExamples[] = {
    {DefinedOperands, Built, "%a = Add.i32 %lane ?; %b = Add.i32 %lane %lane", "%b", "%lane"},
    {DefinedOperands, Built, "%a = Add.i32 %lane ?", "%a", "%lane"},
    {DefinedOperands, Built, "%fence = Fence; %a = Add.i32 %lane ?", "%fence", "%lane"},
    {Types, Built, "%a = Add.i32 %lane ?", "%p", "%lane"},
    {Types, Built, "%a = Add.i32 %lane ?", "", "%lane"},
    {Types, Built, "%a = PopCount.i32 %lane ?", "%lane", ""},
    {Types, Built, "%a = ?.i32 %lane %lane", "FAdd", "Add"},
    {Types, Built, "%a = LessU.? %lane %lane", "i32", "bool"},
    {Types, Built, "%a = Bitcast.? %lane", "f64", "f32"},
    {Types, Built, "%a = FloatResize.? 1:f32", "f32", "f64"},
    {LeafImmediates, Built, "%a = Constant.bool ?", "2", "1"},
    {LeafImmediates, Built, "%a = Parameter.i64 ?", "4", "3"},
    {LeafImmediates, Built, "%a = Frame.i64 ?", "128", "0"},
    {AccessSizes, Built, "%a = Load.i32 %p %lane true bytes=?", "3", "2"},
    {AccessSizes, Built, "Store %p %lane true %lane bytes=?", "8", "4"},
    {AtomicOperations, Built, "%a = Atomic.i32 %p %lane true %lane bytes=4 flags=?", "10", "0x88"},
    {AtomicOperations, Built, "%a = Atomic.i32 %p %lane true %lane ? bytes=4 flags=9", "", "%lane"},
    {Variables, Built, "%a = Read.i32 ?", "1", "$v"},
    {Variables, Built, "%a = Read.? $v", "f32", "i32"},
    {Variables, Built, "Write ? $v", "%p", "%lane"},
    {Nesting, Built, "Loop; ?", "EndBlock", "EndLoop"},
    {Nesting, Built, "Block; ?", "", "EndBlock"},
    {Nesting, Built, "?; EndIf", "", "If true"},
    {Nesting, Built, "If true; Else; ?; EndIf", "Else", ""},
    {BreakTargets, Built, "@a = Block; EndBlock; @b = Loop; Break true ?; EndLoop", "@a", "@b"},
    {BreakTargets, Built, "@a = Block; @b = If true; Break true ?; EndIf; EndBlock", "@b", "@a"},
    {Dominance, Ssa, "If true; %a = PopCount.i32 %lane; %leaf = Constant.i32 1; Else; Write ? $v; EndIf", "%a",
     "%leaf"},
    {Phis, Ssa, "Block; EndBlock; ?; %a = Read.i32 $v", "Fence", ""},
    {Phis, Ssa, "Loop; %a = Read.i32 $v; EndLoop; ?", "%b = Read.i32 $v", ""},
    {TerminalBreaks, Ssa, "%c = LaneBit.bool %lane; @a = Block; Break ? @a; EndBlock", "%c", "true"},
    {TerminalBreaks, Ssa, "@a = Block; Break true @a; ?; EndBlock", "Fence", ""},
    {NoImplicitMask, Lowered, "?", "%a = ActiveMask.bool", ""},
    {NoImplicitMask, Lowered, "%a = ?.i32 %lane", "Varying", "PopCount"},
    {NoImplicitMask, Lowered, "Store %p %lane true %lane bytes=4 ?", "ignores_mask", ""},
    {UniformBranches, Lowered, "%c = Equal.bool ?; If %c; EndIf", "%lane 0:i32", "%p 0:i64"},
    {UniformBranches, Lowered, "%c = Equal.bool ?; @a = Loop; Break %c @a; EndLoop", "%lane 0:i32", "%p 0:i64"},
    {NoNanMarkers, Final, "%a = ?.f32 1:f32", "Canonicalize", "FAbs"},
    {NoNanMarkers, Final, "%a = ?.f32 1:f32", "AnyNan", "FAbs"},
    {LeavesFirst, Final, "?; %a = Parameter.i64 1", "Fence", ""},
    {StoreRows, Final, "Store %p %lane true %lane bytes=4 ?", "row_continues", ""},
    {StoreRows, Final, "Store %p %lane true %lane bytes=4 row_continues; Store %p %lane true %lane ? bytes=4", "8",
     "4"},
    {StoreRows, Final, "Store %p %lane true %lane bytes=4 row_continues; Store %p ? true %lane 4 bytes=4", "0:i32",
     "%lane"},
};

// One test for each row of the list, which fails until the row has an example.
void checkExamplesOf(Invariant invariant) {
  EXPECT_NE(std::ranges::count(kExamples, invariant, &Example::invariant), 0);
  for (const Example& example : kExamples) {
    if (example.invariant != invariant) continue;
    SCOPED_TRACE(example.text);
    EXPECT_FALSE(findViolation(example.with(example.right), example.form));
    const std::optional<Violation> violation = findViolation(example.with(example.wrong), example.form);
    ASSERT_TRUE(violation);
    EXPECT_EQ(violation->invariant, invariant);
    EXPECT_EQ(findViolation(example.with(example.wrong), Built).has_value(), example.form == Built);
  }
}
#define SWIVEL_INVARIANT(name, ...) \
  TEST(Verifier, name) { checkExamplesOf(name); }
#include "ir/invariants.def"

TEST(Verifier, FindsAGapAmongTheOperands) {
  Program program = parse("%a = Add.i32 1:i32 1:i32");
  std::swap(program.instructions[1].operands[1], program.instructions[1].operands[2]);
  EXPECT_EQ(findViolation(program, Built).value().invariant, DefinedOperands);
}

TEST(VerifierDeathTest, StopsLoweringAndSaysWhy) {
  const Program program = parse("%a = Add.i32 1:i32 1:i64");
  EXPECT_DEATH(lower(program),
               "%2 = Add.i32 %0 %1\n.*after the builder, instruction 2 \\(Add\\) breaks the invariant that the result");
}

}  // namespace
}  // namespace swivel::ir
