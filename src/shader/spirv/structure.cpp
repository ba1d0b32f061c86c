#include "shader/spirv/structure.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cassert>
#include <set>
#include <unordered_set>

#include "base/errors.hpp"
#include "shader/spirv/limits.hpp"
#include "shader/spirv/scalar.hpp"

namespace swivel::shader::spirv {
namespace {

using Kind = Statement::Kind;

constexpr Id kNoLabel = 0;
constexpr size_t kNoCase = ~size_t{0};

struct Case {
  Id label = kNoLabel;
  std::vector<uint64_t> literals;
  Statements body;
  size_t fallsInto = kNoCase;
  bool isFallenInto = false;
};

// The default comes first.
std::vector<Case> casesOf(const Instruction& branch, uint32_t selectorBits) {
  std::vector<Case> cases{{.label = branch[1]}};
  std::unordered_map<Id, size_t> positions{{branch[1], 0}};
  const size_t literalWords = selectorBits == 64 ? 2 : 1;
  for (size_t at = 2; at < branch.size(); at += literalWords + 1) {
    const uint64_t literal = literalWords == 2 ? uint64_t{branch[at + 1]} << 32 | branch[at] : branch[at];
    const auto [position, isNew] = positions.emplace(branch[at + literalWords], cases.size());
    if (isNew) cases.push_back({.label = position->first});
    cases[position->second].literals.push_back(literal & lowBits(selectorBits));
  }
  return cases;
}

// Whether the selector picks one of the chosen cases.
Condition picksAny(Id selector, const std::vector<Case>& cases, const std::set<size_t>& chosen) {
  Condition condition{.value = selector, .negated = chosen.contains(0)};
  const auto add = [&](size_t index) {
    condition.literals.insert(condition.literals.end(), cases[index].literals.begin(), cases[index].literals.end());
  };
  if (!condition.negated) std::for_each(chosen.begin(), chosen.end(), add);
  for (size_t index = 1; condition.negated && index < cases.size(); ++index) {
    if (!chosen.contains(index)) add(index);
  }
  return condition;
}

// Checks the types of a block's branch and phis, which the validator does not see in large functions.
void checkBlock(const Module& module, Id label) {
  const auto expect = [&](bool holds, const char* problem) {
    if (!holds) throw ShaderError(fmt::format("invalid SPIR-V: block %{} {}", label, problem));
  };
  const Block& block = module.block(label);
  const Instruction& branch = block.terminator;
  if (branch.op == spv::OpBranchConditional || branch.op == spv::OpSwitch) {
    const Type::Kind wanted = branch.op == spv::OpSwitch ? Type::Kind::Int : Type::Kind::Bool;
    expect(module.typeOf(branch[0]).kind == wanted, "branches on a value of the wrong type");
  }
  for (const Instruction& phi : block.phis) {
    for (size_t i = 0; i < phi.size(); i += 2) {
      expect(module.definition(phi[i]).type == phi.type, "has a phi with a value of the wrong type");
    }
  }
}

// While a construct is open, the labels that lead out of it (merge blocks, continue targets, loop headers and other
// cases) each have a scope, and a branch to one becomes a Leave. Any other branch's target is inlined.
class Structurer {
 public:
  Structurer(const Module& module, const Function& function) : module_(module), function_(function) {}

  StructuredFunction run() {
    scoped(kNoLabel, result_.body, [&](Statements& body) { follow(function_.blocks.at(0), body); });
    return std::move(result_);
  }

 private:
  uint32_t open(Id label) {
    const auto scope = uint32_t(result_.leaveCounts.size());
    result_.leaveCounts.push_back(0);
    reached_.push_back(false);
    scopes_[label].push_back(scope);
    return scope;
  }
  void close(Id label) { scopes_[label].pop_back(); }
  std::optional<uint32_t> scopeOf(Id label) {
    const std::vector<uint32_t>& open = scopes_[label];
    return open.empty() ? std::nullopt : std::optional(open.back());
  }

  // Adds a scope that ends at `label`, and says whether its end is reachable.
  bool scoped(Id label, Statements& out, FunctionRef<void(Statements&)> fill, Kind kind = Kind::Scope) {
    Statement statement{.kind = kind, .id = open(label)};
    fill(statement.body);
    close(label);
    const bool reached = reached_[statement.id];
    if (kind == Kind::Scope) markFallOuts(statement.body, statement.id);
    out.push_back(std::move(statement));
    return reached;
  }

