#include "shader/spirv/support.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <memory>

#include "base/errors.hpp"
#include "shader/spirv/capabilities.hpp"

namespace swivel::shader::spirv {
namespace {

struct NamedCapability {
  uint32_t number;
  const char* name;
};

// Capabilities for shaders that are newer than SPIRV-Tools 2023.1, which cannot name them.
constexpr NamedCapability kNewerCapabilities[] = {
    {4166, "TileImageColorReadAccessEXT"},
    {4167, "TileImageDepthReadAccessEXT"},
    {4168, "TileImageStencilReadAccessEXT"},
    {4174, "TensorsARM"},
    {4175, "StorageTensorArrayDynamicIndexingARM"},
    {4176, "StorageTensorArrayNonUniformIndexingARM"},
    {4191, "GraphARM"},
    {4201, "CooperativeMatrixLayoutsARM"},
    {4212, "Float8EXT"},
    {4213, "Float8CooperativeMatrixEXT"},
    {4473, "UntypedPointersKHR"},
    {4484, "TextureSampleWeightedQCOM"},
    {4485, "TextureBoxFilterQCOM"},
    {4486, "TextureBlockMatchQCOM"},
    {4495, "TileShadingQCOM"},
    {4496, "CooperativeMatrixConversionQCOM"},
    {4498, "TextureBlockMatch2QCOM"},
    {5067, "ShaderEnqueueAMDX"},
    {5087, "QuadControlKHR"},
    {5116, "BFloat16TypeKHR"},
    {5117, "BFloat16DotProductKHR"},
    {5118, "BFloat16CooperativeMatrixKHR"},
    {5120, "AbortKHR"},
    {5128, "DescriptorHeapEXT"},
    {5146, "ConstantDataKHR"},
    {5156, "PoisonFreezeKHR"},
    {5336, "RayTracingPositionFetchKHR"},
    {5380, "DisplacementMicromapNV"},
    {5388, "ShaderInvocationReorderEXT"},
    {5391, "RayQueryPositionFetchKHR"},
    {5394, "CooperativeVectorNV"},
    {5404, "AtomicFloat16VectorNV"},
    {5409, "RayTracingDisplacementMicromapNV"},
    {5414, "RawAccessChainsNV"},
    {5418, "RayTracingSpheresGeometryNV"},
    {5419, "RayTracingLinearSweptSpheresGeometryNV"},
    {5423, "PushConstantBanksNV"},
    {5425, "LongVectorEXT"},
    {5426, "Shader64BitIndexingEXT"},
    {5430, "CooperativeMatrixReductionsNV"},
    {5431, "CooperativeMatrixConversionsNV"},
    {5432, "CooperativeMatrixPerElementOperationsNV"},
    {5433, "CooperativeMatrixTensorAddressingNV"},
    {5434, "CooperativeMatrixBlockLoadsNV"},
    {5435, "CooperativeVectorTrainingNV"},
    {5437, "RayTracingClusterAccelerationStructureNV"},
    {5439, "TensorAddressingNV"},
    {6022, "CooperativeMatrixKHR"},
    {6024, "ReplicatedCompositesEXT"},
    {6029, "FloatControls2"},
    {6030, "FMAKHR"},
    {6144, "ArithmeticFenceEXT"},
    {6912, "DotProductFloat16AccFloat32VALVE"},
    {6913, "DotProductFloat16AccFloat16VALVE"},
    {6914, "DotProductBFloat16AccVALVE"},
    {6915, "DotProductFloat8AccFloat32VALVE"},
};

std::string nameOfCapability(uint32_t capability, spv_const_context context) {
  for (const auto [number, name] : kNewerCapabilities) {
    if (number == capability) return fmt::format("OpCapability {}", name);
  }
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
