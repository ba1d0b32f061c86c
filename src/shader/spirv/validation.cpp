#include "shader/spirv/validation.hpp"

#include <fmt/core.h>
#include <spirv-tools/libspirv.h>

#include <algorithm>
#include <memory>

#include "base/errors.hpp"
#include "shader/spirv/limits.hpp"
#include "shader/spirv/recent_digests.hpp"
#include "shader/spirv/static_guards.hpp"
#include "shader/spirv/stripping.hpp"
#include "shader/spirv/support.hpp"

namespace swivel::shader::spirv {
namespace {

// Shipped applications break Vulkan's further rules in harmless ways, so only SPIR-V's own are checked.
constexpr spv_target_env kEnvironment = SPV_ENV_UNIVERSAL_1_6;

template <typename T>
using Owned = std::unique_ptr<T, void (*)(T*)>;

// Empty if the module is valid.
std::string validationError(Words words, spv_const_context context, bool friendlyNames) {
  const Owned<spv_validator_options_t> options(spvValidatorOptionsCreate(), spvValidatorOptionsDestroy);
  // Every layout works here, and every access is bounds-checked.
  spvValidatorOptionsSetSkipBlockLayout(options.get(), true);
  spvValidatorOptionsSetRelaxStoreStruct(options.get(), true);
  // Access chains may be passed to functions.
  spvValidatorOptionsSetBeforeHlslLegalization(options.get(), true);
  spvValidatorOptionsSetAllowLocalSizeId(options.get(), true);
  spvValidatorOptionsSetFriendlyNames(options.get(), friendlyNames);
  const std::vector<uint32_t> checked = withLayerExtension(withoutBranchesInLargeFunctions(words));
  spv_const_binary_t binary{checked.data(), checked.size()};
  spv_diagnostic diagnostic = nullptr;
  const spv_result_t result = spvValidateWithOptions(context, options.get(), &binary, &diagnostic);
  const Owned<spv_diagnostic_t> owner(diagnostic, spvDiagnosticDestroy);
  if (result == SPV_SUCCESS) return {};
  std::string message = diagnostic != nullptr ? diagnostic->error : "no details";
  std::replace(message.begin(), message.end(), '\n', ' ');
  return message;
}

}  // namespace

std::vector<uint32_t> validate(Words words, Digest digest) {
  static constinit RecentDigests passed;
  std::vector<uint32_t> stripped = withoutDebugInformation(words, false);
  if (passed.contains(digest)) return stripped;
  checkModuleSize(stripped);
  const StaticGuardScope guards;
  const Owned<spv_context_t> context(spvContextCreate(kEnvironment), spvContextDestroy);
  checkCapabilities(stripped, context.get());
  // Friendly names are slow, so only a failure uses them.
  const std::string plain = validationError(stripped, context.get(), false);
  if (!plain.empty() && !validationError(withoutMemberOffsets(stripped), context.get(), false).empty()) {
    const std::string named = validationError(withoutDebugInformation(words, true), context.get(), true);
    const std::string extensions = unsupportedExtensionsOf(stripped);
    throw ShaderError(fmt::format("{}: {}", extensions.empty() ? "invalid SPIR-V" : extensions + " is not supported",
                                  named.empty() ? plain : named));
  }
  passed.add(digest);
  return stripped;
}

}  // namespace swivel::shader::spirv
