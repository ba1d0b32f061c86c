#include "texture/sampling/operation.hpp"

#include "texture/sampling/blocks.hpp"
#include "texture/sampling/filter.hpp"
#include "texture/sampling/probes.hpp"
#include "texture/sampling/ycbcr.hpp"

namespace swivel::texture::sampling {
namespace {

using ir::as;
using ir::Bool;
using ir::Int;
using ir::UInt;
using Kind = Form::Kind;

Texel zeros() { return {0U, 0U, 0U, 0U}; }

UInt unsignedOrZero(Int value) { return value.present() ? as<UInt>(value) : 0U; }

Level levelFromTables(FunctionRef<UInt(size_t table)> entryOf) {
  const auto extent = [&](size_t axis) {
    return entryOf(offsetof(ImageView, extent) + axis * sizeof(ImageView::LevelTable));
  };
  return {.extent = {extent(0), extent(1), extent(2)},
          .offset = entryOf(offsetof(ImageView, offset)),
          .rowPitch = entryOf(offsetof(ImageView, rowPitch)),
          .slicePitch = entryOf(offsetof(ImageView, slicePitch))};
}

ImageAccess::TexelPointer locate(const ImageOperation& operation, const BoundView& view) {
  const Form& form = operation.form;
  const TexelAddress& address = operation.address;
  const UInt levelIndex = unsignedOrZero(address.level);
  const Level level = view.level(levelIndex);

  UInt offset = level.offset;
  Bool inRange = address.level.present() ? levelIndex < view.levelCount() : true;
  if (view.key.hasMinLod) inRange = inRange & (levelIndex >= view.lowestLevel());
  const auto step = [&](Int coordinate, UInt count, UInt pitch) {
    inRange = inRange & (unsignedOrZero(coordinate) < count);
    offset = offset + unsignedOrZero(coordinate) * pitch;
  };
  step(address.coordinates[0], level.extent[0], uint32_t{view.format().blockBytes});
  if (form.axes() > 1) step(address.coordinates[1], level.extent[1], level.rowPitch);
  if (const auto slice = form.sliceCoordinate()) step(address.coordinates[*slice], level.extent[2], level.slicePitch);
  if (form.multisampled)
    step(address.sample, view.field(offsetof(ImageView, sampleCount)), view.field(offsetof(ImageView, samplePitch)));
  return {{view.data(), offset}, inRange};
}

Texel read(const ImageOperation& operation, const BoundView& view) {
  const auto [pointer, inRange] = locate(operation, view);
  const image::FormatInfo format = view.format();
  // An invariant load could be moved out of the branch that keeps it from a stale descriptor.
  const ir::Memory memory = operation.form.memory == ir::Memory::Volatile ? ir::Memory::Volatile : ir::Memory::Mutable;
  return view.swizzled(decodeTexel(format, loadTexelWords(format, pointer, memory, inRange)));
}

void write(const ImageOperation& operation, const BoundView& view) {
  const auto [pointer, inRange] = locate(operation, view);
  const image::FormatInfo format = view.format();
  Texel texel = operation.texel;
  for (UInt& component : texel) component = component.present() ? component : 0U;
  const Bool stores = inRange & (operation.guard != 0U);
  storeTexelWords(format, pointer, encodeTexel(format, texel), stores);
  if (view.key.ofBlocks) decodeWrittenBlocks(operation, view, stores);
}

Texel location(const ImageOperation& operation, const BoundView& view) {
  const auto [pointer, inRange] = locate(operation, view);
  // Atomics touch one or two whole words, which the last texel of a narrower format does not have.
  const Bool usable =
      inRange & Bool(view.format().blockBytes >= (operation.form.wide ? sizeof(uint64_t) : sizeof(uint32_t)));
  return {pointer.offset, ir::convert<UInt>(usable), ir::convert<UInt>(pointer.base),
          ir::convert<UInt>(pointer.base >> uint64_t{32})};
}

Texel size(const ImageOperation& operation, const BoundView& view) {
  const Form& form = operation.form;
  const Level level = view.level(unsignedOrZero(operation.address.level));
  Texel result = zeros();
  for (uint32_t axis = 0; axis < form.axes(); ++axis) result[axis] = level.extent[axis];
  if (form.arrayed) result[form.axes()] = form.isCube() ? level.extent[2] / 6U : level.extent[2];
  return result;
}

// A descriptor buffer may hold any bits where no shader reads it, and code is specialised on those too.
bool isKeyOfAView(const BoundView& view) {
  const image::FormatInfo format = view.format();
  if (!format.known() || format.isCompressed() || format.hasWideChannels()) return false;
  if (view.key.converts) return format.aspects & VK_IMAGE_ASPECT_COLOR_BIT;
  return format.planeCount == 1;
}

// With mutable descriptors, or invalid usage, any view can reach any instruction.
bool canPerform(const Form& form, const BoundView& view, const BoundSampler& sampler) {
  if (!isKeyOfAView(view)) return false;
  if (form.usesSampler() && (!sampler.key.present || view.key.isBuffer)) return false;
  const bool isQuery = form.kind == Kind::QueryLod || form.kind == Kind::Size || form.kind == Kind::Counts;
  return !view.key.converts || isQuery || (form.kind == Kind::Sample && !form.isCube());
}

Texel resultOf(const ImageOperation& operation, const BoundView& view, const BoundSampler& sampler) {
  switch (operation.form.kind) {
    case Kind::Sample: return (view.key.converts ? sampleConverted : sample)(operation, view, sampler);
    case Kind::Gather: return gather(operation, view, sampler);
    case Kind::QueryLod: return queryLod(operation, view, sampler);
    case Kind::Read: return read(operation, view);
    case Kind::Locate: return location(operation, view);
    case Kind::Size: return size(operation, view);
    case Kind::Counts: return {view.levelCount(), view.field(offsetof(ImageView, sampleCount)), 0U, 0U};
    case Kind::Write: write(operation, view); break;
    case Kind::DecodeBlock:
      if (view.key.ofBlocks) decodeWrittenBlocks(operation, view, locate(operation, view).inRange);
      break;
  }
  return zeros();
}

}  // namespace

image::FormatInfo BoundView::format() const {
  image::FormatInfo format = image::formatInfo(key.format);
  if (key.opaque) format.channels[3] = {};
  return format;
}

Level BoundView::level(UInt index) const {
  if (key.singleLevel || ir::Builder::current().constantBits(index.id())) return uniformLevel(index);
  return levelFromTables(
      [&](size_t table) { return ir::shuffle(ir::load<UInt>({address, ir::laneIndex() * 4U, table}, memory), index); });
}

Level BoundView::uniformLevel(UInt index) const {
  const UInt entry = key.singleLevel ? 0U : index % ir::kLanes;
  Level level = levelFromTables([&](size_t table) { return ir::load<UInt>({address, entry * 4U, table}, memory); });
  if (ir::Builder::current().constantBits(entry.id()) == 0U) level.offset = 0U;
  return level;
}

Texel BoundView::swizzled(const Texel& texel) const {
  Texel result;
  for (uint32_t component = 0; component < result.size(); ++component) {
    const VkComponentSwizzle source = key.sourceOf(component);
    if (source >= VK_COMPONENT_SWIZZLE_R && source <= VK_COMPONENT_SWIZZLE_A) {
      result[component] = texel[source - VK_COMPONENT_SWIZZLE_R];
    } else {
      const uint32_t one = format().isInteger() ? 1 : std::bit_cast<uint32_t>(1.0F);
      result[component] = source == VK_COMPONENT_SWIZZLE_ONE ? one : 0;
    }
  }
  return result;
}

Texel perform(const ImageOperation& operation, const BoundView& view, const BoundSampler& sampler) {
  if (!canPerform(operation.form, view, sampler)) return zeros();
  const Texel result = resultOf(operation, view, sampler);
  probeResult(operation, view, result);
  return result;
}

}  // namespace swivel::texture::sampling
