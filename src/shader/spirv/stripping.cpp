#include "shader/spirv/stripping.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <set>
#include <utility>

namespace swivel::shader::spirv {
namespace {

// Bounds the validator's time on a function of deeply nested blocks.
constexpr size_t kMaxValidatedBlocks = 256;

void append(std::vector<uint32_t>& out, Words words) { out.insert(out.end(), words.begin(), words.end()); }

// The header, then what `rewrite` appends for each instruction.
std::vector<uint32_t> rewritten(Words module, FunctionRef<void(Words, std::vector<uint32_t>&)> rewrite) {
  std::vector<uint32_t> out;
  out.reserve(module.size());
  append(out, module.first(std::min(kHeaderWords, module.size())));
  append(out, forEachInstruction(module, [&](Words instruction) { rewrite(instruction, out); }));
  return out;
}

bool isSwapped(Words module) { return !module.empty() && module[0] == __builtin_bswap32(spv::MagicNumber); }

bool importsDebugSet(Words instruction) {
  if (opcodeOf(instruction) != spv::OpExtInstImport || instruction.size() <= 2) return false;
  const std::string_view name = textOf(instruction.subspan(2));
  return name.starts_with("NonSemantic.") || name.find("DebugInfo") != name.npos;
}

bool isDebugOnly(Words instruction, bool keepsNames, const std::set<Id>& debugSets) {
  switch (opcodeOf(instruction)) {
    case spv::OpName:
    case spv::OpMemberName: return !keepsNames;
    case spv::OpNop:
    case spv::OpSource:
    case spv::OpSourceContinued:
    case spv::OpSourceExtension:
    case spv::OpString:
    case spv::OpLine:
    case spv::OpNoLine:
    case spv::OpModuleProcessed: return true;
    case spv::OpExtInstWithForwardRefsKHR:
    case spv::OpExtInst: return instruction.size() > 3 && debugSets.contains(instruction[3]);
    default: return importsDebugSet(instruction);
  }
}

void appendWithoutBranching(Words instruction, std::vector<uint32_t>& out) {
  switch (opcodeOf(instruction)) {
    case spv::OpSelectionMerge:
    case spv::OpLoopMerge: break;
    case spv::OpBranch:
    case spv::OpBranchConditional:
    case spv::OpSwitch: out.push_back(firstWord(spv::OpUnreachable, 1)); break;
    case spv::OpPhi: {
      const Instruction phi = decode(instruction);
      out.insert(out.end(), {firstWord(spv::OpUndef, 3), phi.type, phi.result});
      break;
    }
    default: append(out, instruction);
  }
}

}  // namespace

std::vector<uint32_t> inHostOrder(Words module) {
  std::vector<uint32_t> words(module.begin(), module.end());
  if (isSwapped(module)) {
    for (uint32_t& word : words) word = __builtin_bswap32(word);
  }
  return words;
}

std::vector<uint32_t> withoutDebugInformation(Words module, bool keepsNames) {
  if (isSwapped(module)) return withoutDebugInformation(inHostOrder(module), keepsNames);
  std::set<Id> debugSets;
  return rewritten(module, [&](Words instruction, std::vector<uint32_t>& out) {
    if (importsDebugSet(instruction)) debugSets.insert(instruction[1]);
    if (!isDebugOnly(instruction, keepsNames, debugSets)) append(out, instruction);
  });
}

std::vector<uint32_t> withoutBranchesInLargeFunctions(Words module) {
  // The first entry is for what comes before any function.
  std::vector<size_t> blocks{0};
  forEachInstruction(module, [&](Words instruction) {
    if (opcodeOf(instruction) == spv::OpFunction) blocks.push_back(0);
    if (opcodeOf(instruction) == spv::OpLabel) ++blocks.back();
  });
  size_t function = 0;
  return rewritten(module, [&](Words instruction, std::vector<uint32_t>& out) {
    if (opcodeOf(instruction) == spv::OpFunction) ++function;
    blocks[function] > kMaxValidatedBlocks ? appendWithoutBranching(instruction, out) : append(out, instruction);
  });
}

std::vector<uint32_t> withoutMemberOffsets(Words module) {
  return rewritten(module, [](Words instruction, std::vector<uint32_t>& out) {
    if (opcodeOf(instruction) != spv::OpMemberDecorate || instruction.size() != 5 ||
        instruction[3] != spv::DecorationOffset)
      return append(out, instruction);
    append(out, std::array<uint32_t, 4>{firstWord(spv::OpMemberDecorate, 4), instruction[1], instruction[2],
                                        spv::DecorationRelaxedPrecision});
  });
}

std::vector<uint32_t> withLayerExtension(Words module) {
  constexpr char kName[36] = "SPV_EXT_shader_viewport_index_layer";
  constexpr auto kNameWords = std::bit_cast<std::array<uint32_t, sizeof kName / 4>>(kName);
  bool needsExtension = false;
  return rewritten(module, [&](Words instruction, std::vector<uint32_t>& out) {
    const bool isCapability = opcodeOf(instruction) == spv::OpCapability;
    if (!isCapability && std::exchange(needsExtension, false)) {
      out.push_back(firstWord(spv::OpExtension, 1 + kNameWords.size()));
      append(out, kNameWords);
    }
    append(out, instruction);
    if (isCapability &&
        (out.back() == spv::CapabilityShaderLayer || out.back() == spv::CapabilityShaderViewportIndex)) {
      out.back() = spv::CapabilityShaderViewportIndexLayerEXT;
      needsExtension = true;
    }
  });
}

}  // namespace swivel::shader::spirv
