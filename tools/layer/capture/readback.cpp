#include "tools/layer/capture/readback.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <utility>

#include "base/log.hpp"
#include "dump/host_image.hpp"
#include "dump/process_dump.hpp"
#include "tools/layer/capture/samples.hpp"

namespace swivel::layer {
namespace {

constexpr VkQueueFlags kDraws = VK_QUEUE_GRAPHICS_BIT;
constexpr VkQueueFlags kRunsShaders = VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT;

const char* obstacleTo(const Stream& stream, const Target& target, const Resource& resource) {
  if (resource.obstacle) return resource.obstacle;
  if (!stream.can(kRunsShaders | VK_QUEUE_TRANSFER_BIT)) return "its queue cannot copy";
  if (!target.image) return target.bytes.size > dump::kMaxOutputBytes ? "it is larger than 4 GiB" : nullptr;
  if (target.surface.format == VK_FORMAT_UNDEFINED) return "Swivel does not know its format";
  const bool isDepthOrStencil = target.aspect & (VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT);
  if (isDepthOrStencil && !stream.can(kDraws)) return "its queue cannot copy depth or stencil";
  return target.surface.samples > 1 ? SampleReader::obstacleTo(stream, target) : nullptr;
}

}  // namespace

void omit(dump::Entry& entry, const std::string& what) {
  if (std::ranges::count(entry.omitted, what) == 0) entry.omitted.push_back(what);
  static std::mutex mutex;
  static auto& logged = *new std::set<std::string>;
  const std::lock_guard lock(mutex);
  if (logged.insert(what).second)
    log(LogLevel::Warning, fmt::format("the dump of command {} lacks {}", entry.number, what));
}

VkBufferImageCopy regionOf(const Target& target, const NativeRect& region, uint32_t layer) {
  const Image& image = *target.image;
  const image::Surface level = image.surface(target.aspect, target.level);
  // An uncompressed view counts a compressed image's blocks.
  const bool countsBlocks = image.format().isCompressed() && !image::formatInfo(target.surface.format).isCompressed();
  const int32_t scaleX = countsBlocks ? image.format().blockWidth : 1;
  const int32_t scaleY = countsBlocks ? image.format().blockHeight : 1;
  const NativeRect texels =
      NativeRect{region.left * scaleX, region.top * scaleY, region.right * scaleX, region.bottom * scaleY}.intersect(
          {0, 0, int32_t(level.width), int32_t(level.height)});
  const uint32_t slice = target.firstLayer + layer;
  return {.imageSubresource = {target.aspect, target.level, image.is3d() ? 0 : slice, 1},
          .imageOffset = {texels.left, texels.top, image.is3d() ? int32_t(slice) : 0},
          .imageExtent = {uint32_t(texels.width()), uint32_t(texels.height()), 1}};
}

void clearUnusedBits(VkFormat format, std::span<std::byte> texels) {
  if (format != VK_FORMAT_X8_D24_UNORM_PACK32) return;
  for (size_t top = 3; top < texels.size(); top += 4) texels[top] = std::byte{0};
}

void Readback::add(Stream& stream, const Targets& targets) {
  for (const Target& target : targets) add(stream, target);
}

void Readback::add(Stream& stream, const Target& target) {
  const Resource* resource = target.resource();
  if (resource ? !resource->isAlive() : !target.obstacle) return;
  if (const char* obstacle = target.obstacle ? target.obstacle : obstacleTo(stream, target, *resource))
    return omit(entry_, fmt::format("{}: {}", target.output.name, obstacle));
  try {
    if (!target.image) return addBytes(stream, target);
    for (const uint32_t layer : target.layers) addLayer(stream, target, layer);
  } catch (const Failure& failure) {
    if (failure.result == VK_ERROR_DEVICE_LOST) throw;
    omit(entry_, fmt::format("{}: there is no memory to copy it to", target.output.name));
  }
}

void Readback::addBytes(Stream& stream, const Target& target) {
  const auto& [buffer, offset, size] = target.bytes;
  if (size == 0) return;
  const Staging staging = stream.stage(size);
  const VkBufferCopy region{offset, staging.offset, size};
  stream.barrier();
  stream.device().vk.CmdCopyBuffer(stream.commands(), buffer->handle, staging.buffer, 1, &region);
  stream.barrier();
  if (target.layers.empty()) return dump::addBytes(captures_, target.output, {staging.data, size});
  image::Surface surface = target.surface;
  surface.data = staging.data;
  for (const uint32_t layer : target.layers) {
    dump::Output output = target.output;
    output.bufferOffset = offset + layer * surface.slicePitch;
    dump::addLayer(captures_, output, surface, layer);
  }
}

void Readback::addLayer(Stream& stream, const Target& target, uint32_t layer) {
  const std::vector<dump::Output> outputs = dump::outputsOfLayer(target.output, target.surface, layer);
  if (outputs.empty()) return;
  const bool staysInLayout =
      target.layout == VK_IMAGE_LAYOUT_GENERAL || target.layout == VK_IMAGE_LAYOUT_SHARED_PRESENT_KHR;
  const VkImageLayout source = staysInLayout ? target.layout : VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL;
  const auto change = [&](VkImageLayout from, VkImageLayout to) {
    const VkImageMemoryBarrier barrier = transition(stream.device(), target, layer, from, to);
    stream.barrier({&barrier, from == to ? 0U : 1U});
  };
  change(target.layout, source);
  try {
    if (outputs.size() == 1) {
      addTexels(stream, target, outputs[0], source);
    } else {
      const SampleReader reader(stream, target, layer, source);
      for (const dump::Output& output : outputs) {
        captures_.push_back({output, reader.read(output)});
        conversions_[captures_.size() - 1] = reader.conversion();
      }
    }
  } catch (const Failure&) {
    change(source, target.layout);
    throw;
  }
  change(source, target.layout);
}

void Readback::addTexels(Stream& stream, const Target& target, const dump::Output& output, VkImageLayout layout) {
  // A queue that only transfers may be unable to copy less than a whole level.
  const bool isWhole = !stream.can(kRunsShaders);
  const NativeRect copied = isWhole ? NativeRect::of({}, output.whole) : output.region;
  VkBufferImageCopy region = regionOf(target, copied, output.layer);
  const uint32_t slice = isWhole ? std::exchange(region.imageOffset.z, 0) : 0;
  if (isWhole && target.image->is3d())
    region.imageExtent.depth = target.image->surface(target.aspect, target.level).slices;
  const dump::Rows rows = dump::Rows::of(output.format, {copied.width(), copied.height()});
  const Staging staging = stream.stage(rows.total() * region.imageExtent.depth);
  region.bufferOffset = staging.offset;
  stream.device().vk.CmdCopyImageToBuffer(stream.commands(), target.image->handle, layout, staging.buffer, 1, &region);

  const std::span texels(staging.data + slice * rows.total(), rows.total());
  const dump::Rows before =
      dump::Rows::of(output.format, {output.region.left - copied.left, output.region.top - copied.top});
  captures_.push_back({output, texels.data() + before.count * rows.bytes + before.bytes, rows.bytes});
  if (output.format != VK_FORMAT_X8_D24_UNORM_PACK32) return;
  conversions_[captures_.size() - 1] = [](const dump::Capture& written) {
    std::vector<std::byte> bytes = dump::contentsOf(written);
    clearUnusedBits(written.output.format, bytes);
    return bytes;
  };
}

const dump::Captures& Readback::captures() {
  for (const auto& [index, convert] : std::exchange(conversions_, {})) {
    dump::Capture& capture = captures_[index];
    capture.data = converted_.emplace_back(convert(capture)).data();
    capture.rowPitch = dump::Rows::of(capture.output.format, {capture.output.region.width(), 1}).bytes;
  }
  return captures_;
}

void Readback::write() { dump::dumpEntry(entry_, captures()); }

void Readback::write(const Position& position) {
  entry_.number = position.command;
  entry_.frame = position.frame;
  write();
}

}  // namespace swivel::layer
