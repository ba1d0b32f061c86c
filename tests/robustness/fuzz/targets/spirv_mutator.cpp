#include "tests/robustness/fuzz/targets/spirv_mutator.hpp"

#include <spirv-tools/libspirv.h>

#include <algorithm>

#include "shader/spirv/instruction.hpp"

namespace swivel::fuzz {
namespace {

using namespace shader::spirv;

constexpr size_t kBoundWord = 3;
constexpr uint32_t kEdgeNumbers[] = {0,     1,       2,       3,          4,          7,          8,         15,
                                     16,    17,      31,      32,         33,         64,         255,       1025,
                                     65536, 1 << 18, 1 << 28, 0x7f800000, 0x7fffffff, 0x80000000, 0xffffffff};

// Where an instruction's words are in the module.
struct Site {
  size_t start;
  size_t size;
  spv::Op op;
  Id type;
  Id result;
  std::vector<size_t> ids;
  std::vector<size_t> literals;
};

spv_result_t addSite(void* list, const spv_parsed_instruction_t* parsed) {
  auto& sites = *static_cast<std::vector<Site>*>(list);
  const size_t start = sites.empty() ? kHeaderWords : sites.back().start + sites.back().size;
  Site site{start, parsed->num_words, spv::Op(parsed->opcode), parsed->type_id, parsed->result_id};
  for (const spv_parsed_operand_t& operand : std::span(parsed->operands, parsed->num_operands)) {
    switch (operand.type) {
      case SPV_OPERAND_TYPE_TYPE_ID:
      case SPV_OPERAND_TYPE_RESULT_ID:
      case SPV_OPERAND_TYPE_LITERAL_STRING: break;
      case SPV_OPERAND_TYPE_ID:
      case SPV_OPERAND_TYPE_SCOPE_ID:
      case SPV_OPERAND_TYPE_MEMORY_SEMANTICS_ID: site.ids.push_back(start + operand.offset); break;
      default: site.literals.push_back(start + operand.offset + operand.num_words - 1);
    }
  }
  sites.push_back(std::move(site));
  return SPV_SUCCESS;
}

bool isType(const Site& site) { return site.op >= spv::OpTypeVoid && site.op <= spv::OpTypeFunction; }

// The functions that give a bool say whether they found something to change.
class Mutator {
 public:
  Mutator(const std::vector<uint32_t>& module, std::mt19937& random) : words(module), random_(random) {
    static const spv_context context = spvContextCreate(SPV_ENV_UNIVERSAL_1_6);
    spvBinaryParse(context, &sites_, words.data(), words.size(), nullptr, addSite, nullptr);
  }

  bool changeSomething() {
    if (sites_.empty()) return changeWord();
    const Site& site = pick(sites_);
    const size_t kind = below(100);
    if (kind < 45) return replaceOperand(site, true);
    if (kind < 65) return changeLiteral(site);
    if (kind < 76) return repeat(site);
    if (kind < 84) return changeOpcode(site);
    if (kind < 90) return replaceOperand(site, false);
    if (kind < 95) return changeResultType(site);
    return kind < 99 ? remove(site) : changeWord();
  }

  std::vector<uint32_t> words;

 private:
  size_t below(size_t count) { return random_() % count; }
  template <typename List>
  auto pick(const List& list) -> decltype(list[0]) {
    return list[below(std::size(list))];
  }
  uint32_t near(uint32_t number) { return number + uint32_t(below(9)) - 4; }

  bool replaceWithResult(size_t word, FunctionRef<bool(const Site&)> suits) {
    std::vector<Id> ids;
    for (const Site& site : sites_) {
      if (site.result != 0 && site.result != words[word] && suits(site)) ids.push_back(site.result);
    }
    if (!ids.empty()) words[word] = pick(ids);
    return !ids.empty();
  }

  bool replaceOperand(const Site& site, bool keepsType) {
    if (site.ids.empty()) return false;
    const size_t word = pick(site.ids);
    const auto old = std::ranges::find(sites_, words[word], &Site::result);
    if (old == sites_.end()) return false;
    return replaceWithResult(word, [&](const Site& other) {
      if (other.start >= site.start && old->start < site.start) return false;
      if (!keepsType) return isType(other) == isType(*old);
      return old->type != 0 ? other.type == old->type : other.op == old->op;
    });
  }

  bool changeResultType(const Site& site) {
    return site.type != 0 && replaceWithResult(site.start + 1, [&](const Site& other) {
             return isType(other) && other.start < site.start;
           });
  }

  bool changeLiteral(const Site& site) {
    if (site.literals.empty()) return false;
    uint32_t& word = words[pick(site.literals)];
    word = below(2) == 0 ? pick(kEdgeNumbers) : near(word);
    return true;
  }

  // Neighbouring opcodes tend to take the same operands.
  bool changeOpcode(const Site& site) {
    if (site.type != 0) words[site.start] = near(words[site.start]);
    return site.type != 0;
  }

  // Later changes may make the copy differ, and use its result.
  bool repeat(const Site& site) {
    const bool isDecoration = site.op == spv::OpDecorate || site.op == spv::OpMemberDecorate;
    if (site.type == 0 && site.op != spv::OpStore && !isDecoration) return false;
    const auto start = words.begin() + ptrdiff_t(site.start);
    std::vector<uint32_t> copy(start, start + ptrdiff_t(site.size));
    if (site.result != 0) copy[2] = words[kBoundWord]++;
    if (isDecoration) copy[1] = pick(sites_).result;
    words.insert(start, copy.begin(), copy.end());
    return true;
  }

  bool remove(const Site& site) {
    const auto start = words.begin() + ptrdiff_t(site.start);
    if (site.result == 0) words.erase(start, start + ptrdiff_t(site.size));
    return site.result == 0;
  }

  bool changeWord() {
    if (words.empty()) words.push_back(spv::MagicNumber);
    words[below(words.size())] ^= 1U << below(32);
    return true;
  }

  std::mt19937& random_;
  std::vector<Site> sites_;
};

}  // namespace

std::vector<uint32_t> mutateSpirv(const std::vector<uint32_t>& module, std::mt19937& random) {
  Mutator mutator(module, random);
  while (!mutator.changeSomething()) continue;
  return std::move(mutator.words);
}

}  // namespace swivel::fuzz
