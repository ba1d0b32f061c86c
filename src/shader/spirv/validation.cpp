#include "shader/spirv/validation.hpp"

#include <fmt/core.h>
#include <spirv-tools/libspirv.h>

#include <algorithm>
#include <array>
#include <memory>
#include <mutex>

#include "base/errors.hpp"

namespace swivel::shader::spirv {
namespace {

constexpr spv::Capability kSupportedCapabilities[] = {
    spv::CapabilityMatrix,
    spv::CapabilityShader,
    spv::CapabilityGeometry,
    spv::CapabilityGeometryPointSize,
    spv::CapabilityGeometryStreams,
    spv::CapabilityTessellation,
    spv::CapabilityTessellationPointSize,
    spv::CapabilityTransformFeedback,
    spv::CapabilityFloat16,
    spv::CapabilityFloat64,
    spv::CapabilityInt64,
    spv::CapabilityInt64Atomics,
    spv::CapabilityInt16,
    spv::CapabilityInt8,
    spv::CapabilityImageGatherExtended,
    spv::CapabilityStorageImageMultisample,
    spv::CapabilityUniformBufferArrayDynamicIndexing,
    spv::CapabilitySampledImageArrayDynamicIndexing,
    spv::CapabilityStorageBufferArrayDynamicIndexing,
    spv::CapabilityStorageImageArrayDynamicIndexing,
    spv::CapabilityClipDistance,
    spv::CapabilityCullDistance,
    spv::CapabilityImageCubeArray,
    spv::CapabilitySampleRateShading,
    spv::CapabilityInputAttachment,
    spv::CapabilityMinLod,
    spv::CapabilitySampled1D,
    spv::CapabilityImage1D,
    spv::CapabilitySampledCubeArray,
    spv::CapabilitySampledBuffer,
    spv::CapabilityImageBuffer,
    spv::CapabilityImageMSArray,
    spv::CapabilityStorageImageExtendedFormats,
    spv::CapabilityImageQuery,
    spv::CapabilityDerivativeControl,
    spv::CapabilityInterpolationFunction,
    spv::CapabilityStorageImageReadWithoutFormat,
    spv::CapabilityStorageImageWriteWithoutFormat,
    spv::CapabilityMultiViewport,
    spv::CapabilityGroupNonUniform,
    spv::CapabilityGroupNonUniformVote,
    spv::CapabilityGroupNonUniformArithmetic,
    spv::CapabilityGroupNonUniformBallot,
    spv::CapabilityGroupNonUniformShuffle,
    spv::CapabilityGroupNonUniformShuffleRelative,
    spv::CapabilityGroupNonUniformClustered,
    spv::CapabilityGroupNonUniformQuad,
    spv::CapabilityShaderLayer,
    spv::CapabilityShaderViewportIndex,
    spv::CapabilityFragmentShadingRateKHR,
    spv::CapabilitySubgroupBallotKHR,
    spv::CapabilityDrawParameters,
    spv::CapabilityWorkgroupMemoryExplicitLayoutKHR,
    spv::CapabilityWorkgroupMemoryExplicitLayout8BitAccessKHR,
    spv::CapabilityWorkgroupMemoryExplicitLayout16BitAccessKHR,
    spv::CapabilitySubgroupVoteKHR,
    spv::CapabilityStorageBuffer16BitAccess,
    spv::CapabilityUniformAndStorageBuffer16BitAccess,
    spv::CapabilityStoragePushConstant16,
    spv::CapabilityStorageInputOutput16,
    spv::CapabilityDeviceGroup,
    spv::CapabilityMultiView,
    spv::CapabilityVariablePointersStorageBuffer,
    spv::CapabilityVariablePointers,
    spv::CapabilityStorageBuffer8BitAccess,
    spv::CapabilityUniformAndStorageBuffer8BitAccess,
    spv::CapabilityStoragePushConstant8,
    spv::CapabilityDenormPreserve,
    spv::CapabilitySignedZeroInfNanPreserve,
    spv::CapabilityRoundingModeRTE,
    spv::CapabilityStencilExportEXT,
    spv::CapabilityImageReadWriteLodAMD,
    spv::CapabilityShaderViewportIndexLayerEXT,
    spv::CapabilityShaderNonUniform,
    spv::CapabilityRuntimeDescriptorArray,
    spv::CapabilityInputAttachmentArrayDynamicIndexing,
    spv::CapabilityUniformTexelBufferArrayDynamicIndexing,
    spv::CapabilityStorageTexelBufferArrayDynamicIndexing,
    spv::CapabilityUniformBufferArrayNonUniformIndexing,
    spv::CapabilitySampledImageArrayNonUniformIndexing,
    spv::CapabilityStorageBufferArrayNonUniformIndexing,
    spv::CapabilityStorageImageArrayNonUniformIndexing,
    spv::CapabilityInputAttachmentArrayNonUniformIndexing,
    spv::CapabilityUniformTexelBufferArrayNonUniformIndexing,
    spv::CapabilityStorageTexelBufferArrayNonUniformIndexing,
    spv::CapabilityVulkanMemoryModel,
    spv::CapabilityVulkanMemoryModelDeviceScope,
    spv::CapabilityPhysicalStorageBufferAddresses,
    spv::CapabilityDemoteToHelperInvocation,
    spv::CapabilityDotProductInputAll,
    spv::CapabilityDotProductInput4x8Bit,
    spv::CapabilityDotProductInput4x8BitPacked,
    spv::CapabilityDotProduct,
    spv::CapabilityAtomicFloat32AddEXT,
    spv::CapabilityAtomicFloat64AddEXT,
    spv::CapabilityAtomicFloat32MinMaxEXT,
    spv::CapabilityAtomicFloat64MinMaxEXT,
};

// Shipped applications break Vulkan's further rules in harmless ways, so only SPIR-V's own are checked.
constexpr spv_target_env kEnvironment = SPV_ENV_UNIVERSAL_1_6;

template <typename T>
using Owned = std::unique_ptr<T, void (*)(T*)>;

// Recent digests, each in the one slot that its bits pick.
class PassedModules {
 public:
  bool contains(Digest digest) {
    const std::lock_guard lock(mutex_);
    return slotOf(digest) == digest;
  }
  void add(Digest digest) {
    const std::lock_guard lock(mutex_);
    slotOf(digest) = digest;
  }

