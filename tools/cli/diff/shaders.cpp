#include "tools/cli/diff/shaders.hpp"

#include <filesystem>
#include <set>
#include <sstream>

#include "dump/file.hpp"
#include "dump/folder.hpp"

namespace swivel::diff {
namespace {

namespace fs = std::filesystem;

// The manifest may name any file, but only the dump's own are opened.
std::string textOf(const dump::Reader& dump, const fs::path& name) {
  constexpr uint64_t kMostBytes = 16 << 20;
  const fs::path path = dump.folder() / name;
  std::error_code ignored;
  if (name.parent_path() != dump::kShaderFolder || fs::is_symlink(path.parent_path(), ignored) ||
      !fs::is_regular_file(fs::symlink_status(path, ignored))) {
    return {};
  }
  std::vector<std::byte> bytes;
  dump::File(path).read(kMostBytes, bytes);
  return std::string(dump::textOf(bytes));
}

}  // namespace

void ShaderTraits::add(const ShaderTraits& other) {
  usesFloats |= other.usesFloats;
  packs |= other.packs;
  dependsOnOrder |= other.dependsOnOrder;
}

ShaderTraits traitsOf(const dump::Reader& dump, const dump::Shader& shader) {
  ShaderTraits traits;
  std::set<std::string> atomicResults;
  std::istringstream text(textOf(dump, shader.text));
  // An instruction with a result reads "%result = OpName operands".
  for (std::string word, previous, result; text >> word; previous = word) {
    if (word == "=") result = previous;
    traits.usesFloats |= word == "OpTypeFloat";
    traits.packs |= word.starts_with("Pack") || word == "OpFConvert";
    traits.dependsOnOrder |= atomicResults.contains(word) || word == "OpAtomicExchange";
    if (previous == "=" && word.starts_with("OpAtomic") && word != "OpAtomicLoad") atomicResults.insert(result);
  }
  return traits;
}

std::vector<reports::ShaderListing> listingsOf(const dump::Reader& dump, const dump::Entry& entry) {
  // A pass may have hundreds.
  constexpr size_t kMostShaders = 16;
  std::vector<reports::ShaderListing> listings;
  for (const dump::Shader& shader : entry.shaders) {
    const bool hasGlsl = !shader.glsl.empty();
    std::string text = textOf(dump, hasGlsl ? shader.glsl : shader.text);
    if (!text.empty()) listings.push_back({shader.stage, hasGlsl ? "GLSL" : "SPIR-V", std::move(text)});
    if (listings.size() == kMostShaders) break;
  }
  return listings;
}

}  // namespace swivel::diff