  void markFallOuts(Statements& list, uint32_t scope) {
    if (list.empty()) return;
    Statement& last = list.back();
    if (last.kind == Kind::Leave && last.id == scope) {
      last.kind = Kind::FallOut;
      assert(result_.leaveCounts[scope] > 0);
      --result_.leaveCounts[scope];
    } else if (last.kind == Kind::If || last.kind == Kind::Scope) {
      markFallOuts(last.body, scope);
      markFallOuts(last.otherwise, scope);
    }
  }

  void leave(uint32_t scope, Statements& out) {
    assert(scope < reached_.size());
    ++result_.leaveCounts[scope];
    reached_[scope] = true;
    leaves_.push_back(scope);
    out.push_back({.kind = Kind::Leave, .id = scope});
  }

  // These return the label to continue at, or kNoLabel.
  Id arrive(Id label, Statements& out) {
    const auto scope = scopeOf(label);
    if (scope) leave(*scope, out);
    return scope ? kNoLabel : label;
  }
  Id jump(Id from, Id to, Statements& out) {
    if (!module_.block(to).phis.empty()) out.push_back({.kind = Kind::Edge, .id = to, .from = from});
    return arrive(to, out);
  }

  void follow(Id label, Statements& out) {
    while (label != kNoLabel) {
      label = module_.block(label).merge.op == spv::OpLoopMerge ? addLoop(label, out) : addBlock(label, out);
    }
  }

  void nested(FunctionRef<void()> fill) {
    checkNesting(++depth_);
    result_.nesting = std::max(result_.nesting, depth_);
    fill();
    --depth_;
  }

  Id addLoop(Id header, Statements& out) {
    const Id merge = module_.block(header).merge[0];
    const Id continueTarget = module_.block(header).merge[1];
    const auto fillBody = [&](Statements& body) { follow(addBlock(header, body), body); };
    const auto fillIteration = [&](Statements& iteration) {
      if (continueTarget == header) return fillBody(iteration);
      if (scoped(continueTarget, iteration, fillBody)) follow(continueTarget, iteration);
    };
    bool reached = false;
    nested([&] {
      reached = scoped(merge, out, [&](Statements& loop) { scoped(header, loop, fillIteration); }, Kind::Loop);
    });
    out.back().from = header;
    return reached ? arrive(merge, out) : kNoLabel;
  }

  Id addBlock(Id label, Statements& out) {
    const Block& block = module_.block(label);
    if (!visited_.insert(label).second || block.function != function_.id) {
      throw ShaderError(fmt::format("invalid SPIR-V: control flow at %{} is not structured", label));
    }
    checkBlock(module_, label);
    if (!block.phis.empty() || !block.body.empty()) out.push_back({.kind = Kind::Code, .id = label});
    if (block.merge.op != spv::OpSelectionMerge) return addTerminator(label, out);
    bool reached = false;
    nested(
        [&] { reached = scoped(block.merge[0], out, [&](Statements& in) { follow(addTerminator(label, in), in); }); });
    return reached ? arrive(block.merge[0], out) : kNoLabel;
  }

  Id addTerminator(Id label, Statements& out) {
    const Instruction& terminator = module_.block(label).terminator;
    switch (terminator.op) {
      case spv::OpBranch: return jump(label, terminator[0], out);
      case spv::OpBranchConditional: return addConditional(label, terminator, out);
      case spv::OpSwitch: addSwitch(label, terminator, out); break;
      case spv::OpReturnValue:
        ++result_.resultCount;
        out.push_back({.kind = Kind::Result, .id = terminator[0]});
        [[fallthrough]];
      case spv::OpReturn: leave(0, out); break;
      default:
        out.push_back({.kind = terminator.op == spv::OpUnreachable ? Kind::Unreachable : Kind::Kill, .from = label});
    }
    return kNoLabel;
  }