 private:
  Digest& slotOf(Digest digest) { return slots_[digest.low % slots_.size()]; }

  std::mutex mutex_;
  std::array<Digest, 4096> slots_;
};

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
  spv_const_binary_t binary{words.data(), words.size()};
  spv_diagnostic diagnostic = nullptr;
  const spv_result_t result = spvValidateWithOptions(context, options.get(), &binary, &diagnostic);
  const Owned<spv_diagnostic_t> owner(diagnostic, spvDiagnosticDestroy);
  if (result == SPV_SUCCESS) return {};
  std::string message = fmt::format("invalid SPIR-V: {}", diagnostic != nullptr ? diagnostic->error : "no details");
  std::replace(message.begin(), message.end(), '\n', ' ');
  return message;
}

std::string disassembleCapability(uint32_t capability, spv_const_context context) {
  const uint32_t words[] = {spv::MagicNumber, spv::Version, 0, 1, 0, 2U << spv::WordCountShift | spv::OpCapability,
                            capability};
  spv_text text = nullptr;
  spvBinaryToText(context, words, std::size(words), SPV_BINARY_TO_TEXT_OPTION_NO_HEADER, &text, nullptr);
  const Owned<spv_text_t> owner(text, spvTextDestroy);
  return text != nullptr ? std::string(text->str, text->length - 1) : std::to_string(capability);
}

void checkCapabilities(Words words, spv_const_context context) {
  for (size_t at = kHeaderWords; (words[at] & spv::OpCodeMask) == spv::OpCapability; at += 2) {
    if (std::count(std::begin(kSupportedCapabilities), std::end(kSupportedCapabilities), words[at + 1]) == 0) {
      throw ShaderError(fmt::format("{} is not supported", disassembleCapability(words[at + 1], context)));
    }
  }
}

// Compilers have shipped debug information that the validator rejects, and none of it changes what a shader does.
class Stripper {
 public:
  Stripper(Words source, bool keepsNames) : words(source.begin(), source.end()), keepsNames_(keepsNames) {
    if (words.size() < kHeaderWords) return;
    if (words[0] == __builtin_bswap32(spv::MagicNumber)) {
      for (uint32_t& word : words) word = __builtin_bswap32(word);
    }
    size_t kept = kHeaderWords;
    for (size_t at = kHeaderWords; at < words.size();) {
      // From a length that cannot be right, the rest is left for the validator to explain.
      const size_t length = words[at] >> spv::WordCountShift;
      const bool fits = length != 0 && length <= words.size() - at;
      const Words instruction = Words(words).subspan(at, fits ? length : words.size() - at);
      at += instruction.size();
      if (fits && isInert(instruction)) continue;
      for (const uint32_t word : instruction) words[kept++] = word;
    }
    words.resize(kept);
  }

  std::vector<uint32_t> words;

 private:
  bool isInert(Words instruction) {
    switch (instruction[0] & spv::OpCodeMask) {
      case spv::OpName:
      case spv::OpMemberName: return !keepsNames_;
      case spv::OpNop:
      case spv::OpSource:
      case spv::OpSourceContinued:
      case spv::OpSourceExtension:
      case spv::OpString:
      case spv::OpLine:
      case spv::OpNoLine:
      case spv::OpModuleProcessed: return true;
      case spv::OpExtInstImport:
        return instruction.size() > 2 && importsInertSet(instruction[1], instruction.subspan(2));
      case spv::OpExtInst:
        return instruction.size() > 3 && std::count(inertSets_.begin(), inertSets_.end(), instruction[3]) != 0;
      default: return false;
    }
  }

  bool importsInertSet(Id set, Words text) {
    const std::string_view name(reinterpret_cast<const char*>(text.data()), text.size_bytes());
    const bool inert = name.starts_with("NonSemantic.") || name.find("DebugInfo") != name.npos;
    if (inert) inertSets_.push_back(set);
    return inert;
  }

  bool keepsNames_;
  std::vector<Id> inertSets_;
};

}  // namespace

std::vector<uint32_t> validate(Words words, Digest digest) {
  static PassedModules passed;
  std::vector<uint32_t> stripped = Stripper(words, false).words;
  if (passed.contains(digest)) return stripped;
  const Owned<spv_context_t> context(spvContextCreate(kEnvironment), spvContextDestroy);
  // Names cost time, and only a failure needs them.
  if (!complaintAbout(stripped, context.get(), false).empty()) {
    throw ShaderError(complaintAbout(Stripper(words, true).words, context.get(), true));
  }
  checkCapabilities(stripped, context.get());
  passed.add(digest);
  return stripped;
}

}  // namespace swivel::shader::spirv
