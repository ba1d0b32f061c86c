// Copies between buffers and images.
#include <algorithm>

#include "transfer/checks.hpp"

namespace swivel::transfer {
namespace {

using image::FormatInfo;

struct BlockRules {
  std::array<const char*, 2> offset;
  std::array<const char*, 2> extent;
};

// Counts the blocks of a box that starts on a block, and ends on one or at the image's edge.
Size checkedBlocks(const Plan& plan, const BlockRules& rules, const Subresource& part, const Box& box) {
  const FormatInfo& format = part.format();
  const std::array<uint32_t, 2> block{format.blockWidth, format.blockHeight};
  const std::array edge{part.extent().width, part.extent().height};
  for (size_t axis = 0; axis < block.size(); ++axis) {
    const bool startsWell = box.low[axis] % block[axis] == 0;
    if (startsWell && (box.high[axis] % block[axis] == 0 || box.high[axis] == edge[axis])) continue;
    refuse(plan, (startsWell ? rules.extent : rules.offset)[axis],
           "{} runs from {} to {}, which cuts a block of {}; use multiples of {}, or end at the image's edge",
           "xy"[axis], box.low[axis], box.high[axis], format.name, block[axis]);
  }
  return {divideRoundingUp(box.length(0), block[0]), divideRoundingUp(box.length(1), block[1]),
          part.slicesOf(box).length};
}

// Between a buffer and an image

enum class Direction : uint8_t { ToImage, ToBuffer };

// A member that counts the texels from one row, or one slice, to the next.
struct LengthRule {
  const char* name;
  const char* rule;
};
using LengthRules = std::array<LengthRule, 2>;

struct BufferImageRules {
  ImageRole image;
  const char* singleSample;
  BlockRules blocks;
  RotationRules rotation;
  const char* rotatedInside;
  const char* bufferName;
  const char* bufferSize;
  LengthRules lengths{{{"bufferRowLength", "VUID-VkBufferImageCopy2-bufferRowLength-09101"},
                       {"bufferImageHeight", "VUID-VkBufferImageCopy2-bufferImageHeight-09102"}}};
};

constexpr std::array kInsideImage{"imageSubresource-07971", "imageSubresource-07972", "imageOffset-09104"};

constexpr BufferImageRules kUpload{
    {"dstImage", "dstImage-07966", "imageSubresource-09105", "imageSubresource-07967", "imageSubresource-07968",
     kInsideImage},
    "dstImage-07973",
    {{"dstImage-07274", "dstImage-07275"}, {"dstImage-00207", "dstImage-00208"}},
    {"VUID-VkCopyBufferToImageInfo2KHR-pRegions-04555", "VUID-VkCopyBufferToImageInfo2KHR-pRegions-06203",
     "VUID-VkCopyBufferToImageInfo2KHR-pRegions-06204"},
    "VUID-VkCopyBufferToImageInfo2KHR-pRegions-04554",
    "srcBuffer",
    "pRegions-00171"};

constexpr BufferImageRules kReadback{
    {"srcImage", "srcImage-07966", "imageSubresource-09105", "imageSubresource-07967", "imageSubresource-07968",
     kInsideImage},
    "srcImage-07973",
    {{"srcImage-07274", "srcImage-07275"}, {"srcImage-00207", "srcImage-00208"}},
    {"VUID-VkCopyImageToBufferInfo2KHR-pRegions-04558", "VUID-VkCopyImageToBufferInfo2KHR-pRegions-06205",
     "VUID-VkCopyImageToBufferInfo2KHR-pRegions-06206"},
    "VUID-VkCopyImageToBufferInfo2KHR-pRegions-04557",
    "dstBuffer",
    "pRegions-00183"};

constexpr BufferImageRules withLengths(BufferImageRules rules, LengthRules lengths) {
  rules.lengths = lengths;
  return rules;
}

constexpr BufferImageRules kHostUpload =
    withLengths(kUpload, {{{"memoryRowLength", "VUID-VkMemoryToImageCopy-memoryRowLength-09101"},
                           {"memoryImageHeight", "VUID-VkMemoryToImageCopy-memoryImageHeight-09102"}}});
constexpr BufferImageRules kHostReadback =
    withLengths(kReadback, {{{"memoryRowLength", "VUID-VkImageToMemoryCopy-memoryRowLength-09101"},
                             {"memoryImageHeight", "VUID-VkImageToMemoryCopy-memoryImageHeight-09102"}}});

constexpr const char* kIndirectOffset = "VUID-VkCopyMemoryToImageIndirectCommandKHR-imageOffset-10966";
constexpr const char* kIndirectExtent = "VUID-VkCopyMemoryToImageIndirectCommandKHR-imageExtent-10967";
constexpr BufferImageRules kIndirectUpload{
    .image = {"dstImage",
              "dstImage-07665",
              "aspectMask-12287",
              "mipLevel-07670",
              "dstImage-12288",
              {kIndirectExtent, kIndirectExtent, kIndirectExtent}},
    .singleSample = "dstImage-07973",
    .blocks = {{kIndirectOffset, kIndirectOffset}, {kIndirectExtent, kIndirectExtent}},
    .bufferName = "the memory",
    .bufferSize = "VUID-VkCopyMemoryToImageIndirectCommandKHR-srcAddress-10968",
    .lengths = {{{"bufferRowLength", "VUID-VkCopyMemoryToImageIndirectCommandKHR-bufferRowLength-10964"},
                 {"bufferImageHeight", "VUID-VkCopyMemoryToImageIndirectCommandKHR-bufferImageHeight-10965"}}}};

// The region rotates around imageOffset, which is a texel corner.
Box rotatedBox(const VkBufferImageCopy& region, Rotation rotation) {
  Box box = Box::of(region.imageOffset, region.imageExtent);
  std::array<int64_t, 2> reach{region.imageExtent.width, region.imageExtent.height};
  rotation.rotate(reach[0], reach[1]);
  for (size_t axis = 0; axis < reach.size(); ++axis) {
    box.high[axis] = box.low[axis] + std::max<int64_t>(reach[axis], 0);
    box.low[axis] += std::min<int64_t>(reach[axis], 0);
  }
  return box;
}

std::string adviceForRotated(const VkOffset3D& offset, const Box& box, VkExtent3D image) {
  if (box.length(0) > image.width || box.length(1) > image.height) {
    return fmt::format("imageExtent describes the upright buffer, so the image must be at least {}x{}", box.length(0),
                       box.length(1));
  }
  // The likeliest mistake is to give the corner that the region should have once it is rotated.
  const int64_t left = std::clamp<int64_t>(offset.x, 0, image.width - box.length(0));
  const int64_t top = std::clamp<int64_t>(offset.y, 0, image.height - box.length(1));
  return fmt::format(
      "the region rotates around imageOffset, so use imageOffset ({}, {}) to put its top left at ({}, {})",
      left + offset.x - box.low[0], top + offset.y - box.low[1], left, top);
}

void requireRotatedInside(const Plan& plan, const BufferImageRules& rules, const VkBufferImageCopy& region,
                          Rotation rotation, VkExtent3D image) {
  const Box box = rotatedBox(region, rotation);
  if (box.fits(0, image) && box.fits(1, image)) return;
  refuse(
      plan, rules.rotatedInside,
      "imageExtent {}x{}, rotated {} degrees around imageOffset ({}, {}), covers x {} to {} and y {} to {}, but {} is "
      "{}x{}; {}",
      region.imageExtent.width, region.imageExtent.height, rotation.degrees(), region.imageOffset.x,
      region.imageOffset.y, box.low[0], box.high[0], box.low[1], box.high[1], rules.image.name, image.width,
      image.height, adviceForRotated(region.imageOffset, box, image));
}

uint32_t checkedBufferLength(const Plan& plan, LengthRule member, uint32_t length, uint32_t extent) {
  if (length != 0 && length < extent) {
    refuse(plan, member.rule,
           "{} is {}, less than the {} of imageExtent; both describe the upright buffer, and 0 means packed",
           member.name, length, extent);
  }
  return length != 0 ? length : extent;
}

struct BufferPicture {
  StridedView view;
  Bytes bytes;
};

BufferPicture checkedBufferPicture(const Plan& plan, const BufferImageRules& rules, Bytes buffer,
                                   const VkBufferImageCopy& region, const FormatInfo& format, Size size) {
  const uint64_t rowLength =
      checkedBufferLength(plan, rules.lengths[0], region.bufferRowLength, region.imageExtent.width);
  const uint64_t height =
      checkedBufferLength(plan, rules.lengths[1], region.bufferImageHeight, region.imageExtent.height);
  const __uint128_t rowPitch = divideRoundingUp<uint64_t>(rowLength, format.blockWidth) * format.blockBytes;
  const __uint128_t slicePitch = divideRoundingUp<uint64_t>(height, format.blockHeight) * rowPitch;
  const __uint128_t bytes =
      (size.depth - 1) * slicePitch + (size.height - 1) * rowPitch + size.width * format.blockBytes;
  std::byte* const start = checkedRange(plan, rules.bufferSize, rules.bufferName, buffer, region.bufferOffset, bytes);
  return {{start, format.blockBytes, ptrdiff_t(rowPitch), ptrdiff_t(slicePitch)}, {start, size_t(bytes)}};
}

// Gives the part of the buffer that the copy reaches.
Bytes planBufferImageCopy(Plan& plan, Direction direction, const BufferImageRules& rules, Bytes buffer,
                          const image::Image& image, const VkBufferImageCopy& region, Transform transform) {
  const Rotation rotation = checkedRotation(plan, transform, image, rules.image.name, rules.rotation);
  const Subresource part(plan, rules.image, image, region.imageSubresource, region.imageSubresource.aspectMask);
  requireSingleSample(plan, rules.singleSample, rules.image.name, image);
  if (transform) requireRotatedInside(plan, rules, region, rotation, part.extent());
  const Box box = rotatedBox(region, rotation);
  part.requireInside(box);
  const Size native = checkedBlocks(plan, rules.blocks, part, box);
  if (native.count() == 0 || region.imageExtent.depth == 0) return {};

  const Size size = rotation.swapsAxes() ? native.transposed() : native;
  const auto [inBuffer, reached] = checkedBufferPicture(plan, rules, buffer, region, part.format(), size);
  const StridedView inImage = StridedView::of(part.blocksFrom(box)).upright(rotation, native);
  if (direction == Direction::ToImage) {
    plan.jobs.emplace_back(Copy{inBuffer, inImage, size, part.format().blockBytes});
    if (paddingBitsOf(part.format()) != 0) plan.jobs.emplace_back(PaddingCheck{inBuffer, size, part.format().format});
  } else {
    plan.jobs.emplace_back(Copy{inImage, inBuffer, size, part.format().blockBytes});
  }
  return reached;
}

// All that a pointer could lead to.
Bytes memoryFrom(std::byte* start) {
  constexpr uintptr_t kEnd = PTRDIFF_MAX;
  return {start, kEnd - std::min(reinterpret_cast<uintptr_t>(start), kEnd)};
}

Bytes hostMemoryFrom(const Plan& plan, const char* rule, std::byte* start) {
  if (!start) refuse(plan, rule, "pHostPointer is null; give the address of the texels");
  return memoryFrom(start);
}

// Between images

struct ImageCopyRules {
  ImageRole source;
  ImageRole destination;
  BlockRules sourceBlocks;
  BlockRules destinationBlocks;
  const char* samples;
  const char* blockBytes;
};

constexpr ImageCopyRules kImageCopy{{"srcImage",
                                     "srcImage-07966",
                                     "aspectMask-00142",
                                     "srcSubresource-07967",
                                     "srcSubresource-07968",
                                     {"srcOffset-00144", "srcOffset-00145", "srcOffset-00147"}},
                                    {"dstImage",
                                     "dstImage-07966",
                                     "aspectMask-00143",
                                     "dstSubresource-07967",
                                     "dstSubresource-07968",
                                     {"dstOffset-00150", "dstOffset-00151", "dstOffset-00153"}},
                                    {{"pRegions-07278", "pRegions-07279"}, {"srcImage-01728", "srcImage-01729"}},
                                    {{"pRegions-07281", "pRegions-07282"}, {"dstOffset-00150", "dstOffset-00151"}},
                                    "srcImage-00136",
                                    "srcImage-01548"};

constexpr ImageCopyRules kHostImageCopy{{"srcImage",
                                         "srcImage-07966",
                                         "srcSubresource-09105",
                                         "srcSubresource-07967",
                                         "srcSubresource-07968",
                                         {"srcSubresource-07971", "srcSubresource-07972", "srcOffset-09104"}},
                                        {"dstImage",
                                         "dstImage-07966",
                                         "dstSubresource-09105",
                                         "dstSubresource-07967",
                                         "dstSubresource-07968",
                                         {"dstSubresource-07971", "dstSubresource-07972", "dstOffset-09104"}},
                                        kReadback.blocks,
                                        kUpload.blocks,
                                        "srcImage-09069",
                                        "srcImage-09069"};

// The texels that a count of blocks covers. The last block may hang over the image's edge.
int64_t endOfBlocks(int64_t start, size_t blocks, int64_t blockSize, int64_t edge) {
  const int64_t end = start + int64_t(blocks) * blockSize;
  return end > edge && end - blockSize < edge && start < edge ? edge : end;
}

void planPlaneCopy(Plan& plan, const ImageCopyRules& rules, const Subresource& from, const Subresource& to,
                   const VkImageCopy& region) {
  if (from.format().blockBytes != to.format().blockBytes) {
    refuse(plan, rules.blockBytes, "{} has {} bytes in a texel block and {} has {}; convert with vkCmdBlitImage",
           from.format().name, from.format().blockBytes, to.format().name, to.format().blockBytes);
  }
  // Between a 3D image and layers, the extent's depth counts the layers.
  const auto depthIn = [&](const Subresource& own, const Subresource& other) {
    return !own.is3d() && other.is3d() ? 1 : region.extent.depth;
  };
  const Box source = Box::of(region.srcOffset, {region.extent.width, region.extent.height, depthIn(from, to)});
  from.requireInside(source);
  Size size = checkedBlocks(plan, rules.sourceBlocks, from, source);

  Box target = Box::of(region.dstOffset, {0, 0, depthIn(to, from)});
  target.high[0] = endOfBlocks(target.low[0], size.width, to.format().blockWidth, to.extent().width);
  target.high[1] = endOfBlocks(target.low[1], size.height, to.format().blockHeight, to.extent().height);
  to.requireInside(target);
  const size_t targetSlices = checkedBlocks(plan, rules.destinationBlocks, to, target).depth;
  if (targetSlices != size.depth) {
    refuse(plan,
           from.is3d() ? "dstImage-01792"
           : to.is3d() ? "srcImage-01791"
                       : "srcImage-08793",
           "the source has {} layers or slices and the destination {}; make them equal", size.depth, targetSlices);
  }
  if (size.count() == 0 || region.extent.depth == 0) return;

  const image::Surface blocks = from.blocksFrom(source);
  size.depth *= blocks.samples;
  plan.jobs.emplace_back(
      Copy{StridedView::of(blocks), StridedView::of(to.blocksFrom(target)), size, blocks.blockBytes});
}

void planAspectCopies(Plan& plan, const ImageCopyRules& rules, const image::Image& from, const image::Image& to,
                      const VkImageCopy& region) {
  if (from.shape().samples != to.shape().samples) {
    refuse(plan, rules.samples, "srcImage has {} samples and dstImage {}; make them equal, or use vkCmdResolveImage",
           from.shape().samples, to.shape().samples);
  }
  const VkImageAspectFlags fromMask = region.srcSubresource.aspectMask;
  const VkImageAspectFlags toMask = region.dstSubresource.aspectMask;
  const auto planAspects = [&](VkImageAspectFlags fromAspect, VkImageAspectFlags toAspect) {
    const Subresource source(plan, rules.source, from, region.srcSubresource, fromAspect);
    planPlaneCopy(plan, rules, source, Subresource(plan, rules.destination, to, region.dstSubresource, toAspect),
                  region);
  };
  // Colour can be copied to and from a plane, depth or stencil of the same size.
  constexpr VkImageAspectFlags kDepthStencil = VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT;
  if (!(fromMask & kDepthStencil) || !(toMask & kDepthStencil)) return planAspects(fromMask, toMask);
  requireSameAspects(plan, "VUID-VkCopyImageInfo2-pRegions-12201", fromMask, toMask);
  forEachAspect(fromMask, [&](VkImageAspectFlags aspect) { planAspects(aspect, aspect); });
}

}  // namespace

void planBufferCopy(Plan& plan, Bytes from, Bytes to, const VkBufferCopy& region) {
  std::byte* source = checkedRange(plan, "size-00115", "srcBuffer", from, region.srcOffset, region.size);
  std::byte* target = checkedRange(plan, "size-00116", "dstBuffer", to, region.dstOffset, region.size);
  plan.jobs.emplace_back(Copy{{source, 1}, {target, 1}, {region.size}});
}

void planUpload(Plan& plan, Bytes from, const image::Image& to, const VkBufferImageCopy& region, Transform transform) {
  planBufferImageCopy(plan, Direction::ToImage, kUpload, from, to, region, transform);
}

void planReadback(Plan& plan, const image::Image& from, Bytes to, const VkBufferImageCopy& region,
                  Transform transform) {
  planBufferImageCopy(plan, Direction::ToBuffer, kReadback, to, from, region, transform);
}

Bytes planHostUpload(Plan& plan, std::byte* from, const image::Image& to, const VkBufferImageCopy& region) {
  const Bytes memory = hostMemoryFrom(plan, "VUID-VkMemoryToImageCopy-pHostPointer-parameter", from);
  return planBufferImageCopy(plan, Direction::ToImage, kHostUpload, memory, to, region, {});
}

Bytes planIndirectUpload(Plan& plan, std::byte* from, const image::Image& to, const VkBufferImageCopy& region) {
  return planBufferImageCopy(plan, Direction::ToImage, kIndirectUpload, memoryFrom(from), to, region, {});
}

Bytes planHostReadback(Plan& plan, const image::Image& from, std::byte* to, const VkBufferImageCopy& region) {
  const Bytes memory = hostMemoryFrom(plan, "VUID-VkImageToMemoryCopy-pHostPointer-parameter", to);
  return planBufferImageCopy(plan, Direction::ToBuffer, kHostReadback, memory, from, region, {});
}

void planImageCopy(Plan& plan, const image::Image& from, const image::Image& to, const VkImageCopy& region) {
  planAspectCopies(plan, kImageCopy, from, to, region);
}

void planHostImageCopy(Plan& plan, const image::Image& from, const image::Image& to, const VkImageCopy& region) {
  planAspectCopies(plan, kHostImageCopy, from, to, region);
}

}  // namespace swivel::transfer
