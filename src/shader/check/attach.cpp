// The host's side of a checked routine's calls.
#include "shader/check/attach.hpp"

#include <bit>

#include "base/deferred_failure.hpp"
#include "shader/check/checked_shader.hpp"
#include "shader/check/nearest_texel.hpp"
#include "shader/check/origin.hpp"
#include "shader/check/requests.hpp"
#include "texture/sampling/operation.hpp"

namespace swivel::shader::checking {
namespace {

void serve(uint64_t bindings, uint64_t request, uint64_t service);

constinit Services services{serve, {}};

template <typename T>
LaneMask lanesLike(const PerLane<T>& values, uint32_t lane) {
  LaneMask same = 0;
  for (uint32_t other = 0; other < values.size(); ++other) same |= LaneMask{values[other] == values[lane]} << other;
  return same;
}

void remember(uint32_t tag) { services.seen[tag >> Services::kSeenShift].store(tag, std::memory_order_relaxed); }

// Which of a view's texels the monitor wants to hear of.
enum class Interest : uint8_t { None, Some, All };

class Server {
 public:
  Server(const texture::Bindings& bindings, Request& request)
      : bindings_(bindings), monitor_(*bindings.monitor), request_(request), site_(request.site) {}

  void report() const {
    for (LaneMask lanes = request_.lanes; lanes != 0;) {
      const auto lane = uint32_t(std::countr_zero(lanes));
      report(request_.origins[lane], request_.related[lane]);
      lanes &= ~lanesLike(request_.origins, lane);
    }
  }

  void findWild() const { request_.lanes = monitor_.wildLanes(request_.addresses, site_.bytes, request_.lanes); }

  void accessBytes() const {
    request_.origins.fill(0);
    if (!monitor_.robustBuffers) failOutOfRange(request_.outOfRange);
    if (request_.lanes == 0) return;
    const auto first = uint32_t(std::countr_zero(request_.lanes));
    const bool isUniform = (request_.lanes & ~lanesLike(request_.addresses, first)) == 0;
    PerLane<check::Origin> origins;
    const LaneMask told = isUniform ? 1U << first : request_.lanes;
    LaneMask undefined = monitor_.accessBytes(accessBy(told), request_.addresses, site_.bytes, origins);
    if (undefined == 0 && !writes() && (isUniform || site_.access == VK_ACCESS_2_UNIFORM_READ_BIT))
      forEachLane(told, [&](uint32_t lane) { remember(request_.tags[lane]); });
    if (undefined != 0) undefined = whollyUndefined(undefined);
    if (isUniform && undefined != 0) {
      origins.fill(origins[first]);
      undefined = request_.lanes;
    }
    setContents(undefined, origins);
  }

  void accessImage(bool samples) const {
    request_.origins.fill(0);
    // Lanes with one tag have the same descriptors.
    for (LaneMask lanes = request_.lanes; lanes != 0;) {
      const LaneMask alike = lanes & lanesLike(request_.tags, std::countr_zero(lanes));
      accessView(alike, samples);
      lanes &= ~alike;
    }
  }

 private:
  bool writes() const { return (site_.access & VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT) != 0; }

  check::ShaderAccess accessBy(LaneMask lanes) const {
    return {site_.stage, site_.access, site_.atomic != 0, site_.set, site_.binding, lanes, site_.coherent != 0};
  }

  void report(uint32_t origin, uint32_t related) const {
    if (const auto shader = CheckedShader::find(request_.shader)) shader->report(monitor_, origin, related);
  }

  void setContents(LaneMask lanes, const PerLane<check::Origin>& origins) const {
    forEachLane(lanes, [&](uint32_t lane) { request_.origins[lane] = originOfContents(origins[lane]); });
  }

  void failOutOfRange(LaneMask lanes) const {
    if (lanes != 0 && writes()) return report(originOf(Cause::WriteOutOfRange, site_.site), 0);
    forEachLane(lanes, [&](uint32_t lane) { request_.origins[lane] = originOf(Cause::ReadOutOfRange, site_.site); });
  }

