#include "shader/check/device_memory.hpp"

#include <algorithm>

#include "shader/spirv/atomics.hpp"
#include "shader/spirv/memory_place.hpp"
#include "shader/spirv/subgroup.hpp"
#include "texture/sampling/cube.hpp"

namespace swivel::shader::checking {
namespace {

using ir::Bool;
using ir::UInt;
using spirv::BoundedRange;
using spirv::Id;
using spirv::ImageUse;
using spirv::Instruction;
using spirv::Place;

constexpr size_t kVectorBytes = sizeof(PerLane<uint32_t>);

VkPipelineStageFlags2 stageOf(spv::ExecutionModel model) {
  switch (model) {
    case spv::ExecutionModelVertex: return VK_PIPELINE_STAGE_2_VERTEX_SHADER_BIT;
    case spv::ExecutionModelTessellationControl: return VK_PIPELINE_STAGE_2_TESSELLATION_CONTROL_SHADER_BIT;
    case spv::ExecutionModelTessellationEvaluation: return VK_PIPELINE_STAGE_2_TESSELLATION_EVALUATION_SHADER_BIT;
    case spv::ExecutionModelGeometry: return VK_PIPELINE_STAGE_2_GEOMETRY_SHADER_BIT;
    case spv::ExecutionModelFragment: return VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT;
    case spv::ExecutionModelTaskEXT: return VK_PIPELINE_STAGE_2_TASK_SHADER_BIT_EXT;
    case spv::ExecutionModelMeshEXT: return VK_PIPELINE_STAGE_2_MESH_SHADER_BIT_EXT;
    case spv::ExecutionModelGLCompute: return VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT;
    default: return VK_PIPELINE_STAGE_2_RAY_TRACING_SHADER_BIT_KHR;
  }
}

VkAccessFlags2 storageAccessOf(Direction direction) {
  return (direction != Direction::Write ? VK_ACCESS_2_SHADER_STORAGE_READ_BIT : 0) |
         (direction != Direction::Read ? VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT : 0);
}

// Scalars that follow one another in memory. Padding lies between runs, and is not accessed.
struct Run {
  uint64_t offset;
  uint32_t bytes;
  uint32_t scalarBytes;
  uint32_t scalars;
};

std::vector<Run> runsOf(const Place& place) {
  std::vector<Run> runs;
  forEachScalar(place.type(), place.matrixLayout(), 0, [&](const spirv::Type& leaf, uint64_t offset) {
    if (runs.empty() || runs.back().offset + runs.back().bytes != offset) runs.push_back({offset, 0, leaf.bytes, 0});
    runs.back().bytes += leaf.bytes;
    ++runs.back().scalars;
  });
  return runs;
}

// Accesses of one kind share their tags, whichever instruction they are.
Digest kindOf(AccessSite site) {
  site.site = 0;
  return digestOfBytes(&site, sizeof site);
}

ImageSite::Descriptors descriptorsOf(const texture::DescriptorRef& descriptor) {
  return {descriptor.binding.set, descriptor.binding.layout.offset, descriptor.binding.layout.count};
}

template <typename V>
UInt bitsOrZero(V value) {
  return value.present() ? ir::as<UInt>(value) : 0U;
}

UInt mixed(UInt a, UInt b) {
  constexpr uint32_t kPrime = 0x01000193;
  return a + b * kPrime;
}

// A hash of roughly where one lane reads: a 64th of each axis for a sample, or 16 texels for a fetch.
UInt regionOf(const ImageUse& use) {
  const UInt lane = spirv::firstActiveLane();
  UInt region = 0U;
  if (use.request) {
    for (const ir::Float coordinate : use.request->coordinates) {
      if (coordinate.present()) region = mixed(ir::as<UInt>(ir::convert<ir::Int>(coordinate * 64.0F)), region);
    }
    region = mixed(bitsOrZero(use.request->lod), region);
  } else {
    const auto& [x, y, z] = use.address.coordinates;
    for (const UInt part : {bitsOrZero(x) / 16U, bitsOrZero(y) / 16U, bitsOrZero(z), bitsOrZero(use.address.level)})
      region = mixed(part, region);
  }
  return ir::shuffle(region, lane);
}

}  // namespace

AccessSite DeviceMemory::siteOf(const Instruction& access, Direction direction, Id variable) const {
  const bool isCoherent =
      module_.hasVulkanMemoryModel() || usage_.hasCoherentImages || usage_.coherentPointers.contains(access[0]);
  AccessSite site{.stage = stageOf(module_.model()),
                  .access = storageAccessOf(direction),
                  .site = module_.siteOf(access),
                  .coherent = isCoherent,
                  .atomic = interlocked_ || spirv::isAtomic(access.op)};
  if (variable == 0) return site;
  site.set = module_.decorations().find(variable, spv::DecorationDescriptorSet).value_or(0);
  site.binding = module_.decorations().find(variable, spv::DecorationBinding).value_or(0);
  const VkAccessFlags2 declared = usage_.variables.at(variable).access;
  if ((declared & storageAccessOf(Direction::Both)) == 0 && declared != 0) site.access = declared;
  return site;
}

spirv::PlacePtr DeviceMemory::withoutWildLanes(const Instruction& access, const Place& place, uint32_t bytes) const {
  BoundedRange range = place.range();
  const Bool wild = host_.findWild(range.address(), bytes);
  host_.report(select(wild, UInt(originOf(Cause::WildAddress, module_.siteOf(access))), UInt(0U)), 0U);
  range.valid = range.valid & !wild;
  return memoryPlace(place.type(), range, place.matrixLayout());
}

UInt DeviceMemory::accessRun(const AccessSite& site, const BoundedRange& range, Bool inRange) const {
  // A null descriptor has no bytes, and reads as zero.
  const Bool outside = range.size.present() ? (range.size != 0U) & !inRange : false;
  const UInt tag = host_.tagOf(kindOf(site), ir::convert<UInt>(range.start.base) + range.position());
  const Bool isNew = (site.access & VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT) != 0 ? true : !host_.hasSeen(tag);
  return host_.access(Service::AccessBytes, host_.counts() & ((inRange & isNew) | outside), [&] {
    host_.setConstant(offsetof(Request, site), site);
    host_.setLanes(offsetof(Request, addresses), range.address());
    host_.setLanes(offsetof(Request, tags), tag);
    host_.setMask(offsetof(Request, lanes), host_.counts() & inRange);
    host_.setMask(offsetof(Request, outOfRange), host_.counts() & outside);
  });
}

Shadows DeviceMemory::accessBuffer(const Instruction& access, Direction direction, const Place& place,
                                   Id variable) const {
  const bool isInline =
      variable != 0 && usage_.variables.at(variable).binding.layout.type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK;
  // A whole array of buffers has no single range.
  const bool isArray = place.type().isSequence() && place.type().component().isBlock;
  if (isInline || isArray) return Shadows(place.type().scalarCount);
  const Bool inRange = place.range().canAccess(extentOf(place.type(), place.matrixLayout()));
  AccessSite site = siteOf(access, direction, variable);
  Shadows shadows;
  for (const Run& run : runsOf(place)) {
    BoundedRange range = place.range();
    range.start = range.start + run.offset;
    site.bytes = run.bytes;
    site.scalarBytes = run.scalarBytes;
    shadows.insert(shadows.end(), run.scalars, {accessRun(site, range, inRange)});
  }
  return shadows;
}

void DeviceMemory::accessBytes(const Instruction& access, Direction direction, const Place& place, Id variable,
                               UInt count) const {
  AccessSite site = siteOf(access, direction, variable);
  site.bytes = site.scalarBytes = 1;
  ir::repeat(count, [&](UInt byte) {
    BoundedRange range = place.range();
    range.start = range.start + byte;
    accessRun(site, range, range.canAccess(1));
  });
}

void DeviceMemory::accessStructure(const Instruction& access, ir::Address structure) const {
  AccessSite site = siteOf(access, Direction::Read, 0);
  site.access = VK_ACCESS_2_ACCELERATION_STRUCTURE_READ_BIT_KHR;
  site.coherent = site.atomic = 0;
  site.bytes = site.scalarBytes = sizeof(uint32_t);
  accessRun(site, {.start = {structure}}, structure != uint64_t{0});
}

UInt DeviceMemory::accessImage(const Instruction& access, Direction direction, const ImageUse& use) const {
  const auto isUsed = [&](const auto& entry) {
    return entry.second.backing == spirv::Variable::Backing::Handle && entry.second.position == use.position;
  };
  const auto variable = std::ranges::find_if(usage_.variables, isUsed);
  if (variable == usage_.variables.end()) return 0U;
  const AccessSite site = siteOf(access, direction, variable->first);
  const UInt samplerIndex = bitsOrZero(use.sampler.index);
  const ImageSite image{descriptorsOf(use.image.descriptor), descriptorsOf(use.sampler), use.image.dimension,
                        use.image.arrayed};
  const Digest kind = digestOfBytes(&image, sizeof image, kindOf(site));
  const UInt descriptors = mixed(use.image.descriptor.index, samplerIndex);
  const UInt tag = host_.tagOf(kind, descriptors);
  const UInt regionTag = site.readsTexture() ? host_.tagOf(digestOf(kind), mixed(descriptors, regionOf(use))) : tag;
  const bool writes = (site.access & VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT) != 0;
  const Bool outside = writes || site.access == VK_ACCESS_2_INPUT_ATTACHMENT_READ_BIT ? false : mayBeOutside(use);
  const Bool needy = writes ? true : (!(host_.hasSeen(tag) | host_.hasSeen(regionTag))) | outside;
  return host_.access(use.request ? Service::Sample : Service::AccessTexels, host_.counts() & needy, [&] {
    use.request ? setSample(use) : setTexelAddress(use.address);
    host_.setConstant(offsetof(Request, site), site);
    host_.setConstant(offsetof(Request, image), image);
    host_.setLanes(offsetof(Request, viewIndices), use.image.descriptor.index);
    host_.setLanes(offsetof(Request, samplerIndices), samplerIndex);
    host_.setLanes(offsetof(Request, tags), tag);
    host_.setLanes(offsetof(Request, regionTags), regionTag);
    host_.setMask(offsetof(Request, lanes), host_.counts());
  });
}

// The host decides. A cube's faces are not counted in its size, so most of its reads go there.
Bool DeviceMemory::mayBeOutside(const ImageUse& use) const {
  if (use.request) return false;
  const texture::TexelAddress& address = use.address;
  const auto size = images_.access().size(use.image, address.level.present() ? address.level : 0);
  Bool outside = false;
  for (size_t axis = 0; axis < size.size(); ++axis) {
    if (address.coordinates[axis].present())
      outside = outside | (ir::as<UInt>(address.coordinates[axis]) >= ir::as<UInt>(size[axis]));
  }
  if (isKnownZero(bitsOrZero(address.level))) return outside;
  return outside | (ir::as<UInt>(address.level) >= ir::as<UInt>(images_.access().levelCount(use.image)));
}

void DeviceMemory::setTexelAddress(const texture::TexelAddress& address) const {
  for (size_t axis = 0; axis < address.coordinates.size(); ++axis)
    host_.setLanes(offsetof(Request, coordinates) + axis * kVectorBytes, bitsOrZero(address.coordinates[axis]));
  host_.setLanes(offsetof(Request, levels), bitsOrZero(address.level));
}

void DeviceMemory::setSample(const ImageUse& use) const {
  const texture::SampleRequest& request = *use.request;
  const ir::Float level = images_.access().queryLod(use.image, use.sampler, request)[0];
  host_.setLanes(offsetof(Request, levels), ir::roundToInt(level));
  std::array<UInt, 4> words;
  std::ranges::transform(request.coordinates, words.begin(), bitsOrZero<ir::Float>);
  if (use.image.dimension == texture::Dimension::Cube) {
    const texture::sampling::Vector direction{request.coordinates[0], request.coordinates[1], request.coordinates[2]};
    const texture::sampling::CubeFace face(direction);
    const auto [s, t, distance] = face.toFace(direction);
    words = {ir::as<UInt>(s / distance * 0.5F + 0.5F), ir::as<UInt>(t / distance * 0.5F + 0.5F), face.layer(),
             words[3]};
  }
  for (size_t i = 0; i < words.size(); ++i) host_.setLanes(offsetof(Request, coordinates) + i * kVectorBytes, words[i]);
  for (size_t axis = 0; axis < request.offset.size(); ++axis)
    host_.setLanes(offsetof(Request, offsets) + axis * kVectorBytes, bitsOrZero(request.offset[axis]));
}

}  // namespace swivel::shader::checking
