#include "icd/inspect/process_dump.hpp"

#include <mutex>

#include "base/os/library.hpp"
#include "base/settings.hpp"
#include "shader/spirv/stripping.hpp"

namespace swivel::icd {
namespace {

struct KeptShader {
  dump::ShaderCode code;
  std::optional<dump::Shader> dumped;
};

struct KeptShaders {
  // Never destroyed: a queue may still be running while the process exits.
  static KeptShaders& instance() {
    static KeptShaders& shaders = *new KeptShaders;
    return shaders;
  }

  std::mutex mutex;
  std::map<Digest, KeptShader> byDigest;
};

bool dumpsItself() {
  static const bool answer = !settings().dumpFolder.empty() && !os::isLibraryLoaded(dump::kLayerLibrary);
  return answer;
}

}  // namespace

bool startDumping(const Position& position) { return dumpsItself() && dump::startDumping(position); }

void keepForDump(const shader::Shader& shader, const shader::ShaderSource& source) {
  if (!dumpsItself() || !dump::isDumping()) return;
  dump::ShaderCode code{{source.spirv.begin(), source.spirv.end()},
                        source.stage,
                        source.entryPoint,
                        dump::constantsOf(source.specialization),
                        shader::spirv::withoutDebugInformation(source.spirv, true)};
  KeptShaders& kept = KeptShaders::instance();
  const std::lock_guard lock(kept.mutex);
  kept.byDigest.emplace(shader.info().digest, KeptShader{std::move(code)});
}

dump::Shader dumpShader(const shader::Shader& shader) {
  KeptShaders& kept = KeptShaders::instance();
  const std::lock_guard lock(kept.mutex);
  const auto found = kept.byDigest.find(shader.info().digest);
  // It was made after the dump stopped.
  if (found == kept.byDigest.end()) return {};
  if (!found->second.dumped) found->second.dumped = dump::dumpShader(found->second.code);
  return *found->second.dumped;
}

}  // namespace swivel::icd
