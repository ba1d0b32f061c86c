// Runs the tests in passes/PASS.ir. Each is "test NAME", a program, "expect", and what the pass makes of it.
#include <gtest/gtest.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <functional>
#include <map>

#include "ir/builder.hpp"
#include "ir/passes.hpp"
#include "ir/text.hpp"
#include "ir/verifier.hpp"
#include "parser.hpp"

namespace swivel::ir {
namespace {

// For straight-line programs. The instructions that simplification leaves behind are dropped.
Program simplify(const Program& program) {
  Builder builder;
  std::vector<Id> mapped;
  for (const Instruction& instruction : program.instructions)
    mapped.push_back(builder.emit(renumbered(instruction, mapped)));
  return removeDeadCode(builder.finish(), IdleLoops::Drop);
}

struct Pass {
  Form from;
  Form to;
  std::function<Program(const Program&)> run;
};

Program dropDead(const Program& program) { return removeDeadCode(program, IdleLoops::Drop); }

// The passes that leave dead code by design are followed by its removal.
const std::map<std::string, Pass> kPasses = {
    {"simplify", {Form::Built, Form::Built, simplify}},
    {"ssa", {Form::Built, Form::Ssa, toSsa}},
    {"dead_code", {Form::Ssa, Form::Ssa, dropDead}},
    {"dead_code_with_timeout", {Form::Ssa, Form::Ssa, [](auto& in) { return removeDeadCode(in, IdleLoops::Keep); }}},
    {"unroll", {Form::Ssa, Form::Ssa, [](auto& in) { return dropDead(toSsa(unrollLoops(in).value_or(in))); }}},
    {"masks", {Form::Ssa, Form::Lowered, [](auto& in) { return dropDead(lowerMasks(in)); }}},
    {"nans", {Form::Lowered, Form::Final, [](auto& in) { return dropDead(canonicalizeNans(in)); }}},
    {"hoist", {Form::Lowered, Form::Final, [](auto& in) { return hoistInvariants(in, IdleLoops::Drop); }}},
    {"store_rows", {Form::Final, Form::Final, formStoreRows}},
    {"deadline", {Form::Final, Form::Final, addDeadlineChecks}},
};

// The text of a program, whatever the places of its constants and the numbers of its variables, and without Nops.
std::string normalized(const Program& program) {
  const auto& code = program.instructions;
  Program result{.frameBytes = program.frameBytes};
  std::vector<Id> mapped(code.size());
  for (const Instruction& instruction : code) {
    for (const Id operand : operandsOf(instruction)) {
      if (code[operand].op != Op::Constant) continue;
      mapped[operand] = Id(std::ranges::find(result.instructions, code[operand]) - result.instructions.begin());
      if (mapped[operand] == result.instructions.size()) result.instructions.push_back(code[operand]);
    }
  }
  std::map<uint64_t, uint64_t> variables;
  for (Id id = 0; id < code.size(); ++id) {
    if (code[id].op == Op::Constant || code[id].op == Op::Nop) continue;
    mapped[id] = Id(result.instructions.size());
    Instruction& copy = result.instructions.emplace_back(renumbered(code[id], mapped));
    if (copy.op != Op::Read && copy.op != Op::Write) continue;
    const auto [entry, isNew] = variables.try_emplace(copy.immediate, variables.size());
    if (isNew) result.variables.push_back(program.variables[copy.immediate]);
    copy.immediate = entry->second;
  }
  return toText(result);
}

struct FileTest {
  std::string pass;
  std::string name;
  std::string input;
  std::string expected;
};
void PrintTo(const FileTest& test, std::ostream* out) { *out << test.pass << ".ir"; }

std::vector<FileTest> readTests() {
  std::vector<FileTest> tests;
  for (const auto& entry : std::filesystem::directory_iterator(SWIVEL_PASS_TESTS)) {
    std::ifstream file(entry.path());
    std::string* section = nullptr;
    for (std::string line; std::getline(file, line);) {
      if (line.starts_with("test ")) {
        section = &tests.emplace_back(FileTest{entry.path().stem(), line.substr(5)}).input;
      } else if (section && line.starts_with("expect")) {
        tests.back().expected = line == "expect no change" ? tests.back().input : "";
        section = &tests.back().expected;
      } else if (section) {
        *section += line + '\n';
      }
    }
  }
  return tests;
}

class Passes : public testing::TestWithParam<FileTest> {};

TEST_P(Passes, GiveTheExpectedProgram) {
  const Pass& pass = kPasses.at(GetParam().pass);
  const Program input = parse(GetParam().input);
  verify(input, pass.from, "parsing");
  const Program output = pass.run(input);
  verify(output, pass.to, GetParam().pass.c_str());
  EXPECT_EQ(normalized(output), normalized(parse(GetParam().expected)));
}

INSTANTIATE_TEST_SUITE_P(Files, Passes, testing::ValuesIn(readTests()),
                         [](const auto& test) { return test.param.pass + "_" + test.param.name; });

TEST(PassFiles, CoverEveryPass) {
  const std::vector<FileTest> tests = readTests();
  for (const auto& [name, pass] : kPasses) EXPECT_NE(std::ranges::count(tests, name, &FileTest::pass), 0) << name;
}

}  // namespace
}  // namespace swivel::ir
