#include "shader/trace/listing.hpp"

#include <algorithm>

#include "base/text_file.hpp"
#include "dump/shader_code.hpp"
#include "shader/spirv/stripping.hpp"

namespace swivel::shader::tracing {

Listing::Listing(spirv::Words source) : map_(source), operands_(map_.instructions().size()) {
  const std::string text = dump::spirvTextOf({.spirv = spirv::withoutDebugInformation(source, true),
                                              .stripped = spirv::withoutDebugInformation(source, false)});
  std::vector<std::string_view> lines;
  spirv::forEachTrimmedLine(text, [&](std::string_view line) {
    if (!line.empty() && !line.starts_with(';')) lines.push_back(line);
  });
  // From the first type on, no instruction has a string or is a name, so each has one line.
  for (size_t back = 1; back <= std::min(lines.size(), operands_.size()); ++back)
    addLine(operands_.size() - back, lines[lines.size() - back]);
}

void Listing::addLine(size_t index, std::string_view line) {
  const spirv::Instruction& instruction = map_.instructions()[index];
  if (instruction.result != 0) {
    disassembledNames_[instruction.result] = takeUntil(' ', line);
    takeUntil(' ', line);
  }
  takeUntil(' ', line);
  if (instruction.type != 0) takeUntil(' ', line);
  while (!line.empty()) operands_[index].emplace_back(takeUntil(' ', line));
}

std::string Listing::nameOf(spirv::Id id) const {
  if (std::string name = names().of(id); !name.empty()) return name;
  const auto found = disassembledNames_.find(id);
  return found != disassembledNames_.end() ? found->second : "%" + std::to_string(id);
}

TracedSource::TracedSource(const ShaderSource& source)
    : entryPoint(source.entryPoint), moduleName(source.debugName), words_(source.spirv.begin(), source.spirv.end()) {}

const Listing& TracedSource::listing() const {
  std::call_once(listed_, [&] { listing_.emplace(words_); });
  return *listing_;
}

}  // namespace swivel::shader::tracing
