#include "bench/scenes/catalogue.hpp"

#include <cctype>

namespace swivel::bench {
namespace {

template <auto factory, uint32_t count>
std::unique_ptr<Scene> counted(const Setup& setup) {
  return factory(setup, count);
}

constexpr Entry kScenes[] = {
    {"blend", makeBlend, "eight blended full-screen layers"},
    {"trilinear", makeTrilinear, "four trilinear samples a pixel on a perspective plane"},
    {"mesh", makeMesh, "500,000 indexed triangles with depth and four lights"},
    {"multisample", makeMultisample, "250,000 such triangles with 4 samples and a resolve"},
    {"overdraw", makeOverdraw, "four opaque, textured and lit layers, back to front"},
    {"raymarch", makeRayMarch, "a divergent loop of up to 48 steps, at 960x540"},
    {"sprites", makeSprites, "5,000 small textured, blended draws with push constants"},
    {"matrix", makeMatrixProduct, "a 384x384 matrix product with shared memory and barriers"},
    {"compute-derivatives",
     makeComputeDerivatives,
     "a compute shader's implicit levels of detail and bump mapping",
     {VK_KHR_COMPUTE_SHADER_DERIVATIVES_EXTENSION_NAME}},
    {"subgroup-rotate",
     makeSubgroupRotate,
     "rotations in a divergent loop that reconverges maximally",
     {VK_KHR_SHADER_SUBGROUP_ROTATE_EXTENSION_NAME, VK_KHR_SHADER_MAXIMAL_RECONVERGENCE_EXTENSION_NAME}},
    {"untyped-pointers",
     makeUntypedPointers,
     "a filter that reads one buffer as two types",
     {VK_KHR_SHADER_UNTYPED_POINTERS_EXTENSION_NAME}},
    {"cooperative-halves",
     makeCooperativeHalves,
     "a 1024x1024 cooperative matrix product of halves, summed in floats",
     {VK_KHR_COOPERATIVE_MATRIX_EXTENSION_NAME}},
    {"cooperative-bytes",
     makeCooperativeBytes,
     "the same of signed bytes, summed in 32-bit integers",
     {VK_KHR_COOPERATIVE_MATRIX_EXTENSION_NAME}},
    {"descriptor-buffer",
     makeDescriptorBuffer,
     "1,600 materials of five textures, in a descriptor buffer",
     {VK_EXT_DESCRIPTOR_BUFFER_EXTENSION_NAME}},
    {"cubic", makeCubic, "a texture enlarged by a cubic filter", {VK_EXT_FILTER_CUBIC_EXTENSION_NAME}},
    {"pipeline", makeNewPipeline, "a never-seen pipeline: create, draw 64x64, read back"},
    {"startup", nullptr, "from vkCreateInstance to a first completed submission"},
    {"shadow", makeShadow, "a 2048x2048 shadow map with 3x3 percentage-closer filtering"},
    {"deferred", makeDeferred, "a float G-buffer, 16 lights, bloom and tone mapping"},
    {"material", makeMaterial, "physically based spheres with a cube map and BC1 textures"},
    {"local-read",
     makeLocalRead,
     "a G-buffer and four lights in one dynamic rendering instance",
     {VK_KHR_DYNAMIC_RENDERING_LOCAL_READ_EXTENSION_NAME}},
    {"programmable-blend",
     makeProgrammableBlend,
     "eight layers that a shader blends, by ordered attachment access",
     {VK_EXT_RASTERIZATION_ORDER_ATTACHMENT_ACCESS_EXTENSION_NAME}},
    {"advanced-blend",
     makeAdvancedBlend,
     "eight layers of multiply, screen, soft light and hue",
     {VK_EXT_BLEND_OPERATION_ADVANCED_EXTENSION_NAME}},
    {"interlock",
     makeInterlock,
     "order-independent transparency with four sorted layers a pixel",
     {VK_EXT_FRAGMENT_SHADER_INTERLOCK_EXTENSION_NAME}},
    {"single-sampled",
     makeSingleSampled,
     "50,000 lit triangles with 4 samples, to single-sampled images",
     {VK_EXT_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_EXTENSION_NAME}},
    {"nested",
     makeNested,
     "4,000 sprites in 1,000 nested command buffers",
     {VK_EXT_NESTED_COMMAND_BUFFER_EXTENSION_NAME}},
    {"shader-resolve",
     makeShaderResolve,
     "50,000 lit triangles with 4 float samples, tone mapped as they resolve",
     {},
     {VK_EXT_CUSTOM_RESOLVE_EXTENSION_NAME}},
    {"density-map",
     makeFoveated,
     "50,000 lit triangles, with coarser fragments away from the centre",
     {VK_EXT_FRAGMENT_DENSITY_MAP_EXTENSION_NAME}},
    {"ray-pipeline",
     makeRayPipeline,
     "a ray tracing pipeline with five materials, shadows and four bounces, at 1280x720",
     {VK_KHR_ACCELERATION_STRUCTURE_EXTENSION_NAME, VK_KHR_DEFERRED_HOST_OPERATIONS_EXTENSION_NAME,
      VK_KHR_RAY_TRACING_PIPELINE_EXTENSION_NAME}},
    {"materials-150", counted<makeMaterials, 150>, "one pipeline, and 150 materials of five assorted textures"},
    {"materials-1000", counted<makeMaterials, 1'000>, "1,000 of them"},
    {"materials-10000", counted<makeMaterials, 10'000>, "10,000 of them"},
    {"pipelines-400", counted<makePipelines, 400>, "400 textured pipelines, drawn in turn"},
    {"pipelines-5000", counted<makePipelines, 5'000>, "5,000 of them"},
    {"pipelines-20000", counted<makePipelines, 20'000>, "20,000 of them"},
    {"libraries",
     makeLinking,
     "400 pipelines, each linked from libraries and drawn once",
     {VK_KHR_PIPELINE_LIBRARY_EXTENSION_NAME, VK_EXT_GRAPHICS_PIPELINE_LIBRARY_EXTENSION_NAME}},
    {"shader-objects",
     makeShaderObjects,
     "5,000 small draws that each switch both shader objects",
     {VK_EXT_SHADER_OBJECT_EXTENSION_NAME}},
};

std::string_view tableOf(const Entry& entry) {
  if (entry.extensions[0] || entry.wanted[0]) return "extensions";
  // A peer takes minutes over the first frame of a counted scene.
  return std::isdigit(entry.name.back()) != 0 ? "counts" : "frames";
}

}  // namespace

std::vector<Row> catalogue() {
  std::vector<Row> rows;
  for (const Entry& entry : kScenes) rows.push_back({std::string(entry.name), tableOf(entry), entry});
  for (const auto family : {blendingFeatures(), samplingFeatures(), primitiveFeatures(), commandFeatures(),
                            computeFeatures(), sparseFeatures(), structureFeatures()}) {
    for (const Entry& entry : family) {
      rows.push_back({std::string(entry.name), "features", entry});
      rows.push_back({std::string(entry.name) + "-small", "features", entry, true});
    }
  }
  return rows;
}

}  // namespace swivel::bench
