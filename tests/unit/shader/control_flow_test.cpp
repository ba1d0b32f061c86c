// Random structured programs, run as shaders and by a scalar evaluator.
#include <random>

#include "base/errors.hpp"
#include "tests/unit/shader/harness.hpp"

namespace swivel::test {
namespace {

// Statements over `x`, the invocation, and `h`, a hash of the path that it has taken.
struct Node {
  enum Kind { Mix, Break, Continue, Return, If, For, DoWhile, Switch, Call };
  Kind kind;
  uint32_t number;
  std::vector<std::vector<Node>> bodies;
};
using Body = std::vector<Node>;

class Generator {
 public:
  explicit Generator(uint32_t seed) : random_(seed) {}

  Body body(int depth, bool mayBreak, bool mayContinue) {
    Body nodes;
    for (uint32_t count = 1 + random_() % 3; count > 0; --count)
      nodes.push_back(statement(depth, mayBreak, mayContinue));
    const auto ending = Node::Kind(random_() % 8);
    if ((ending == Node::Break && mayBreak) || (ending == Node::Continue && mayContinue) || ending == Node::Return) {
      nodes.push_back({ending});
    }
    return nodes;
  }

 private:
  Node statement(int depth, bool mayBreak, bool mayContinue) {
    constexpr Node::Kind kKinds[] = {Node::Mix, Node::Mix,     Node::If,     Node::If,
                                     Node::For, Node::DoWhile, Node::Switch, Node::Call};
    Node node{depth == 0 ? Node::Mix : kKinds[random_() % std::size(kKinds)], uint32_t(random_() % 1000)};
    const bool loops = node.kind == Node::For || node.kind == Node::DoWhile;
    const bool inherits = node.kind != Node::Call;
    const uint32_t count = node.kind == Node::Mix      ? 0
                           : node.kind == Node::If     ? 1 + random_() % 2
                           : node.kind == Node::Switch ? 3
                                                       : 1;
    while (node.bodies.size() < count) {
      node.bodies.push_back(body(depth - 1, loops || node.kind == Node::Switch || (inherits && mayBreak),
                                 loops || (inherits && mayContinue)));
    }
    return node;
  }

  std::mt19937 random_;
};

// Some choices are the same for all invocations, and some are known when the shader is built.
std::string choiceText(const Node& node) {
  const std::string source = node.number % 5 == 0 ? "groups" : node.number % 5 == 1 ? "known" : "(h >> 9)";
  return "((" + source + " + " + std::to_string(node.number) + "u) % 4u)";
}

uint32_t choice(const Node& node, uint32_t h) { return ((node.number % 5 < 2 ? 1 : h >> 9) + node.number) % 4; }

class Printer {
 public:
  std::string functions;

  std::string function(const Body& body) {
    const std::string inside = text(body);
    const std::string name = "f" + std::to_string(names_++);
    functions +=
        "uint " + name + "(uint h) { uint known = 1, groups = gl_NumWorkGroups.x;\n" + inside + "return h; }\n";
    return name;
  }

 private:
  std::string text(const Body& body) {
    std::string all;
    for (const Node& node : body) all += text(node) + "\n";
    return all;
  }

  std::string text(const Node& node) {
    const auto part = [&](size_t index) {
      return index < node.bodies.size() ? "{" + text(node.bodies[index]) + "}" : "{}";
    };
    const std::string i = "i" + std::to_string(names_++);
    const std::string picked = choiceText(node);
    switch (node.kind) {
      case Node::Mix: return "h = h * 2654435761u + " + std::to_string(node.number) + "u;";
      case Node::Break: return "break;";
      case Node::Continue: return "continue;";
      case Node::Return: return "return ~h;";
      case Node::If: return "if (" + picked + " < 2)" + part(0) + "else" + part(1);
      case Node::For: return "for (uint " + i + " = " + picked + "; " + i + " > 0; h += " + i + "--)" + part(0);
      case Node::DoWhile: return "uint " + i + " = 0; do" + part(0) + "while (++" + i + " < 3 && " + picked + " != 0);";
      case Node::Switch:
        return "switch (" + picked + ") { case 2:" + part(0) + "default:" + part(1) + "case 0:" + part(2) + "}";
      case Node::Call: break;
    }
    return "h ^= " + function(node.bodies[0]) + "(h + 1);";
  }

