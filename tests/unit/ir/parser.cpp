#include "parser.hpp"

#include <algorithm>
#include <map>
#include <sstream>
#include <stdexcept>

#include "ir/text.hpp"

namespace swivel::ir {
namespace {

struct SourceLine {
  std::string text;
  std::string label;
  // The operation first.
  std::vector<std::string> words;
};

std::vector<SourceLine> splitLines(const std::string& text) {
  std::vector<SourceLine> lines;
  std::istringstream source(text);
  for (SourceLine line; std::getline(source, line.text); line = {}) {
    std::istringstream words(line.text.substr(0, line.text.find('#')));
    for (std::string word; words >> word;) line.words.push_back(word);
    if (line.words.size() > 2 && line.words[1] == "=") {
      line.label = line.words[0];
      line.words.erase(line.words.begin(), line.words.begin() + 2);
    }
    if (!line.words.empty()) lines.push_back(line);
  }
  return lines;
}

// The type after the separator, or Void if there is none.
Type typeIn(const std::string& word, char separator) {
  if (word.find(separator) == std::string::npos) return Type::Void;
  const std::string name = word.substr(word.find(separator) + 1);
  const auto* const found = std::ranges::find(kTypeNames, name);
  if (found == std::end(kTypeNames)) throw std::invalid_argument("unknown type " + name);
  return Type(found - kTypeNames);
}

Op opNamed(const std::string& name) {
  for (size_t row = 0; row < kOpCount; ++row)
    if (name == nameOf(Op(row))) return Op(row);
  throw std::invalid_argument("unknown operation " + name);
}

uint64_t numberIn(const std::string& word) {
  char* end = nullptr;
  const uint64_t number = std::strtoull(word.c_str(), &end, 0);
  if (word.empty() || *end != 0) throw std::invalid_argument("unknown word " + word);
  return number;
}

bool isLiteral(const std::string& word) { return word == "true" || word == "false" || word.find(':') != word.npos; }

Instruction constantOf(const std::string& literal) {
  if (literal == "true" || literal == "false") return {.type = Type::Bool, .immediate = literal == "true"};
  const Type type = typeIn(literal, ':');
  const std::string number = literal.substr(0, literal.find(':'));
  if (!isFloat(type) || number.starts_with("0x")) return {.type = type, .immediate = numberIn(number) & allOnes(type)};
  const double value = std::stod(number);
  return {.type = type,
          .immediate = isWide(type) ? std::bit_cast<uint64_t>(value) : std::bit_cast<uint32_t>(float(value))};
}

class Parser {
 public:
  // Labels are bound before any instruction is read, so that tests can write a use before its definition.
  Program run(const std::vector<SourceLine>& lines) {
    forEach(lines, &Parser::addLiterals);
    next_ = Id(program_.instructions.size());
    forEach(lines, &Parser::declare);
    forEach(lines, &Parser::addInstruction);
    return program_;
  }

 private:
  void forEach(const std::vector<SourceLine>& lines, void (Parser::*visit)(const SourceLine&)) {
    for (const SourceLine& line : lines) {
      try {
        (this->*visit)(line);
      } catch (const std::logic_error& error) {
        throw std::invalid_argument(std::string(error.what()) + " in: " + line.text);
      }
    }
  }

  static bool isFrame(const SourceLine& line) { return line.words[0] == "frame"; }
  static bool isVariable(const SourceLine& line) { return line.words[0].starts_with("variable."); }

  void addLiterals(const SourceLine& line) {
    for (const std::string& word : line.words)
      if (isLiteral(word) && labels_.try_emplace(word, program_.instructions.size()).second)
        program_.instructions.push_back(constantOf(word));
  }

  void declare(const SourceLine& line) {
    if (isFrame(line)) {
      program_.frameBytes = uint32_t(numberIn(line.words.at(1)));
      return;
    }
    const Id number = isVariable(line) ? Id(program_.variables.size()) : next_++;
    if (isVariable(line)) program_.variables.push_back(typeIn(line.words[0], '.'));
    if (!line.label.empty() && !labels_.try_emplace(line.label, number).second)
      throw std::invalid_argument("second definition of " + line.label);
  }

  Id find(const std::string& label) const {
    if (!labels_.contains(label)) throw std::invalid_argument("unknown label " + label);
    return labels_.at(label);
  }

  void addInstruction(const SourceLine& line) {
    if (isFrame(line) || isVariable(line)) return;
    const std::string& head = line.words[0];
    Instruction instruction{opNamed(head.substr(0, head.find('.'))), typeIn(head, '.')};
    for (const std::string& word : std::span(line.words).subspan(1)) addWord(instruction, word);
    program_.instructions.push_back(instruction);
  }

  void addWord(Instruction& instruction, const std::string& word) const {
    const auto* const keyword = std::ranges::find_if(
        kKeywords, [&](const Keyword& candidate) { return candidate.op == instruction.op && candidate.word == word; });
    if (keyword != std::end(kKeywords)) {
      instruction.flags |= keyword->flags;
      instruction.immediate |= keyword->immediate;
    } else if (word[0] == '%' || isLiteral(word)) {
      if (operandCount(instruction) == kMaxOperands) throw std::invalid_argument("too many operands");
      instruction.operands[operandCount(instruction)] = find(word);
    } else if (word.starts_with("bytes=") || word.starts_with("flags=")) {
      (word[0] == 'b' ? instruction.bytes : instruction.flags) = uint8_t(numberIn(word.substr(word.find('=') + 1)));
    } else {
      instruction.immediate = word[0] == '@' || word[0] == '$' ? find(word) : numberIn(word);
    }
  }

  Program program_;
  std::map<std::string, Id> labels_;
  Id next_ = 0;
};

}  // namespace

Program parse(const std::string& text) { return Parser().run(splitLines(text)); }

}  // namespace swivel::ir
