#include "tools/cli/conform/causes.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "base/os/program.hpp"
#include "base/text_file.hpp"
#include "tools/cli/conform/cases/symptoms.hpp"

namespace swivel::conform {
namespace {

using reports::Cause;
using reports::Entry;
using reports::Status;

// A fault that drivers are known to have. Cases are given as globs, with spaces between them.
struct Suspect {
  const char* id;
  const char* title;
  const char* advice;
  // It is believed if at least half of these fail, and show the symptom if it has one.
  std::string witnesses;
  // Other cases that it would then fail.
  std::string victims{};
  std::string_view symptom{};
  size_t leastWitnesses = 1;

  bool fits(const Entry& entry) const { return symptom.empty() || symptom == entry.result.symptom; }
};

const std::string kCopies = " copy.*.rotate* copy.*.mixed_regions.*";
const std::string kBlits = " *blit*.rotate* *blit*.mixed_regions.*";
const std::string kPasses = " pass.*.rotate*";
const std::string kOtherPasses =
    " pass.*.after_another_transform.* extension.[!c]*.rotate* extension.cubic_[cw]*.rotate* promise.[ep]*.rotate*";

// Faults in the transform as a whole.
std::vector<Suspect> broadSuspects() {
  constexpr const char* kClockwise = "90 and 270 degrees are exchanged. The transform is clockwise, with y down.";
  return {
      {"inheritance-ignored", "Secondary command buffers ignore the transform",
       "They draw as if upright. Look at VkCommandBufferInheritanceRenderPassTransformInfoQCOM.",
       "pass.*secondaries*.rotate*", "extension.nested.*", symptom::kIgnored},
      {"pass-transform-ignored", "The driver advertises VK_QCOM_render_pass_transform but ignores it",
       "Transformed passes come out upright. Read VkRenderPassTransformBeginInfoQCOM, or stop advertising the "
       "extension.",
       kPasses, kOtherPasses, symptom::kIgnored},
      {"copy-transform-ignored", "The driver advertises VK_QCOM_rotated_copy_commands but ignores it",
       "Rotated blits come out upright. Read each region's VkCopyCommandTransformInfoQCOM, or stop advertising the "
       "extension.",
       "blit.*.rotate*", kBlits + kCopies, symptom::kIgnored},
      {"pass-direction", "Render passes rotate the wrong way", kClockwise, "pass.*.rotate90 pass.*.rotate270",
       kOtherPasses, symptom::kBackwards},
      {"copy-direction", "Copies rotate the wrong way", kClockwise, "copy.*.rotate90 copy.*.rotate270",
       "copy.*.mixed_regions.*", symptom::kBackwards},
      {"blit-direction", "Blits rotate the wrong way", kClockwise, "*blit*.rotate90 *blit*.rotate270",
       "*blit*.mixed_regions.*", symptom::kBackwards},
      {"pass-offset", "Transformed passes are off by a texel",
       "Rotate the viewport around the corner of the frame, and not around its last texel.", kPasses, kOtherPasses,
       symptom::kDisplaced},
      {"copy-offset", "Rotated copies are off by a texel",
       "imageOffset is the corner that the region rotates around, and not its first texel.", "copy.*.rotate*", kCopies,
       symptom::kDisplaced},
      {"blit-offset", "Rotated blits are off by a texel",
       "Rotate the position of each texel's centre within the regions, whose offsets are corners.", "blit.*.rotate*",
       kBlits, symptom::kDisplaced},
  };
}

// Faults in one thing that the transform applies to.
std::vector<Suspect> narrowSuspects() {
  return {
      {"buffer-layout", "Rotated copies mistake the buffer's layout",
       "bufferRowLength and bufferImageHeight count upright texels.", "copy.*.row_length.rotate*",
       "copy.*.image_height.rotate*"},
      {"flag-rotates", "The creation flag alone changes a pass",
       "VK_RENDER_PASS_CREATE_TRANSFORM_BIT_QCOM without a transform means the identity.", "pass.identity.flag_only_*",
       "pass.*.identity"},
      {"scissors", "Scissors are misplaced in transformed passes",
       "They are given upright, so the driver must rotate them.", "pass.primitive.*scissor*",
       "pass.*scissor* pass.basic.frag_coord* pass.basic.mipmapped* pass.size.* pass.*subpasses.rotate* "
       "pass.*render_pass2.rotate* pass.*secondaries.rotate* pass.*.after_another_transform.* *clear_rectangles.* "
       "*.load_under_a_small_draw.* *.single_sampled_load.* *viewports.* *.occlusion_query.* *.depth_comparisons.* "
       "*_operations.* "
       "*.blend_factors.* extension.libraries.* extension.nested.*"},
      {"clear-rectangles", "vkCmdClearAttachments is misplaced in transformed passes",
       "Its rectangles are given upright, so the driver must rotate them.", "pass.instance.clear_rectangles*",
       "*clear* pass.size.* pass.*.multiview* *.conditional_rendering.* extension.nested.*"},
      {"viewports", "Viewports are misplaced in transformed passes",
       "They are given upright, so the driver must rotate them.", "pass.primitive.*viewport*",
       "*viewport* *negative_height.*"},
      {"derivatives", "Derivatives are not those of the upright frame",
       "Shaders must see dFdx and dFdy along the upright axes.", "pass.built_in.*derivatives*",
       "*derivatives* *.helper_invocations.* *negative_height.* pass.shading_rate.* *.quad_* *.anisotropy* "
       "*.level_of_detail.* *.query_lod.* *.coarse_fragment_grid.*"},
      {"frag-coord", "FragCoord is not upright", "The driver must rotate it back before a shader reads it.",
       "pass.built_in.frag_coord*", "*frag_coord* *_does_not_turn.*"},
      {"sample-positions", "Sample positions are not upright",
       "SamplePosition, custom locations and InterpolateAtOffset are all upright.", "pass.multisample.sample_position*",
       "*custom_* *.interpolate_at_* *.frag_coord_under_sample_shading.*"},
      {"shading-rates", "Shading rates are not upright",
       "They are given and seen upright, so width and height change places at 90 and 270 degrees.",
       "pass.shading_rate.pipeline1x[24].rotate[29][07]* pass.shading_rate.pipeline[24]x1.rotate[29][07]*",
       "*shading_rate* *.coarse_fragment_grid.*"},
      {"depth", "Depth changes under a transform", "The transform moves x and y only.", "pass.output.depth*",
       "*depth*"},
  };
}

// For failures that are widespread but look like nothing known.
std::vector<Suspect> vagueSuspects() {
  constexpr size_t kMany = 8;
  return {
      {"copies",
       "Most rotated copies fail",
       "The driver may advertise VK_QCOM_rotated_copy_commands but ignore it. Start with copy.upload.whole_image.",
       "copy.*.rotate*",
       kCopies,
       {},
       kMany},
      {"blits", "Most rotated blits fail", "Start with blit.nearest.whole_image.", "blit.*.rotate*", kBlits, {}, kMany},
      {"passes", "Most transformed passes fail", "Start with pass.basic.", kPasses, kOtherPasses, {}, kMany},
  };
}

bool isAmong(const std::string& globs, const Entry& entry) {
  return std::ranges::any_of(split(globs, ' '),
                             [&](std::string_view glob) { return os::matchesGlob(std::string(glob), entry.name); });
}

class Inquiry {
 public:
  explicit Inquiry(const std::vector<Entry>& entries) : entries_(entries) {
    for (size_t index = 0; index < entries.size(); ++index) {
      if (entries[index].result.status == Status::Failed) unexplained_.insert(index);
    }
  }

