#include "texture/sampling/operation.hpp"

#include "texture/probe/probe.hpp"
#include "texture/sampling/filter.hpp"
#include "texture/sampling/patch_fetch.hpp"
#include "texture/sampling/probes.hpp"
#include "texture/sampling/variant_sampling.hpp"
#include "texture/sampling/ycbcr.hpp"
#include "texture/sparse/hole_view.hpp"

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
  const auto along = [&](size_t tables, size_t axis) { return entryOf(tables + axis * sizeof(ImageView::LevelTable)); };
  const auto extent = [&](size_t axis) { return along(offsetof(ImageView, extent), axis); };
  const auto last = [&](size_t axis) { return along(offsetof(ImageView, last), axis); };
  const auto steps = [&](size_t axis) { return as<ir::Float>(along(offsetof(ImageView, steps), axis)); };
  return {.extent = {extent(0), extent(1), extent(2)},
          .last = {last(0), last(1)},
          .steps = {steps(0), steps(1)},
          .pairedRows = entryOf(offsetof(ImageView, pairedRows)),
          .offset = entryOf(offsetof(ImageView, offset)),
          .rowPitch = entryOf(offsetof(ImageView, rowPitch)),
          .slicePitch = entryOf(offsetof(ImageView, slicePitch))};
}

// A texel's x, y and slice, and whether the view has it.
struct Position {
  std::array<UInt, 3> coordinates;
  Bool inRange;
};

Position positionIn(const ImageOperation& operation, const BoundView& view, UInt levelIndex, const Level& level) {
  const Form& form = operation.form;
  const TexelAddress& address = operation.address;
  Position position{{0U, 0U, 0U}, address.level.present() ? levelIndex < view.levelCount() : true};
  if (view.key.hasMinLod) position.inRange = position.inRange & (levelIndex >= view.lowestLevel());
  const auto take = [&](size_t axis, size_t coordinate) {
    position.coordinates[axis] = unsignedOrZero(address.coordinates[coordinate]);
    position.inRange = position.inRange & (position.coordinates[axis] < level.extent[axis]);
  };
  take(0, 0);
  if (form.axes() > 1) take(1, 1);
  if (const auto slice = form.sliceCoordinate()) take(2, *slice);
  return position;
}

struct Located {
  Location location;
  Bool inRange;
};

Located locateTexel(const ImageOperation& operation, const BoundView& view) {
  const UInt levelIndex = unsignedOrZero(operation.address.level);
  const Level level = view.level(levelIndex);
  auto [at, inRange] = positionIn(operation, view, levelIndex, level);
  Location location = view.locate(level, at[0], at[1], at[2]);
  if (operation.form.multisampled) {
    const UInt sample = unsignedOrZero(operation.address.sample);
    inRange = inRange & (sample < view.field(offsetof(ImageView, sampleCount)));
    if (!view.key.paged) location.offset = location.offset + sample * view.field(offsetof(ImageView, samplePitch));
  }
  return {location, inRange};
}

ImageAccess::TexelPointer locate(const ImageOperation& operation, const BoundView& view) {
  const auto [location, inRange] = locateTexel(operation, view);
  const ir::Pointer pointer{view.data(), location.offset};
  return {pointer, view.key.sparse ? inRange & !isHole(operation, view, pointer) : inRange};
}

TexelWords readEachLane(const ImageOperation& operation, const BoundView& view) {
  const auto [location, inRange] = locateTexel(operation, view);
  if (!view.key.paged) {
    // An invariant load could be moved out of the branch that keeps it from a stale descriptor.
    const ir::Memory memory =
        operation.form.memory == ir::Memory::Volatile ? ir::Memory::Volatile : ir::Memory::Mutable;
    return loadTexelWords(view.format(), {view.data(), location.offset}, memory, inRange);
  }
  const Location safe{select(inRange, location.offset, 0U), select(inRange, location.page, 0U)};
  TexelWords words = fetch({.locations = {safe}}, view)[0];
  for (uint32_t word = 0; word < view.format().wordCount(); ++word) words[word] = select(inRange, words[word], 0U);
  return words;
}

