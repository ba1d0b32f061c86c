#include "texture/sampling/probes.hpp"

#include <cassert>

#include "texture/probe/probe.hpp"

namespace swivel::texture::sampling {
namespace {

using ir::UInt;
using probe::Field;
using Kind = Form::Kind;

// Queries of an image's shape say nothing about the pixel.
bool isProbed(const ImageOperation& operation) { return probe::active() && operation.form.kind <= Kind::Locate; }

void probeDescriptor(const DescriptorRef& image) {
  for (const probe::ImageSymbols::Image& known : probe::symbols().images) {
    if (image.binding.layout.count == 0 || known.set != image.binding.set ||
        known.offset != image.binding.layout.offset)
      continue;
    return probe::detail({{"name", known.name},
                          {"set", UInt(known.set)},
                          {"binding", UInt(known.binding)},
                          {"element", image.binding.layout.count > 1 ? image.index : UInt()}});
  }
}

// Taken from the address, so that it holds after wrapping and across a cube's edges.
std::array<UInt, 3> positionIn(const BoundView& view, const Level& level, const Location& location) {
  const uint32_t texelBytes = view.format().blockBytes;
  const UInt inLevel = (view.key.paged ? location.page : location.offset) - level.offset;
  const UInt slice = select(level.extent[2] > 1U, inLevel / level.slicePitch, 0U);
  const UInt inSlice = inLevel - slice * level.slicePitch;
  const UInt column = inSlice % level.rowPitch;
  const UInt row = inSlice / level.rowPitch;
  if (!view.key.paged) return {column / texelBytes, row, slice};
  const image::PageShape page = view.pageShape();
  return {column * page.width() + location.offset % page.rowPitch() / texelBytes,
          row * page.height() + location.offset / page.rowPitch(), slice};
}

}  // namespace

void probeInstruction(const ImageOperation& operation, const DescriptorRef& image) {
  static constexpr std::array kOperations = {"sample", "gather", "query_lod", "read", "write", "atomic"};
  if (!isProbed(operation)) return;
  assert(size_t(operation.form.kind) < kOperations.size());
  probe::event("image", {{"operation", kOperations[size_t(operation.form.kind)]}});
  probeDescriptor(image);
  const SampleRequest& request = operation.request;
  const TexelAddress& address = operation.address;
  if (!operation.form.usesSampler()) {
    return probe::detail({{"coordinates", address.coordinates}, {"level", address.level}, {"sample", address.sample}});
  }
  probe::detail({{"coordinates", request.coordinates},
                 {"offset", request.offset},
                 {"explicit_lod", request.lod},
                 {"bias", request.bias},
                 {"min_lod", request.minLod},
                 {"depth_reference", request.depthReference}});
}

void probeLod(const ImageOperation& operation, const LodInfo& lodInfo, ir::Bool linear, ir::Bool cubic) {
  static constexpr std::array kFilters = {"nearest", "linear", "cubic"};
  if (!probe::active()) return;
  ImageOperation spelledOut = operation;
  makeGradientsExplicit(spelledOut);
  probe::detail({{"dx", spelledOut.request.gradientX},
                 {"dy", spelledOut.request.gradientY},
                 {"lod", lodInfo.lod},
                 Field::choice("filter", ir::convert<UInt>(linear) + ir::convert<UInt>(cubic), kFilters),
                 {"taps", lodInfo.taps.present() ? ir::convert<ir::Int>(lodInfo.taps) : ir::Int()}});
}

void probeTexels(const BoundView& view, UInt level, ir::Float share, const Footprint& footprint,
                 const FootprintWords& words, FunctionRef<Texel(uint32_t)> valueOf) {
  if (!probe::active()) return;
  const image::FormatInfo format = view.format();
  for (uint32_t texel = 0; texel < footprint.count; ++texel) {
    const ir::Float weight = !share.present() || footprint.count == 1 ? share : share * footprint.weights[texel];
    const ir::Bool counts = weight.present() ? weight != 0.0F : true;
    const ir::Bool isBorder = footprint.isBorder[texel];
    probe::Fields fields = {{"level", level}, {"weight", weight}, Field::color("value", format, valueOf(texel))};
    probe::entry("texels", fields, counts & isBorder);
    fields.emplace_back("position", positionIn(view, view.level(level), footprint.locations[texel]));
    fields.push_back(Field::encoded("stored", format.format, words[texel]));
    probe::entry("texels", fields, counts & !isBorder);
  }
}

void probeResult(const ImageOperation& operation, const BoundView& view, const Texel& result) {
  if (!isProbed(operation)) return;
  const image::FormatInfo format = view.format();
  probe::detail({{"format", format.name}, {"extent", view.level(0U).extent}, {"levels", view.levelCount()}});
  switch (operation.form.kind) {
    case Kind::QueryLod: return probe::detail({{"value", NumberType::Float, std::span(result).first(2)}});
    case Kind::Write: return probe::detail({Field::color("value", format, operation.texel)});
    case Kind::Locate: return;
    default: return probe::detail({Field::color("value", format, result)});
  }
}

}  // namespace swivel::texture::sampling
