#include "shader/check/checked_shader.hpp"

#include <algorithm>
#include <unordered_map>

#include "base/status.hpp"
#include "shader/check/origin.hpp"
#include "shader/check/wording.hpp"
#include "shader/spirv/relaxed_precision.hpp"

namespace swivel::shader::checking {
namespace {

struct Registry {
  std::mutex mutex;
  std::unordered_map<uint64_t, std::weak_ptr<const CheckedShader>> shaders;
};

// Never destroyed: a queue may still be running when the process exits.
Registry& registry() {
  static Registry& instance = *new Registry;
  return instance;
}

bool usesRelaxedPrecision(const spirv::Module& module, const spirv::Usage& usage) {
  bool found = false;
  forEachBlock(module, usage, [&](const spirv::Block& block) {
    found |= std::ranges::any_of(block.body, [&](const spirv::Instruction& each) { return isRelaxed(module, each); });
  });
  return found;
}

bool seesSubgroupSize(const ShaderInfo& info) {
  return info.usesSubgroups || info.reads(spv::BuiltInSubgroupSize) || info.reads(spv::BuiltInNumSubgroups) ||
         info.reads(spv::BuiltInSubgroupId);
}

}  // namespace

std::shared_ptr<const CheckedShader> CheckedShader::create(const ShaderSource& source, const spirv::Module& module,
                                                           const spirv::Usage& usage) {
  // `swivel check` then runs the application with other sizes.
  if (spirv::hasWorkgroups(module.model()) && seesSubgroupSize(usage.info)) {
    static std::once_flag once;
    std::call_once(once, [] { appendStatus("uses", "subgroups"); });
  }
  const auto made = std::make_shared<const CheckedShader>(source, module, usage);
  const std::lock_guard lock(registry().mutex);
  std::weak_ptr<const CheckedShader>& entry = registry().shaders[made->key];
  if (std::shared_ptr<const CheckedShader> known = entry.lock()) return known;
  entry = made;
  return made;
}

std::shared_ptr<const CheckedShader> CheckedShader::find(uint64_t key) {
  const std::lock_guard lock(registry().mutex);
  const auto found = registry().shaders.find(key);
  return found == registry().shaders.end() ? nullptr : found->second.lock();
}

CheckedShader::CheckedShader(const ShaderSource& source, const spirv::Module& module, const spirv::Usage& usage)
    : key(usage.info.digest.low),
      workgroup(module, usage),
      hasRelaxedPrecision(usesRelaxedPrecision(module, usage)),
      wording_(std::make_unique<Wording>(source)) {}

CheckedShader::~CheckedShader() {
  const std::lock_guard lock(registry().mutex);
  const auto found = registry().shaders.find(key);
  if (found != registry().shaders.end() && found->second.expired()) registry().shaders.erase(found);
}

void CheckedShader::report(check::ShaderMonitor& monitor, uint32_t origin, uint32_t related) const {
  origin &= ~kOnlyCopied;
  if (causeOf(origin) == Cause::AttributeOutOfRange && monitor.robustBuffers) return;
  const bool isContents = (origin & kContents) != 0;
  std::unique_lock lock(mutex_);
  // A new origin of contents may come with every frame, so those are remembered by where they arrive.
  const auto [entry, isNew] = reported_.try_emplace(isContents ? kContents | related : origin);
  Reported& reported = entry->second;
  if (!isNew && reported.serial == monitor.serial) return;
  reported.serial = monitor.serial;
  if (isNew && isContents) reported.finding.shader = wording_->placeOf(related);
  if (isNew && !isContents)
    reported.finding =
        wording_->findingFor(origin, causeOf(origin) == Cause::WorkgroupRace ? workgroup.siteOf(related) : related);
  check::Finding finding = reported.finding;
  lock.unlock();
  isContents ? monitor.reachedOutput(contentsOf(origin), finding.shader) : monitor.report(std::move(finding));
}

void forEachBlock(const spirv::Module& module, const spirv::Usage& usage,
                  FunctionRef<void(const spirv::Block&)> visit) {
  for (const auto& [function, structured] : usage.functions) {
    for (const spirv::Id label : module.function(function).blocks) visit(module.block(label));
  }
}

}  // namespace swivel::shader::checking
