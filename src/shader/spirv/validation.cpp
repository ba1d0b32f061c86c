#include "shader/spirv/validation.hpp"

#include <fmt/core.h>
#include <spirv-tools/libspirv.h>

#include <algorithm>
#include <memory>

#include "base/errors.hpp"
#include "shader/spirv/capabilities.hpp"
#include "shader/spirv/limits.hpp"
#include "shader/spirv/recent_digests.hpp"
#include "shader/spirv/stripping.hpp"

namespace swivel::shader::spirv {
namespace {

// Shipped applications break Vulkan's further rules in harmless ways, so only SPIR-V's own are checked.
constexpr spv_target_env kEnvironment = SPV_ENV_UNIVERSAL_1_6;

template <typename T>
using Owned = std::unique_ptr<T, void (*)(T*)>;

// Empty if the module is valid.
std::string complaintAbout(Words words, spv_const_context context, bool friendlyNames) {
  const Owned<spv_validator_options_t> options(spvValidatorOptionsCreate(), spvValidatorOptionsDestroy);
  // Every layout works here, and every access is bounds-checked.
  spvValidatorOptionsSetSkipBlockLayout(options.get(), true);
  spvValidatorOptionsSetRelaxStoreStruct(options.get(), true);
  // Access chains may be passed to functions.
  spvValidatorOptionsSetBeforeHlslLegalization(options.get(), true);
  spvValidatorOptionsSetAllowLocalSizeId(options.get(), true);
  spvValidatorOptionsSetFriendlyNames(options.get(), friendlyNames);
  const std::vector<uint32_t> checked = withoutBranchesInLargeFunctions(words);
  spv_const_binary_t binary{checked.data(), checked.size()};
  spv_diagnostic diagnostic = nullptr;
  const spv_result_t result = spvValidateWithOptions(context, options.get(), &binary, &diagnostic);
  const Owned<spv_diagnostic_t> owner(diagnostic, spvDiagnosticDestroy);
  if (result == SPV_SUCCESS) return {};
  std::string message = fmt::format("invalid SPIR-V: {}", diagnostic != nullptr ? diagnostic->error : "no details");
  std::replace(message.begin(), message.end(), '\n', ' ');
  return message;
}

std::string disassembleCapability(uint32_t capability, spv_const_context context) {
  const uint32_t words[] = {spv::MagicNumber, spv::Version, 0, 1, 0, firstWord(spv::OpCapability, 2), capability};
  spv_text text = nullptr;
  spvBinaryToText(context, words, std::size(words), SPV_BINARY_TO_TEXT_OPTION_NO_HEADER, &text, nullptr);
  const Owned<spv_text_t> owner(text, spvTextDestroy);
  return text != nullptr ? std::string(text->str, text->length - 1) : std::to_string(capability);
}

void checkCapabilities(Words words, spv_const_context context) {
  for (size_t at = kHeaderWords; opcodeOf(words.subspan(at)) == spv::OpCapability; at += 2) {
    if (std::count(std::begin(kSupportedCapabilities), std::end(kSupportedCapabilities), words[at + 1]) == 0) {
      throw ShaderError(fmt::format("{} is not supported", disassembleCapability(words[at + 1], context)));
    }
  }
}

}  // namespace

std::vector<uint32_t> validate(Words words, Digest digest) {
  static RecentDigests passed;
  std::vector<uint32_t> stripped = withoutDebugInformation(words, false);
  if (passed.contains(digest)) return stripped;
  checkModuleSize(stripped);
  const Owned<spv_context_t> context(spvContextCreate(kEnvironment), spvContextDestroy);
  // Names cost time, and only a failure needs them.
  if (const std::string plain = complaintAbout(stripped, context.get(), false); !plain.empty()) {
    const std::string named = complaintAbout(withoutDebugInformation(words, true), context.get(), true);
    throw ShaderError(named.empty() ? plain : named);
  }
  checkCapabilities(stripped, context.get());
  passed.add(digest);
  return stripped;
}

}  // namespace swivel::shader::spirv
