// What checking keeps for one shader: what its instrumentation needs, and its source, for findings.
#pragma once

#include <map>
#include <memory>
#include <mutex>

#include "check/shader_monitor.hpp"
#include "shader/check/workgroup_plan.hpp"

namespace swivel::shader::checking {

class Wording;

// Safe to use from many threads.
class CheckedShader {
 public:
  // Shaders with one digest share routines, so they share this too.
  static std::shared_ptr<const CheckedShader> create(const ShaderSource& source, const spirv::Module& module,
                                                     const spirv::Usage& usage);
  // Routines hold no addresses, so they name their shader by its key. Null once the shader is gone.
  static std::shared_ptr<const CheckedShader> find(uint64_t key);

  CheckedShader(const ShaderSource& source, const spirv::Module& module, const spirv::Usage& usage);
  ~CheckedShader();

  // `related` is the site that an undefined value reached, or for a race the other access's number. A repeat within a
  // command is dropped.
  void report(check::ShaderMonitor& monitor, uint32_t origin, uint32_t related) const;

  const uint64_t key;
  const WorkgroupPlan workgroup;
  const bool hasRelaxedPrecision;

 private:
  struct Reported {
    uint64_t serial = 0;
    check::Finding finding;
  };

  mutable std::mutex mutex_;
  const std::unique_ptr<Wording> wording_;
  mutable std::map<uint32_t, Reported> reported_;
};

// Calls `visit` for the body of every function that the entry point uses.
void forEachBlock(const spirv::Module& module, const spirv::Usage& usage, FunctionRef<void(const spirv::Block&)> visit);

}  // namespace swivel::shader::checking