  // Takes the suspect that explains most, again and again. Among equals, the first.
  void question(const std::vector<Suspect>& suspects) {
    while (!unexplained_.empty()) {
      Cause best;
      for (const Suspect& suspect : suspects) {
        if (!isBelieved(suspect)) continue;
        if (Cause cause = causeOf(suspect); cause.entries.size() > best.entries.size()) best = std::move(cause);
      }
      if (best.entries.empty()) return;
      for (const size_t index : best.entries) unexplained_.erase(index);
      causes_.push_back(std::move(best));
    }
  }

  std::vector<Cause> conclude() {
    for (const size_t index : unexplained_) {
      const Cause own = plainCauseOf(entries_[index]);
      const auto known = std::ranges::find(causes_, own.title, &Cause::title);
      (known == causes_.end() ? causes_.emplace_back(own) : *known).entries.push_back(index);
    }
    std::ranges::sort(causes_, {},
                      [](const Cause& cause) { return std::pair(-std::ssize(cause.entries), cause.entries.front()); });
    return std::move(causes_);
  }

 private:
  // A driver that ignores a transform writes out of bounds, and may die of it. No other suspect explains a death.
  bool couldExplain(const Suspect& suspect, size_t index) const {
    const std::string& shown = entries_[index].result.symptom;
    return unexplained_.contains(index) && shown != symptom::kBlank &&
           (shown != symptom::kDied || suspect.symptom == symptom::kIgnored);
  }

