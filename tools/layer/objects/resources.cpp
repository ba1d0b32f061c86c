#include "tools/layer/objects/resources.hpp"

#include <algorithm>
#include <atomic>

#include "base/geometry.hpp"
#include "base/settings.hpp"
#include "tools/layer/recording/arena.hpp"

namespace swivel::layer {
namespace {

constexpr const char* kProtected = "it is protected";

// Whether creation is changed cannot depend on the dump's progress: a framebuffer's usage must match its images'.
bool isChanged() { return !settings().dumpFolder.empty(); }

VkImageUsageFlags copyable(VkImageUsageFlags usage) {
  return (usage & ~VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT) | VK_IMAGE_USAGE_TRANSFER_SRC_BIT;
}

// The application's information, changed so that the resource can be copied from. Otherwise `obstacle` says why not.
template <typename Info>
struct Copyable {
  Copyable(const Device& device, const Info& given) : info(given) {
    if (isChanged()) change(device, info);
    if (obstacle) info = given;
  }

  // The T in a copy of the chain, or null.
  template <typename T>
  T* changeable() {
    if (!chained<T>(info)) return nullptr;
    info.pNext = copyChain(arena, info.pNext);
    if (!arena.refused().empty()) obstacle = "it was created with a structure that the layer does not know";
    return chainedInCopy<T>(info);
  }

  void change(const Device&, VkBufferCreateInfo& buffer) {
    buffer.usage |= VK_BUFFER_USAGE_TRANSFER_SRC_BIT;
    if (auto* wide = changeable<VkBufferUsageFlags2CreateInfo>()) wide->usage |= VK_BUFFER_USAGE_2_TRANSFER_SRC_BIT;
    if (buffer.flags & VK_BUFFER_CREATE_PROTECTED_BIT) obstacle = kProtected;
  }

  void change(const Device& device, VkImageCreateInfo& image) {
    const bool wasCopyable = image.usage & VK_IMAGE_USAGE_TRANSFER_SRC_BIT;
    image.usage = copyable(image.usage);
    if (auto* stencil = changeable<VkImageStencilUsageCreateInfo>())
      stencil->stencilUsage = copyable(stencil->stencilUsage);
    const auto* external = chained<VkExternalMemoryImageCreateInfo>(image);
    // The other user of the memory must agree on the usage.
    const bool isShared =
        image.tiling == VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT || (external && external->handleTypes);
    if (!wasCopyable && isShared) obstacle = "it is external, and lacks VK_IMAGE_USAGE_TRANSFER_SRC_BIT";
    if (!wasCopyable && !isShared && !device.supports(image)) obstacle = kNotCopyable;
    if (image.flags & VK_IMAGE_CREATE_SUBSAMPLED_BIT_EXT) obstacle = "it is subsampled";
    if (image.flags & VK_IMAGE_CREATE_PROTECTED_BIT) obstacle = kProtected;
  }

