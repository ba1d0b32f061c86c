// What shaders may reach: every live element of each binding that they use and, if they follow device addresses, every
// buffer that has one.
#include "icd/commands/accesses/families.hpp"
#include "icd/objects/buffer.hpp"
#include "icd/objects/descriptor_buffers.hpp"
#include "icd/objects/image.hpp"
#include "icd/objects/views.hpp"
#include "shader/shader.hpp"

namespace swivel::icd {
namespace {

void addImageView(Accesses& list, Access access, const ImageView& object) {
  const texture::ImageView& view = object.forShaders();
  const VkImageSubresourceRange& range = object.range();
  if (view.key.format == VK_FORMAT_UNDEFINED) return;
  if (view.key.converts) return addSubresources(list, access, object.image().layout(), range);
  for (uint32_t level = 0; level < view.levelCount; ++level) {
    const image::Surface surface{.data = view.data + view.offset[level],
                                 .format = view.key.format,
                                 .width = view.extent[0][level],
                                 .height = view.extent[1][level],
                                 .slices = view.extent[2][level],
                                 .samples = view.sampleCount,
                                 .blockBytes = image::formatInfo(view.key.format).blockBytes,
                                 .rowPitch = view.rowPitch[level],
                                 .samplePitch = view.samplePitch,
                                 .slicePitch = view.slicePitch[level]};
    access.texels = {.image = &object.image().layout(),
                     .aspect = range.aspectMask & -range.aspectMask,
                     .level = range.baseMipLevel + level,
                     .firstLayer = range.baseArrayLayer,
                     .layerCount = surface.slices,
                     .rect = rectOf(surface),
                     .surface = surface,
                     .viewLevel = range.baseMipLevel,
                     .viewLayer = range.baseArrayLayer};
    list.push_back(access);
  }
}

// The part of a descriptor's range that lies in `buffer`. Another thread may be updating a descriptor that no shader
// reaches, so the two need not agree.
std::span<const std::byte> rangeIn(std::span<const std::byte> buffer, texture::BufferDescriptor descriptor,
                                   uint32_t dynamicOffset) {
  const size_t start = uintptr_t(descriptor.data) + dynamicOffset - uintptr_t(buffer.data());
  if (start >= buffer.size()) return {};
  return buffer.subspan(start, std::min<size_t>(descriptor.size, buffer.size() - start));
}

void addBinding(Accesses& list, Access access, const shader::ResourceUse& use, const texture::Bindings& bindings,
                const LiveResources& live, OriginFinder& finder) {
  const texture::BindingLayout& layout = use.layout;
  // Its data is in the set itself.
  if (layout.type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK) return;
  const std::byte* set = bindings.sets[use.set];
  const size_t setBytes = bindings.setBytes[use.set];
  for (access.index = 0; access.index < layout.count; ++access.index) {
    const size_t offset = layout.offset + size_t{access.index} * texture::kDescriptorBytes;
    if (offset + texture::kDescriptorBytes > setBytes) return;
    const texture::ImageView* view = readAs<texture::ImageDescriptor>(set + offset).view.object;
    std::span<const std::byte> texels;
    const DescriptorOrigin origin = !layout.inBuffer ? readAs<DescriptorOrigin>(set + originOffsetOf(setBytes, offset))
                                    : use.isBuffer   ? finder.ofBuffer(readAs<texture::BufferDescriptor>(set + offset))
                                                     : finder.ofView(view, texels);
    const Resource* resource = live.find(origin.resource);
    if (!resource) continue;
    access.resource = origin.resource;
    access.layout = origin.layout;
    access.bytes = {};
    // A mutable descriptor that holds the other kind of resource is null.
    if (use.isBuffer) {
      const uint32_t moved =
          isDynamic(layout.type) ? bindings.dynamicOffsets[use.set][layout.dynamicIndex + access.index] : 0;
      access.bytes = rangeIn(resource->bytes, readAs<texture::BufferDescriptor>(set + offset), moved);
    } else if (resource->imageView) {
      addImageView(list, access, *resource->imageView);
    } else if (view) {
      access.bytes = layout.inBuffer ? texels : resource->bytes;
    }
    if (!access.bytes.empty()) list.push_back(access);
  }
}

}  // namespace

void addShaders(Accesses& list, std::span<const Stage> stages, const texture::Bindings& bindings, const Device& device,
                Listed listed) {
  const LiveResources live;
  OriginFinder finder(live, device);
  const auto isListed = [&](const Access& access) {
    return listed == Listed::All ? access.access != 0 : access.writes();
  };
  Access addressed{Access::Kind::Address};
  for (const auto& [stage, shader] : stages) {
    if (!shader) continue;
    for (const shader::ResourceUse& use : shader->info().resources) {
      const Access access{.kind = Access::Kind::Descriptor,
                          .stages = stage,
                          .access = use.access,
                          .set = use.set,
                          .binding = use.binding};
      if (isListed(access)) addBinding(list, access, use, bindings, live, finder);
    }
    addressed.access |= shader->info().addressAccess;
    if (shader->info().addressAccess != 0) addressed.stages |= stage;
  }
  if (!isListed(addressed)) return;
  live.forEachAddressable(device, [&](ResourceId id, const Resource& buffer) {
    addressed.resource = id;
    addressed.bytes = buffer.bytes;
    list.push_back(addressed);
  });
}

}  // namespace swivel::icd