// A patch reads the texels around it too, so it is only for images that the shader cannot write.
bool readsPatch(const Form& form, const BoundView& view) {
  return form.memory == ir::Memory::Invariant && form.axes() == 2 && !form.multisampled && !view.key.isBuffer &&
         !view.showsHoles && !probe::active();
}

TexelWords readPatch(const ImageOperation& operation, const BoundView& view) {
  const UInt levelIndex = unsignedOrZero(operation.address.level);
  const UInt shared = ir::shuffle(levelIndex, 0U);
  const Level level = view.uniformLevel(shared);
  const auto [at, inRange] = positionIn(operation, view, shared, level);
  const Patch patch{.side = 1,
                    .level = level,
                    .first = {at[0], at[1]},
                    .slice = min(at[2], level.extent[2] - 1U),
                    .isValid = inRange & (levelIndex == shared),
                    .mayBeUnscaled = true};
  const WordVariables words(1, view.format().wordCount());
  words.set({zeros()});
  const PatchFetch fast(view, patch);
  const auto attempt = [&] {
    words.set(fast.fetch());
    return fast.confirm();
  };
  tryPatches(view, fast.isPossible(), attempt, [&] { words.set({readEachLane(operation, view)}); });
  return words.get()[0];
}

Texel read(const ImageOperation& operation, const BoundView& view) {
  const auto readWords = readsPatch(operation.form, view) ? readPatch : readEachLane;
  return view.swizzled(decodeTexel(view.format(), readWords(operation, view)));
}

void write(const ImageOperation& operation, const BoundView& view) {
  const auto [pointer, inRange] = locate(operation, view);
  const image::FormatInfo format = view.format();
  Texel texel = operation.texel;
  for (UInt& component : texel) component = component.present() ? component : 0U;
  const Bool stores = inRange & (operation.guard != 0U);
  storeTexelWords(format, pointer, encodeTexel(format, texel), stores);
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
  if (view.key.paged && (format.blockBytes > sizeof(uint64_t) || view.key.converts)) return false;
  if (view.key.converts) return format.aspects & VK_IMAGE_ASPECT_COLOR_BIT;
  return format.planeCount == 1;
}

// With mutable descriptors, or invalid usage, any view can reach any instruction.
bool canPerform(const Form& form, const BoundView& view, const BoundSampler& sampler) {
  if (!isKeyOfAView(view)) return false;
  if (form.usesSampler() && (!sampler.key.present || view.key.isBuffer)) return false;
  if (view.key.paged && (form.kind == Kind::Write || form.kind == Kind::Locate)) return false;
  const bool isQuery = form.kind == Kind::QueryLod || form.kind == Kind::Size || form.kind == Kind::Counts;
  return !view.key.converts || isQuery || (form.kind == Kind::Sample && !form.isCube());
}

Texel resultOf(const ImageOperation& operation, const BoundView& view, const BoundSampler& sampler) {
  switch (operation.form.kind) {
    case Kind::Sample:
      return varyFiltered((view.key.converts ? sampleConverted : sample)(operation, view, sampler), view, sampler.key);
    case Kind::Gather: return gather(operation, view, sampler);
    case Kind::QueryLod: return queryLod(operation, view, sampler);
    case Kind::Read: return read(operation, view);
    case Kind::Locate: return location(operation, view);
    case Kind::Size: return size(operation, view);
    case Kind::Counts: return {view.levelCount(), view.field(offsetof(ImageView, sampleCount)), 0U, 0U};
    case Kind::Write: write(operation, view); break;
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

// The column comes last, so that a footprint's texels share the sums for their rows.
Location BoundView::locate(const Level& level, UInt x, UInt y, UInt slice) const {
  if (showsHoles) return locateFlag(*this, level, x, y, slice);
  const UInt start = level.offset + slice * level.slicePitch;
  const uint32_t texelBytes = format().blockBytes;
  if (!key.paged) return {start + y * level.rowPitch + x * texelBytes};
  const image::PageShape shape = pageShape();
  return {y % shape.height() * shape.rowPitch() + x % shape.width() * texelBytes,
          start + y / shape.height() * level.rowPitch + x / shape.width()};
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
  if (operation.form.findsHoles) return findHoles(operation, view, sampler);
  const Texel result = resultOf(operation, view, sampler);
  probeResult(operation, view, result);
  return result;
}

}  // namespace swivel::texture::sampling