  Arena arena;
  Info info;
  const char* obstacle = nullptr;
};

// Memory

VKAPI_ATTR VkResult VKAPI_CALL AllocateMemory(VkDevice handle, const VkMemoryAllocateInfo* info,
                                              const VkAllocationCallbacks* allocator, VkDeviceMemory* made) {
  Device& device = deviceOf(handle);
  const VkResult result = device.vk.AllocateMemory(handle, info, allocator, made);
  if (result == VK_SUCCESS) device.memories.add(*made, std::make_shared<Memory>());
  return result;
}

VKAPI_ATTR void VKAPI_CALL FreeMemory(VkDevice handle, VkDeviceMemory memory, const VkAllocationCallbacks* allocator) {
  Device& device = deviceOf(handle);
  const std::lock_guard lock(device.mutex);
  device.memories.remove(memory);
  device.vk.FreeMemory(handle, memory, allocator);
}

void bind(Device& device, Resource& resource, VkDeviceMemory memory) {
  if (memory) resource.memory = device.memories.find(memory);
}

template <auto kMap, auto kFunction, typename Handle>
VKAPI_ATTR VkResult VKAPI_CALL bindOne(VkDevice handle, Handle resource, VkDeviceMemory memory, VkDeviceSize offset) {
  Device& device = deviceOf(handle);
  bind(device, *(device.*kMap).find(resource), memory);
  return (device.vk.*kFunction)(handle, resource, memory, offset);
}

template <auto kMap, auto kResource, auto kFunction, typename Info>
VKAPI_ATTR VkResult VKAPI_CALL bindEach(VkDevice handle, uint32_t count, const Info* infos) {
  Device& device = deviceOf(handle);
  for (const Info& each : std::span(infos, count)) bind(device, *(device.*kMap).find(each.*kResource), each.memory);
  return (device.vk.*kFunction)(handle, count, infos);
}

constexpr PFN_vkBindBufferMemory BindBufferMemory = bindOne<&Device::buffers, &DeviceTable::BindBufferMemory>;
constexpr PFN_vkBindImageMemory BindImageMemory = bindOne<&Device::images, &DeviceTable::BindImageMemory>;
constexpr PFN_vkBindBufferMemory2 BindBufferMemory2 =
    bindEach<&Device::buffers, &VkBindBufferMemoryInfo::buffer, &DeviceTable::BindBufferMemory2>;
constexpr PFN_vkBindImageMemory2 BindImageMemory2 =
    bindEach<&Device::images, &VkBindImageMemoryInfo::image, &DeviceTable::BindImageMemory2>;

// Buffers

VKAPI_ATTR VkResult VKAPI_CALL CreateBuffer(VkDevice handle, const VkBufferCreateInfo* info,
                                            const VkAllocationCallbacks* allocator, VkBuffer* made) {
  static std::atomic<uint64_t> serial = 0;
  Device& device = deviceOf(handle);
  const Copyable changed(device, *info);
  const VkResult result = device.vk.CreateBuffer(handle, &changed.info, allocator, made);
  if (result != VK_SUCCESS) return result;
  device.buffers.add(*made,
                     std::make_shared<Buffer>(Buffer{{.obstacle = changed.obstacle}, *made, info->size, ++serial}));
  return result;
}

VKAPI_ATTR void VKAPI_CALL DestroyBuffer(VkDevice handle, VkBuffer buffer, const VkAllocationCallbacks* allocator) {
  Device& device = deviceOf(handle);
  const std::lock_guard lock(device.mutex);
  if (const std::shared_ptr<Buffer> removed = device.buffers.remove(buffer)) {
    removed->isDestroyed = true;
    device.addressable.erase(removed->serial);
    device.byAddress.erase({removed->address, removed->serial});
  }
  device.vk.DestroyBuffer(handle, buffer, allocator);
}

VKAPI_ATTR VkDeviceAddress VKAPI_CALL GetBufferDeviceAddress(VkDevice handle, const VkBufferDeviceAddressInfo* info) {
  Device& device = deviceOf(handle);
  const std::lock_guard lock(device.mutex);
  const std::shared_ptr<Buffer> buffer = device.buffers.find(info->buffer);
  buffer->address = device.vk.GetBufferDeviceAddress(handle, info);
  device.addressable[buffer->serial] = device.byAddress[{buffer->address, buffer->serial}] = buffer;
  return buffer->address;
}

VKAPI_ATTR VkResult VKAPI_CALL CreateBufferView(VkDevice handle, const VkBufferViewCreateInfo* info,
                                                const VkAllocationCallbacks* allocator, VkBufferView* made) {
  Device& device = deviceOf(handle);
  const VkResult result = device.vk.CreateBufferView(handle, info, allocator, made);
  if (result != VK_SUCCESS) return result;
  const BufferView bytes = BufferView::of(device.buffers.find(info->buffer), info->offset, info->range);
  device.bufferViews.add(*made, std::make_shared<BufferView>(bytes.wholeTexels(info->format)));
  return result;
}

SWIVEL_FORGETS(DestroyBufferView, bufferViews);

// Images

VKAPI_ATTR VkResult VKAPI_CALL CreateImage(VkDevice handle, const VkImageCreateInfo* info,
                                           const VkAllocationCallbacks* allocator, VkImage* made) {
  Device& device = deviceOf(handle);
  const Copyable changed(device, *info);
  const VkResult result = device.vk.CreateImage(handle, &changed.info, allocator, made);
  if (result != VK_SUCCESS) return result;
  const image::ImageShape shape{info->imageType, info->format,      info->extent,
                                info->mipLevels, info->arrayLayers, uint32_t(info->samples)};
  device.images.add(*made, std::make_shared<Image>(Image{{.obstacle = changed.obstacle}, *made, shape, info->flags}));
  return result;
}

VKAPI_ATTR void VKAPI_CALL DestroyImage(VkDevice handle, VkImage image, const VkAllocationCallbacks* allocator) {
  Device& device = deviceOf(handle);
  const std::lock_guard lock(device.mutex);
  if (const std::shared_ptr<Image> removed = device.images.remove(image)) removed->isDestroyed = true;
  device.vk.DestroyImage(handle, image, allocator);
}

VKAPI_ATTR VkResult VKAPI_CALL CreateImageView(VkDevice handle, const VkImageViewCreateInfo* info,
                                               const VkAllocationCallbacks* allocator, VkImageView* made) {
  Device& device = deviceOf(handle);
  const VkResult result = device.vk.CreateImageView(handle, info, allocator, made);
  const std::shared_ptr<Image> image = device.images.find(info->image);
  if (result != VK_SUCCESS || !image) return result;
  const VkImageSubresourceRange& range = info->subresourceRange;
  ImageView view{image, info->format, range.aspectMask, range.baseMipLevel, range.baseArrayLayer, range.layerCount};
  if (info->viewType == VK_IMAGE_VIEW_TYPE_3D) {
    const auto* sliced = chained<VkImageViewSlicedCreateInfoEXT>(*info);
    view.firstLayer = sliced ? sliced->sliceOffset : 0;
    view.layerCount = sliced ? sliced->sliceCount : VK_REMAINING_3D_SLICES_EXT;
  }
  view.layerCount =
      std::min(view.layerCount, image->surface(VK_IMAGE_ASPECT_COLOR_BIT, view.level).slices - view.firstLayer);
  device.imageViews.add(*made, std::make_shared<ImageView>(view));
  return result;
}

SWIVEL_FORGETS(DestroyImageView, imageViews);

// An imageless one must state its images' usage exactly.
VkFramebufferCreateInfo withCopyableImages(const VkFramebufferCreateInfo& given, Arena& arena) {
  VkFramebufferCreateInfo info = given;
  info.pNext = copyChain(arena, info.pNext);
  if (!arena.refused().empty()) return given;
  const auto* images = chained<VkFramebufferAttachmentsCreateInfo>(info);
  for (const auto& each : std::span(images->pAttachmentImageInfos, images->attachmentImageInfoCount)) {
    if (each.flags & (VK_IMAGE_CREATE_SUBSAMPLED_BIT_EXT | VK_IMAGE_CREATE_PROTECTED_BIT)) continue;
    const_cast<VkFramebufferAttachmentImageInfo&>(each).usage = copyable(each.usage);
  }
  return info;
}

VKAPI_ATTR VkResult VKAPI_CALL CreateFramebuffer(VkDevice handle, const VkFramebufferCreateInfo* given,
                                                 const VkAllocationCallbacks* allocator, VkFramebuffer* made) {
  Device& device = deviceOf(handle);
  const bool isImageless = given->flags & VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT;
  Arena arena;
  const VkFramebufferCreateInfo info = isImageless && isChanged() ? withCopyableImages(*given, arena) : *given;
  const VkResult result = device.vk.CreateFramebuffer(handle, &info, allocator, made);
  if (result != VK_SUCCESS) return result;
  Framebuffer framebuffer{.layers = info.layers};
  if (!isImageless) framebuffer.attachments.assign(info.pAttachments, info.pAttachments + info.attachmentCount);
  device.framebuffers.add(*made, std::make_shared<Framebuffer>(framebuffer));
  return result;
}

SWIVEL_FORGETS(DestroyFramebuffer, framebuffers);

// A question about a resource that is yet to be created must be about the one that the layer will create.
template <auto kFunction, typename Question, typename... Answer>
VKAPI_ATTR void VKAPI_CALL askAboutCopyable(VkDevice handle, const Question* given, Answer... answer) {
  const Device& device = deviceOf(handle);
  const Copyable changed(device, *given->pCreateInfo);
  Question question = *given;
  question.pCreateInfo = &changed.info;
  (device.vk.*kFunction)(handle, &question, answer...);
}

#define SWIVEL_QUESTION(name) constexpr PFN_vk##name name = askAboutCopyable<&DeviceTable::name>
SWIVEL_QUESTION(GetDeviceBufferMemoryRequirements);
SWIVEL_QUESTION(GetDeviceImageMemoryRequirements);
SWIVEL_QUESTION(GetDeviceImageSparseMemoryRequirements);
SWIVEL_QUESTION(GetDeviceImageSubresourceLayout);

}  // namespace

BufferView BufferView::of(std::shared_ptr<Buffer> buffer, VkDeviceSize offset, VkDeviceSize size) {
  if (!buffer || offset >= buffer->size) return {};
  size = std::min(size, buffer->size - offset);
  return {std::move(buffer), offset, size};
}

BufferView BufferView::at(const Device& device, VkDeviceAddress address, VkDeviceSize size) {
  // Buffers may overlap.
  for (auto each = device.byAddress.upper_bound({address, UINT64_MAX}); each != device.byAddress.begin();) {
    const std::shared_ptr<Buffer>& buffer = (--each)->second;
    BufferView view = of(buffer, address - buffer->address, size);
    if (view.buffer && buffer->isAlive() && (size == VK_WHOLE_SIZE || view.size == size)) return view;
  }
  return {};
}

BufferView BufferView::wholeTexels(VkFormat format) const {
  return {buffer, offset, size - size % std::max<uint32_t>(image::formatInfo(format).blockBytes, 1)};
}

image::Surface Image::surface(VkImageAspectFlags aspect, uint32_t level) const {
  const image::FormatInfo& info = format();
  const bool isChroma = info.isMultiPlanar() && info.planeOf(aspect) > 0;
  const auto side = [&](uint32_t texels, uint32_t divisor) {
    return std::max(texels / (isChroma ? divisor : 1) >> level, 1U);
  };
  return {.format = info.formatOf(aspect),
          .width = side(shape.extent.width, info.chromaWidthDivisor),
          .height = side(shape.extent.height, info.chromaHeightDivisor),
          .slices = is3d() ? side(shape.extent.depth, 1) : shape.layers,
          .samples = shape.samples};
}

const VkSampleLocationsInfoEXT* Image::locationsOf(uint32_t level, uint32_t layer) const {
  const auto found = depthLocations.find({level, layer});
  return found == depthLocations.end() ? nullptr : found->second.get();
}

void ImageView::noteDepthDrawn(const SampleLocations& locations) const {
  if (!image->dependsOnLocations()) return;
  for (uint32_t layer = 0; layer < layerCount; ++layer) image->depthLocations[{level, firstLayer + layer}] = locations;
}

image::Surface ImageView::surface(VkImageAspectFlags aspect) const {
  const image::FormatInfo& stored = image->format();
  image::Surface result = image->surface(stored.isMultiPlanar() ? aspects : aspect, level);
  result.slices = layerCount;
  if (aspect != VK_IMAGE_ASPECT_COLOR_BIT) return result;
  // An uncompressed view of a compressed image sees each block as one texel.
  result.format = stored.known() ? image::formatInfo(format).format : VK_FORMAT_UNDEFINED;
  result.width = divideRoundingUp<uint32_t>(result.width, stored.blockWidth);
  result.height = divideRoundingUp<uint32_t>(result.height, stored.blockHeight);
  return result;
}

Hooks resourceHooks() {
  static const Hook kHooks[] = {SWIVEL_HOOK(AllocateMemory),
                                SWIVEL_HOOK(FreeMemory),
                                SWIVEL_HOOK(BindBufferMemory),
                                SWIVEL_HOOK(BindBufferMemory2),
                                SWIVEL_HOOK(BindImageMemory),
                                SWIVEL_HOOK(BindImageMemory2),
                                SWIVEL_HOOK(CreateBuffer),
                                SWIVEL_HOOK(DestroyBuffer),
                                SWIVEL_HOOK(GetBufferDeviceAddress),
                                SWIVEL_HOOK(CreateBufferView),
                                SWIVEL_HOOK(DestroyBufferView),
                                SWIVEL_HOOK(CreateImage),
                                SWIVEL_HOOK(DestroyImage),
                                SWIVEL_HOOK(CreateImageView),
                                SWIVEL_HOOK(DestroyImageView),
                                SWIVEL_HOOK(CreateFramebuffer),
                                SWIVEL_HOOK(DestroyFramebuffer),
                                SWIVEL_HOOK(GetDeviceBufferMemoryRequirements),
                                SWIVEL_HOOK(GetDeviceImageMemoryRequirements),
                                SWIVEL_HOOK(GetDeviceImageSparseMemoryRequirements),
                                SWIVEL_HOOK(GetDeviceImageSubresourceLayout)};
  return kHooks;
}

}  // namespace swivel::layer
