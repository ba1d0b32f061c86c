#include "shader/spirv/source_map.hpp"

#include <algorithm>
#include <charconv>

#include "shader/spirv/stripping.hpp"

namespace swivel::shader::spirv {
namespace {

// Instructions of NonSemantic.Shader.DebugInfo.100.
enum DebugInstruction : uint32_t {
  kGlobalVariable = 18,
  kFunction = 20,
  kLocalVariable = 26,
  kDeclare = 28,
  kValue = 29,
  kSource = 35,
  kFunctionDefinition = 101,
  kSourceContinued = 102,
  kLine = 103,
  kNoLine = 104
};

bool importsDebugInfo(Words words) {
  return opcodeOf(words) == spv::OpExtInstImport && words.size() > 2 &&
         textOf(words.subspan(2)).starts_with("NonSemantic.Shader.DebugInfo");
}

// Calls name(id, text) for each variable, value and function that NonSemantic.Shader.DebugInfo names.
void forEachDebugName(Words module, FunctionRef<void(Id, std::string_view)> name) {
  std::map<Id, std::string_view> strings;
  Id debugSet = 0;
  forEachInstruction(module, [&](Words words) {
    if (importsDebugInfo(words)) debugSet = words[1];
    if (opcodeOf(words) == spv::OpString && words.size() > 2) strings[words[1]] = textOf(words.subspan(2));
    if (opcodeOf(words) != spv::OpExtInst || words.size() < 7 || words[3] != debugSet) return;
    const uint32_t instruction = words[4];
    const Words operands = words.subspan(5);
    if (instruction == kLocalVariable || instruction == kFunction) strings[words[2]] = strings[operands[0]];
    if (instruction == kGlobalVariable && operands.size() > 7) name(operands[7], strings[operands[0]]);
    // With further operands, a value is only a part of its variable.
    if (instruction == kDeclare || instruction == kFunctionDefinition ||
        (instruction == kValue && operands.size() == 3))
      name(operands[1], strings[operands[0]]);
  });
}

// A #line directive renumbers what follows it. glslang uses one after the comments that it puts before the source.
std::map<uint32_t, std::string_view> linesOf(std::string_view text) {
  constexpr std::string_view kDirective = "#line ";
  std::map<uint32_t, std::string_view> lines;
  uint32_t number = 1;
  forEachTrimmedLine(text, [&](std::string_view line) {
    lines[number++] = line;
    if (line.starts_with(kDirective))
      std::from_chars(line.data() + kDirective.size(), line.data() + line.size(), number);
  });
  return lines;
}

}  // namespace

// Follows the debug instructions.
class SourceMap::Reader {
 public:
  explicit Reader(std::map<Id, File>& files) : files_(files) {}

  Location location() const { return location_; }

  void read(Words words) {
    const auto word = [&](size_t index) { return index < words.size() ? words[index] : 0; };
    const auto text = [&](size_t index) { return index < words.size() ? textOf(words.subspan(index)) : ""; };
    switch (opcodeOf(words)) {
      case spv::OpString: files_[word(1)].name = text(2); break;
      case spv::OpSource: files_[continued_ = word(3)].text = text(4); break;
      case spv::OpSourceContinued: files_[continued_].text += text(1); break;
      case spv::OpLine: location_ = {word(1), word(2)}; break;
      case spv::OpNoLine:
      case spv::OpFunctionEnd: location_ = {}; break;
      case spv::OpConstant: constants_[word(2)] = word(3); break;
      case spv::OpExtInstImport:
        if (importsDebugInfo(words)) debugSet_ = word(1);
        break;
      case spv::OpExtInst:
        if (word(3) == debugSet_) readExtended(word(4), word(2), word(5), word(6));
        break;
      default: break;
    }
  }

 private:
  void readExtended(uint32_t instruction, Id result, Id first, Id second) {
    switch (instruction) {
      case kSource: files_[continued_ = result] = {files_[first].name, files_[second].name}; break;
      case kSourceContinued: files_[continued_].text += files_[first].name; break;
      case kLine: location_ = {first, constants_[second]}; break;
      case kNoLine: location_ = {}; break;
      default: break;
    }
  }

  // Any OpString is here too, as a name.
  std::map<Id, File>& files_;
  std::map<Id, uint32_t> constants_;
  Id debugSet_ = 0;
  Id continued_ = 0;
  Location location_;
};

Names::Names(Words source) {
  forEachInstruction(withoutDebugInformation(source, true), [&](Words words) {
    const spv::Op op = opcodeOf(words);
    if (op == spv::OpName && words.size() > 2) names_[{words[1], Decorations::kWhole}] = textOf(words.subspan(2));
    if (op == spv::OpMemberName && words.size() > 3) names_[{words[1], words[2]}] = textOf(words.subspan(3));
  });
  forEachDebugName(inHostOrder(source),
                   [&](Id id, std::string_view name) { names_.try_emplace({id, Decorations::kWhole}, name); });
}

std::string Names::of(Id target, uint32_t member) const {
  const auto found = names_.find({target, member});
  return found == names_.end() ? "" : found->second;
}

SourceMap::SourceMap(Words source) : names_(source), stripped_(withoutDebugInformation(source, false)) {
  Reader reader(files_);
  Words rest = Words(stripped_).subspan(kHeaderWords);
  forEachInstruction(inHostOrder(source), [&](Words words) {
    reader.read(words);
    if (rest.size() < words.size() || !std::ranges::equal(words, rest.first(words.size()))) return;
    instructions_.push_back(decode(rest.first(words.size())));
    starts_.push_back(Site(rest.data() - stripped_.data()));
    locations_.push_back(reader.location());
    rest = rest.subspan(words.size());
  });
  for (auto& [id, file] : files_) file.lines = linesOf(file.text);
}

size_t SourceMap::indexOf(Site site) const {
  return std::max<size_t>(std::ranges::upper_bound(starts_, site) - starts_.begin(), 1) - 1;
}

const Instruction* SourceMap::definitionOf(Id id) const {
  const auto found = std::ranges::find(instructions_, id, &Instruction::result);
  return found == instructions_.end() ? nullptr : &*found;
}

std::optional<SourceLine> SourceMap::lineOf(size_t index) const {
  const auto [id, line] = locations_.at(index);
  const auto file = files_.find(id);
  if (line == 0 || file == files_.end()) return {};
  const auto text = file->second.lines.find(line);
  return SourceLine{file->second.name, line, text == file->second.lines.end() ? "" : std::string(text->second)};
}

void forEachTrimmedLine(std::string_view text, FunctionRef<void(std::string_view)> visit) {
  constexpr std::string_view kSpace = " \t\r";
  while (!text.empty()) {
    std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(text.size(), line.size() + 1));
    line.remove_prefix(std::min(line.size(), line.find_first_not_of(kSpace)));
    visit(line.substr(0, line.find_last_not_of(kSpace) + 1));
  }
}

}  // namespace swivel::shader::spirv
