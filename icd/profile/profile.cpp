#include "icd/profile/profile.hpp"

#include <algorithm>
#include <cstring>
#include <limits>

#include "icd/objects/capabilities.hpp"
#include "icd/profile/tables.hpp"

namespace swivel::icd::profile {
namespace {

bool isUpperBound(Bound bound, size_t element) { return bound == Bound::Range ? element == 1 : bound == Bound::Most; }

Number moreCapable(Bound bound, size_t element, Number first, Number second) {
  if (bound == Bound::Mask) return Number(uint64_t(first) | uint64_t(second));
  return isUpperBound(bound, element) ? std::max(first, second) : std::min(first, second);
}

Number lessCapable(Bound bound, size_t element, Number first, Number second) {
  if (bound == Bound::Mask) return Number(uint64_t(first) & uint64_t(second));
  return isUpperBound(bound, element) ? std::min(first, second) : std::max(first, second);
}

template <typename T>
void narrowAs(std::byte* member, const Limit& limit, const std::vector<Number>& stated) {
  for (size_t element = 0; element < std::min(stated.size(), limit.bytes / sizeof(T)); ++element) {
    T value;
    std::memcpy(&value, member + element * sizeof(T), sizeof value);
    const Number allowed =
        std::clamp<Number>(stated[element], std::numeric_limits<T>::lowest(), std::numeric_limits<T>::max());
    value = T(lessCapable(limit.bound, element, value, allowed));
    std::memcpy(member + element * sizeof(T), &value, sizeof value);
  }
}

void narrowStructure(VkStructureType type, void* structure, const Profile& profile) {
  for (const Limit& limit : limitTable()) {
    if (limit.structure != type) continue;
    const auto stated = profile.statedLimits.find(limit.name);
    if (stated == profile.statedLimits.end()) continue;
    std::byte* member = static_cast<std::byte*>(structure) + limit.offset;
    switch (limit.scalar) {
      case Scalar::Uint32: narrowAs<uint32_t>(member, limit, stated->second); break;
      case Scalar::Int32: narrowAs<int32_t>(member, limit, stated->second); break;
      case Scalar::Uint64: narrowAs<uint64_t>(member, limit, stated->second); break;
      case Scalar::Float: narrowAs<float>(member, limit, stated->second); break;
    }
  }
}

void addImpliedFeatures(Profile& profile) {
  const auto has = [&](const Name& extension) { return !*extension || profile.extensions.contains(extension); };
  for (const ImpliedFeature& implied : impliedFeatures()) {
    if (implied.version <= profile.apiVersion && std::ranges::all_of(implied.extensions, has)) {
      profile.features.try_emplace(implied.feature, true);
    }
  }
}

// Without its feature, the specification gives each of these one value.
void addImpliedLimits(Profile& profile) {
  const struct {
    const char* feature;
    const char* limit;
    std::vector<Number> values;
  } kImplied[] = {{"multiViewport", "maxViewports", {1}},
                  {"multiDrawIndirect", "maxDrawIndirectCount", {1}},
                  {"samplerAnisotropy", "maxSamplerAnisotropy", {1}},
                  {"wideLines", "lineWidthRange", {1, 1}},
                  {"largePoints", "pointSizeRange", {1, 1}},
                  {"dualSrcBlend", "maxFragmentDualSrcAttachments", {0}},
                  {"shaderClipDistance", "maxClipDistances", {0}},
                  {"shaderCullDistance", "maxCullDistances", {0}}};
  for (const auto& implied : kImplied) {
    if (!profile.hasFeature(implied.feature)) profile.statedLimits.try_emplace(implied.limit, implied.values);
  }
}

}  // namespace

bool Profile::hasFeature(std::string_view feature) const {
  const auto found = features.find(feature);
  return found != features.end() && found->second;
}

bool Profile::isAndroid() const {
  return std::ranges::any_of(extensions, [](const std::string& extension) {
    return extension.starts_with("VK_ANDROID_") || extension == "VK_KHR_android_surface";
  });
}

FormatFeatures Profile::featuresOf(VkFormat format) const {
  const auto found = formats.find(format);
  return found == formats.end() ? FormatFeatures() : found->second;
}

void Profile::addLimit(const std::string& limit, std::vector<Number> values) {
  const auto row =
      std::ranges::find(limitTable(), limit, [](const Limit& each) { return std::string_view(each.name); });
  if (row == limitTable().end()) return;
  std::vector<Number>& stated = statedLimits[limit];
  for (size_t element = 0; element < values.size(); ++element) {
    if (row->bound == Bound::Mask) values[element] = std::clamp<Number>(values[element], 0, UINT32_MAX);
    if (element < stated.size()) values[element] = moreCapable(row->bound, element, values[element], stated[element]);
  }
  stated = std::move(values);
}

void Profile::addFormat(VkFormat format, FormatFeatures added) {
  FormatFeatures& all = formats[format];
  all = {all.linear | added.linear, all.optimal | added.optimal, all.buffer | added.buffer};
}

void Profile::add(const Profile& other) {
  extensions.insert(other.extensions.begin(), other.extensions.end());
  for (const auto& [feature, isOn] : other.features) features[feature] |= isOn;
  for (const auto& [limit, values] : other.statedLimits) addLimit(limit, values);
  for (const auto& [format, added] : other.formats) addFormat(format, added);
}

void Profile::complete(const VkPhysicalDeviceProperties& own) {
  apiVersion = std::min(apiVersion, kApiVersion);
  // Published profiles often leave out windows, which no real device lacks.
  extensions.insert(VK_KHR_SWAPCHAIN_EXTENSION_NAME);
  addImpliedFeatures(*this);
  addImpliedLimits(*this);
  addRequiredFormats(*this);
  addLaterFormatFeatures(*this);
  VkPhysicalDeviceProperties2 properties{.properties = own};
  narrow(properties, *this);
  limits = properties.properties.limits;
}

void narrow(VkPhysicalDeviceProperties2& properties, const Profile& profile) {
  properties.properties.apiVersion = profile.apiVersion;
  narrowStructure(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &properties, profile);
  for (auto* link = static_cast<VkBaseOutStructure*>(properties.pNext); link; link = link->pNext) {
    narrowStructure(link->sType, link, profile);
  }
}

}  // namespace swivel::icd::profile