  // Compilers load a whole vector to use a part of it, and its scalars share one origin.
  LaneMask whollyUndefined(LaneMask lanes) const {
    if (site_.bytes == site_.scalarBytes) return lanes;
    PerLane<uint64_t> addresses = request_.addresses;
    PerLane<check::Origin> unused;
    for (uint32_t done = 0; lanes != 0 && done + site_.scalarBytes <= site_.bytes; done += site_.scalarBytes) {
      lanes &= monitor_.accessBytes(accessBy(lanes), addresses, site_.scalarBytes, unused);
      for (uint64_t& address : addresses) address += site_.scalarBytes;
    }
    return lanes;
  }

  const texture::ImageDescriptor* descriptorOf(const ImageSite::Descriptors& array, uint32_t index) const {
    const auto elements = texture::sampling::elementsOf(bindings_, array.set, array.offset, array.count);
    return elements.empty() ? nullptr : &elements[std::min<size_t>(index, elements.size() - 1)];
  }

  // The monitor is asked once in a row of calls.
  Interest interestIn(LaneMask lanes, const texture::ImageDescriptor& descriptor,
                      const texture::Sampler* sampler) const {
    struct Known {
      uint32_t tag;
      Interest interest;
    };
    thread_local std::array<Known, 64> recent;
    const uint32_t tag = request_.tags[std::countr_zero(lanes)];
    Known& known = recent[(tag >> Services::kSeenShift) % recent.size()];
    if (known.tag != tag)
      known = {tag, monitor_.wantsTexels(accessBy(lanes), &descriptor, sampler) ? Interest::All : Interest::None};
    if (known.interest == Interest::All && site_.readsTexture() &&
        !monitor_.wantsEveryTexel(accessBy(lanes), descriptor.view.object))
      known.interest = Interest::Some;
    return known.interest;
  }

  void accessView(LaneMask lanes, bool samples) const {
    const auto lane = uint32_t(std::countr_zero(lanes));
    const texture::ImageDescriptor* descriptor = descriptorOf(request_.image.views, request_.viewIndices[lane]);
    const auto* samplerDescriptor =
        samples ? descriptorOf(request_.image.samplers, request_.samplerIndices[lane]) : nullptr;
    const texture::Sampler* sampler = samplerDescriptor != nullptr ? samplerDescriptor->sampler.object : nullptr;
    const texture::ImageView* view = descriptor != nullptr ? descriptor->view.object : nullptr;
    if (view == nullptr) return;
    if (samples && (sampler == nullptr || (samplerDescriptor->sampler.key & texture::sampling::kSamplerKeyBits) == 0))
      return;

    const Interest interest = interestIn(lanes, *descriptor, sampler);
    if (interest == Interest::None && !writes()) remember(request_.tags[lane]);
    if (interest == Interest::Some) remember(request_.regionTags[lane]);
    LaneMask told = interest == Interest::All ? lanes : interest == Interest::Some ? 1U << lane : 0;
    check::LaneTexels texels;
    if (samples) {
      told = nearestTexels(request_, told, *view, *sampler, texels);
    } else {
      const LaneMask inside = addressedTexels(request_, lanes, *view, texels);
      if (!(view->key.isBuffer ? monitor_.robustBuffers : monitor_.robustImages)) failOutOfRange(lanes & ~inside);
      told &= inside;
    }
    PerLane<check::Origin> origins;
    if (told != 0) setContents(monitor_.accessTexels(accessBy(told), view, texels, origins), origins);
  }

  const texture::Bindings& bindings_;
  check::ShaderMonitor& monitor_;
  Request& request_;
  const AccessSite& site_;
};

// Nothing may unwind through the calling routine.
void serve(uint64_t bindings, uint64_t request, uint64_t service) try {
  const Server server(*reinterpret_cast<const texture::Bindings*>(bindings), *reinterpret_cast<Request*>(request));
  switch (Service(service)) {
    case Service::Report: return server.report();
    case Service::FindWild: return server.findWild();
    case Service::AccessBytes: return server.accessBytes();
    case Service::AccessTexels: return server.accessImage(false);
    case Service::Sample: return server.accessImage(true);
  }
} catch (...) {
  deferFailure();
}

}  // namespace

void attach(texture::Bindings& bindings, check::ShaderMonitor* monitor) {
  static std::atomic<uint64_t> commands;
  bindings.monitor = monitor;
  bindings.checkServices = monitor != nullptr ? &services : nullptr;
  bindings.checkSalt = digestOf(++commands).low;
}

}  // namespace swivel::shader::checking
