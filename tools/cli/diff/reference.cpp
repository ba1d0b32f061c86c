#include "tools/cli/diff/reference.hpp"

#include <algorithm>
#include <cmath>

#include "dump/folder.hpp"

namespace swivel::diff {
namespace {

// A step for the conversion, two for a filter, and one for a blend.
constexpr double kEstimatedSteps = 4;
// Blends round at random, so their errors grow as the root of their number. Few pixels have many.
constexpr double kMostStepsForBlends = 4;

bool onlyMoves(const dump::Entry& entry) {
  return entry.command.find("Copy") != std::string::npos || entry.command == "vkCmdFillBuffer" ||
         entry.command == "vkCmdUpdateBuffer" || entry.command == "vkQueuePresentKHR";
}

}  // namespace

bool hasVariants(const std::string& folder) { return dump::holdsProcess(dump::folderOfVariant(folder, 1), 1); }

Reference::Reference(const dump::Reader& dump, const std::string& root, int process, const Options& options)
    : dump_(dump),
      options_(options),
      estimates_(options.estimates && !hasVariants(root)),
      hasDiverged_(options.selection != Selection() ||
                   (!dump.manifest().entries.empty() && dump.manifest().entries.front().number != 1)) {
  for (size_t index = 0; index < kVariants.size() && options.hardware; ++index) {
    const std::string folder = dump::folderOfVariant(root, index + 1);
    if (dump::holdsProcess(folder, process))
      variants_.emplace_back(kVariants[index].freedom, dump::Reader(dump::folderOfProcess(folder, process)));
  }
}

Background Reference::backgroundOf(const dump::Entry& entry, const dump::Output& output) {
  if (!options_.hardware) return {};
  const bool isCopy = onlyMoves(entry);
  // No variant changes how a blit filters.
  const bool isEstimated = estimates_ || entry.command.starts_with("vkCmdBlitImage");
  const double blends = isCopy ? kMostStepsForBlends : std::sqrt(double(entry.lastDraw - entry.firstDraw));
  const bool isClear = entry.command.starts_with("vkCmdClear");
  Origin origin{.roundingSteps = estimates_ && !isClear ? kEstimatedSteps + std::min(blends, kMostStepsForBlends) : 1,
                .isEstimated = isEstimated && !isClear,
                .carried = &carried_,
                .isCopy = isCopy,
                .loadVariants = [&] { return loadVariants(entry, output); }};
  // A copy is exact. What it copies may be undefined, though, which only a variant can tell.
  if (isCopy && !hasDiverged_) origin = {.roundingSteps = 0, .loadVariants = origin.loadVariants};
  const ShaderTraits own = traitsOf(entry);
  const bool isWrittenByShader = output.descriptor || output.name.starts_with("address");
  Background background{.origin = std::move(origin), .traits = isCopy && hasDiverged_ ? allTraits_ : own};
  background.traits.dependsOnOrder &= isWrittenByShader || (isCopy && !output.isPicture());
  background.mayBeReencoded = hasDivergedOnHost_ && isCopy && image::formatInfo(output.format).isCompressed();
  return background;
}

void Reference::carry(const dump::Output& output, const Verdict& verdict) {
  hasDiverged_ = true;
  hasDivergedOnHost_ |= output.bufferOffset.has_value();
  // With variants, only transfers ask what was carried, and only from each other.
  if (options_.hardware && (estimates_ || output.name.starts_with("region"))) verdict.addTo(carried_, output.name);
}

std::vector<VariantPicture> Reference::loadVariants(const dump::Entry& entry, const dump::Output& output) const {
  std::vector<VariantPicture> pictures;
  for (const auto& [freedom, variant] : variants_) {
    const dump::Output* own = counterpartIn(variant, entry, output);
    if (!own || own->hash == output.hash) continue;
    dump::HostImage picture = subjectOf(variant, entry, *own, options_.upright).picture;
    pictures.push_back({freedom, hasPixels(picture) ? dump::readable(std::move(picture)) : std::move(picture)});
  }
  return pictures;
}

ShaderTraits Reference::traitsOf(const dump::Entry& entry) {
  ShaderTraits traits;
  for (const dump::Shader& shader : entry.shaders) {
    if (!traits_.contains(shader.text)) traits_[shader.text] = diff::traitsOf(dump_, shader);
    traits.add(traits_[shader.text]);
  }
  allTraits_.add(traits);
  return traits;
}

}  // namespace swivel::diff