  bool isBelieved(const Suspect& suspect) const {
    size_t heard = 0, agreeing = 0;
    for (size_t index = 0; index < entries_.size(); ++index) {
      const Entry& entry = entries_[index];
      if (entry.result.status == Status::Skipped || !isAmong(suspect.witnesses, entry)) continue;
      ++heard;
      agreeing += couldExplain(suspect, index) && suspect.fits(entry);
    }
    return agreeing >= suspect.leastWitnesses && 2 * agreeing >= heard;
  }

  Cause causeOf(const Suspect& suspect) const {
    Cause cause{suspect.id, suspect.title, suspect.advice};
    std::vector<size_t> others;
    for (const size_t index : unexplained_) {
      if (!couldExplain(suspect, index)) continue;
      const Entry& entry = entries_[index];
      if (isAmong(suspect.witnesses, entry) && suspect.fits(entry)) {
        cause.entries.push_back(index);
      } else if (isAmong(suspect.witnesses + " " + suspect.victims, entry)) {
        others.push_back(index);
      }
    }
    cause.entries.insert(cause.entries.end(), others.begin(), others.end());
    return cause;
  }

  Cause plainCauseOf(const Entry& entry) const {
    if (entry.result.symptom == symptom::kDied) {
      return {"driver-died", "The driver crashes, hangs or reports an error", "Each case's message says which."};
    }
    if (entry.result.symptom == symptom::kBlank) {
      return {"draws-nothing", "The driver draws nothing, even without a transform", "Rotation cannot be judged yet."};
    }
    const std::string identity = entry.name.substr(0, entry.name.rfind('.')) + ".identity";
    if (std::ranges::any_of(unexplained_, [&](size_t index) { return entries_[index].name == identity; })) {
      return {"not-rotation", "Cases fail without a rotation too", "Start with their .identity forms."};
    }
    return {"unknown", fmt::format("No known cause, in {}", entry.group()), "The rule: " + entry.rule};
  }

  const std::vector<Entry>& entries_;
  std::set<size_t> unexplained_;
  std::vector<Cause> causes_;
};

}  // namespace

std::vector<Cause> likelyCauses(const std::vector<Entry>& entries) {
  std::vector<Suspect> suspects = broadSuspects();
  for (const auto& more : {narrowSuspects(), vagueSuspects()})
    suspects.insert(suspects.end(), more.begin(), more.end());
  Inquiry inquiry(entries);
  inquiry.question(suspects);
  return inquiry.conclude();
}

}  // namespace swivel::conform
