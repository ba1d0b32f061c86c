#include "shader/check/glsl_line.hpp"

#include <cstdlib>
#include <stdexcept>
#include <utility>

#include "dump/shader_code.hpp"
#include "shader/spirv/stripping.hpp"

namespace swivel::shader::checking {
namespace {

using spirv::Words;

// The module with one OpLine, before that instruction.
std::vector<uint32_t> withMark(Words module, size_t index) {
  std::vector<uint32_t> marked(module.begin(), module.begin() + spirv::kHeaderWords);
  const spirv::Id file = marked[3]++;
  marked.insert(marked.end(), {spirv::firstWord(spv::OpString, 3), file, 0});
  size_t next = 0;
  spirv::forEachInstruction(module, [&](Words words) {
    const bool isName = spirv::opcodeOf(words) == spv::OpName || spirv::opcodeOf(words) == spv::OpMemberName;
    if (!isName && next++ == index) marked.insert(marked.end(), {spirv::firstWord(spv::OpLine, 4), file, 1, 0});
    marked.insert(marked.end(), words.begin(), words.end());
  });
  return marked;
}

// The statement after the last #line directive; the function has one too. Its number leaves the directives out.
std::optional<spirv::SourceLine> markedLineOf(std::string_view glsl) {
  std::optional<spirv::SourceLine> found;
  uint32_t number = 0;
  bool followsMark = false;
  spirv::forEachTrimmedLine(glsl, [&](std::string_view line) {
    followsMark |= line.starts_with("#line");
    if (line.starts_with("#line") || line.find("line_directive") != line.npos) return;
    ++number;
    if (line.size() > 1 && std::exchange(followsMark, false)) found = {"(generated GLSL)", number, std::string(line)};
  });
  return found;
}

// The mark may change how a loop is written, so the statement is looked for in the plain text.
uint32_t nearestLineLike(const spirv::SourceLine& marked, std::string_view glsl) {
  const int64_t expected = marked.number;
  int64_t best = 0;
  int64_t number = 0;
  spirv::forEachTrimmedLine(glsl, [&](std::string_view line) {
    ++number;
    if (line == marked.text && (best == 0 || std::abs(number - expected) < std::abs(best - expected))) best = number;
  });
  return uint32_t(best != 0 ? best : expected);
}

}  // namespace

std::optional<spirv::SourceLine> glslLineOf(Words source, VkShaderStageFlagBits stage, const std::string& entryPoint,
                                            size_t index) try {
  dump::ShaderCode code{
      .stage = stage, .entryPoint = entryPoint, .stripped = spirv::withoutDebugInformation(source, true)};
  const std::string plain = dump::glslOf(code);
  code.stripped = withMark(code.stripped, index);
  std::optional<spirv::SourceLine> line = markedLineOf(dump::glslOf(code));
  if (line) line->number = nearestLineLike(*line, plain);
  return line;
} catch (const std::runtime_error&) {
  return {};
}

}  // namespace swivel::shader::checking