  int names_ = 0;
};

// These give Mix for reaching the end, or the jump that was taken.
Node::Kind execute(const Body& body, uint32_t& h);

uint32_t call(const Body& body, uint32_t h) { return execute(body, h) == Node::Return ? ~h : h; }

Node::Kind executeLoop(const Node& node, uint32_t& h) {
  for (uint32_t i = node.kind == Node::For ? choice(node, h) : 3; i > 0; --i) {
    const Node::Kind jump = execute(node.bodies[0], h);
    if (jump == Node::Return) return jump;
    if (jump == Node::Break || (node.kind == Node::DoWhile && choice(node, h) == 0)) break;
    if (node.kind == Node::For) h += i;
  }
  return Node::Mix;
}

Node::Kind execute(const Node& node, uint32_t& h) {
  const uint32_t picked = choice(node, h);
  switch (node.kind) {
    case Node::Mix: h = h * 2654435761U + node.number; return Node::Mix;
    case Node::Call: h ^= call(node.bodies[0], h + 1); return Node::Mix;
    case Node::If: return picked / 2 < node.bodies.size() ? execute(node.bodies[picked / 2], h) : Node::Mix;
    case Node::For:
    case Node::DoWhile: return executeLoop(node, h);
    case Node::Switch:
      for (size_t index = picked == 2 ? 0 : picked == 0 ? 2 : 1; index < 3; ++index) {
        const Node::Kind jump = execute(node.bodies[index], h);
        if (jump != Node::Mix) return jump == Node::Break ? Node::Mix : jump;
      }
      return Node::Mix;
    default: return node.kind;
  }
}

Node::Kind execute(const Body& body, uint32_t& h) {
  for (const Node& node : body) {
    if (const Node::Kind jump = execute(node, h); jump != Node::Mix) return jump;
  }
  return Node::Mix;
}

TEST(ControlFlow, RandomProgramsMatchAScalarEvaluator) {
  constexpr uint32_t kInvocations = 40;
  for (uint32_t seed = 0; seed < 60; ++seed) {
    const Body program = Generator(seed).body(3, false, false);
    Printer printer;
    const std::string entry = printer.function(program);
    const Spirv module =
        glsl("layout(local_size_x = 40) in; layout(binding = 0) buffer R { uint result[]; };\n" + printer.functions +
             "void main() { uint x = gl_LocalInvocationIndex; result[x] = " + entry + "(x * 777777); }");
    for (const Spirv& form : {module, optimized(module)}) {
      Uints results(kInvocations);
      Kernel(form).bind(results).run();
      ASSERT_EQ(results, tabulate(kInvocations, [&](uint32_t x) { return call(program, x * 777777); }))
          << "seed " << seed << "\n"
          << printer.functions;
    }
  }
}

// The counter alone seems to end the loop, but a `continue` on the way to the `break` keeps it going.
TEST(ControlFlow, ALoopMayOutlastItsCountedExit) {
  for (const uint32_t least : {2, 7, 101}) {
    const Uints results = runMain("const uint kLeast = " + std::to_string(least) + ";", R"(
        uint steps = 0;
        for (uint i = 0;; ++i) {
          ++steps;
          if (i >= kLeast) {
            if (i < kLeast + x) continue;
            break;
          }
        }
        result[x] = steps;)");
    EXPECT_EQ(results, counting(16, least + 1)) << least;
  }
}

TEST(ControlFlow, PhisOfOneBlockAreAssignedTogether) {
  Uints results(16);
  Kernel(assembleKernel("", "", R"(
      OpBranch %loop
      %loop = OpLabel
      %a = OpPhi %uint %1u %entry %b %loop
      %b = OpPhi %uint %2u %entry %a %loop
      %i = OpPhi %uint %0u %entry %next %loop
      %next = OpIAdd %uint %i %1u
      %again = OpULessThan %bool %i %x
      OpLoopMerge %done %loop None
      OpBranchConditional %again %loop %done
      %done = OpLabel
      OpStore %out %a)"))
      .bind(results)
      .run();
  EXPECT_EQ(results, tabulate(16, [](uint32_t x) { return 1 + x % 2; }));
}

TEST(ControlFlow, NestsUpToItsLimit) {
  // Each level is a call and a selection.
  const auto runNested = [](int levels) {
    std::string functions = "void f0(uint x) { result[x] = 1; }\n";
    for (int i = 1; i <= levels; ++i) {
      functions += "void f" + std::to_string(i) + "(uint x) { if (x < 3) f" + std::to_string(i - 1) + "(x); }\n";
    }
    return runMain(functions, "f" + std::to_string(levels) + "(x);");
  };
  EXPECT_EQ(runNested(511), tabulate(16, [](uint32_t x) { return x < 3; }));
  EXPECT_THROW(runNested(512), ShaderError);
}

TEST(ControlFlow, VariablesStartAsZeroEveryTime) {
  const Uints results =
      runMain("uint small, large[40]; uint bump(uint i) { uint local[20]; return ++local[i] + local[0]; }",
              "result[x] = small++ + large[x % 16]++ + bump(x % 16 + 1) + bump(x % 16 + 1);", 64);
  EXPECT_EQ(results, Uints(64, 2));
}

}  // namespace
}  // namespace swivel::test
