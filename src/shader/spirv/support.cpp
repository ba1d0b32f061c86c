#include "shader/spirv/support.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <memory>

#include "base/errors.hpp"
#include "shader/spirv/capabilities.hpp"

namespace swivel::shader::spirv {
namespace {

std::string nameOfCapability(uint32_t capability, spv_const_context context) {
  const uint32_t words[] = {spv::MagicNumber, spv::Version, 0, 1, 0, firstWord(spv::OpCapability, 2), capability};
  spv_text text = nullptr;
  spvBinaryToText(context, words, std::size(words), SPV_BINARY_TO_TEXT_OPTION_NO_HEADER, &text, nullptr);
  const std::unique_ptr<spv_text_t, void (*)(spv_text)> owner(text, spvTextDestroy);
  return text != nullptr ? std::string(text->str, text->length - 1) : fmt::format("OpCapability {}", capability);
}

}  // namespace

void checkCapabilities(Words module, spv_const_context context) {
  if (module.empty() || module[0] != spv::MagicNumber) return;
  forEachInstruction(module, [&](Words instruction) {
    if (opcodeOf(instruction) != spv::OpCapability || instruction.size() != 2) return;
    if (std::count(std::begin(kSupportedCapabilities), std::end(kSupportedCapabilities), instruction[1]) != 0) return;
    const std::string extensions = unsupportedExtensionsOf(module);
    throw ShaderError(fmt::format("{} is not supported{}", nameOfCapability(instruction[1], context),
                                  extensions.empty() ? "" : ", and nor is " + extensions));
  });
}

std::string unsupportedExtensionsOf(Words module) {
  std::vector<std::string_view> names;
  forEachInstruction(module, [&](Words instruction) {
    if (opcodeOf(instruction) != spv::OpExtension) return;
    const std::string_view name = textOf(instruction.subspan(1));
    if (std::ranges::count(kSupportedExtensions, name) == 0) names.push_back(name);
  });
  return fmt::format("{}", fmt::join(names, " or "));
}

}  // namespace swivel::shader::spirv