  Id addConditional(Id label, const Instruction& branch, Statements& out) {
    if (branch[1] == branch[2]) return jump(label, branch[1], out);
    // The side that leaves more scopes comes first, so that the other may be last in its own.
    const auto rank = [&](Id target) { return scopeOf(target).value_or(UINT32_MAX); };
    const bool isHeader = module_.block(label).merge.op == spv::OpSelectionMerge;
    const bool negated = isHeader ? branch[1] == module_.block(label).merge[0] : rank(branch[2]) < rank(branch[1]);
    const Id first = branch[negated ? 2 : 1];
    const Id second = branch[negated ? 1 : 2];

    Statement choice{.kind = Kind::If, .from = label, .condition = {.value = branch[0], .negated = negated}};
    const bool isEarlyExit = !isHeader && scopeOf(first);
    const auto fill = [&] {
      follow(jump(label, first, choice.body), choice.body);
      if (!isEarlyExit) follow(jump(label, second, choice.otherwise), choice.otherwise);
    };
    isHeader ? fill() : nested(fill);
    out.push_back(std::move(choice));
    return isEarlyExit ? jump(label, second, out) : kNoLabel;
  }

  // Cases become a sequence of Ifs. One that is fallen into also matches the selectors of the cases before it.
  void addSwitch(Id header, const Instruction& branch, Statements& out) {
    const Instruction& declared = module_.block(header).merge;
    const auto merge = declared.op == spv::OpSelectionMerge ? scopeOf(declared[0]) : std::nullopt;
    std::vector<Case> cases = casesOf(branch, module_.typeOf(branch[0]).bits);
    merge ? fillCases(cases) : nested([&] { fillCases(cases); });
    const size_t firstIf = out.size();
    for (size_t head = 0; head < cases.size(); ++head) {
      if (cases[head].isFallenInto) continue;
      std::set<size_t> chain;
      for (size_t index = head; index != kNoCase && !chain.contains(index); index = cases[index].fallsInto) {
        Case& current = cases[index];
        if (!module_.block(current.label).phis.empty()) {
          out.push_back({.kind = Kind::If,
                         .condition = picksAny(branch[0], cases, {index}),
                         .body = {{.kind = Kind::Edge, .id = current.label, .from = header}}});
        }
        chain.insert(index);
        if (current.fallsInto == kNoCase && merge) markFallOuts(current.body, *merge);
        out.push_back(
            {.kind = Kind::If, .condition = picksAny(branch[0], cases, chain), .body = std::move(current.body)});
        checkAtMost("comparisons for cases that fall through", comparisons_ += out.back().condition.literals.size(),
                    kMaxInstructions);
      }
    }
    if (firstIf < out.size()) out[firstIf].from = header;
  }

  void fillCases(std::vector<Case>& cases) {
    // Targets that lead out of the switch have their scopes already.
    std::vector<size_t> inside;
    const auto firstScope = uint32_t(result_.leaveCounts.size());
    for (size_t index = 0; index < cases.size(); ++index) {
      if (arrive(cases[index].label, cases[index].body) == kNoLabel) continue;
      inside.push_back(index);
      open(cases[index].label);
    }
    for (const size_t index : inside) {
      Case& current = cases[index];
      const size_t earlierLeaves = leaves_.size();
      follow(current.label, current.body);
      const auto fall = std::find_if(leaves_.begin() + ptrdiff_t(earlierLeaves), leaves_.end(),
                                     [&](uint32_t scope) { return scope - firstScope < inside.size(); });
      if (fall == leaves_.end()) continue;
      current.fallsInto = inside[*fall - firstScope];
      cases[current.fallsInto].isFallenInto = true;
      markFallOuts(current.body, *fall);
      Statement scope{.kind = Kind::Scope, .id = *fall, .body = std::move(current.body)};
      current.body.clear();
      current.body.push_back(std::move(scope));
    }
    for (const size_t index : inside) close(cases[index].label);
  }

  const Module& module_;
  const Function& function_;
  StructuredFunction result_;
  std::unordered_map<Id, std::vector<uint32_t>> scopes_;
  std::unordered_set<Id> visited_;
  // For each scope, whether its end is reachable.
  std::vector<bool> reached_;
  // The scope of every Leave so far.
  std::vector<uint32_t> leaves_;
  uint32_t depth_ = 0;
  size_t comparisons_ = 0;
};

}  // namespace

StructuredFunction structure(const Module& module, const Function& function) {
  return Structurer(module, function).run();
}

}  // namespace swivel::shader::spirv
