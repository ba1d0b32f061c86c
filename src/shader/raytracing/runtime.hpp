// Carries out the shader call instructions of one launch: traverses, finds each lane's shader record, and runs each
// shader once for all the lanes that have it.
#pragma once

#include <atomic>
#include <exception>
#include <map>
#include <mutex>

#include "jit/routine.hpp"
#include "shader/raytracing/launch.hpp"
#include "shader/raytracing/shader_call.hpp"

namespace swivel::shader::raytracing {

inline jit::Arguments argumentsOf(const texture::Bindings& bindings, const ShaderCall& call) {
  return {jit::argument(&bindings), jit::argument(&call), jit::argument(call.block), jit::argument(call.trace)};
}

// Safe to use from many threads.
class Runtime {
 public:
  Runtime(const Pipeline& pipeline, const texture::Bindings& bindings, const Launch& launch);

  // It lacks its block and its lanes.
  ShaderCall generationCall();

  // No exception can cross a routine. The first one is kept, and nothing more is run.
  void unlessFailed(const auto& work) noexcept try {
    if (!failed_.load(std::memory_order_relaxed)) work();
  } catch (...) {
    if (!failed_.exchange(true)) failure_ = std::current_exception();
  }
  // Reports the mistakes, and throws that exception.
  void finish(FunctionRef<void(const InvalidUsage&)> report) const;

 private:
  struct Table {
    const BindingTable& records;
    const char* name;
    VkShaderStageFlags stages;
  };
  // Built when a lane first needs it.
  struct Callee {
    std::atomic<const jit::Routine*> ready = nullptr;
    jit::RoutinePtr routine;
  };
  enum class Mistake : uint8_t { Depth, Range, Handle, Count };

  static void serve(uint64_t call, uint64_t request, uint64_t service);
  void traceRay(const ShaderCall& caller, Trace& trace);
  void executeCallable(const ShaderCall& caller, const Request& request);
  void reportIntersection(const ShaderCall& caller, Request& request);

  void traverse(ShaderCall& call, Lanes lanes);
  Lanes confirm(ShaderCall& call, Lanes lanes, Lanes notOpaque);
  void selectHitRecords(ShaderCall& call, const ray::Hits& hits, Lanes lanes);
  void selectRecords(ShaderCall& call, const Table& table, Lanes lanes, const auto& indexOf);
  const Group* groupAt(const Table& table, uint64_t index);
  void run(ShaderCall& call, VkShaderStageFlagBits stage, Lanes lanes);
  const jit::Routine& routineOf(uint32_t shader);
  void note(Mistake mistake, const char* vuid, FunctionRef<std::string()> text);

  const Pipeline& pipeline_;
  const texture::Bindings& bindings_;
  Table generation_, miss_, hit_, callable_;
  std::vector<Callee> callees_;
  std::array<std::atomic_flag, size_t(Mistake::Count)> noted_;
  std::atomic<bool> failed_ = false;
  std::exception_ptr failure_;
  // For building callees, and for the mistakes.
  std::mutex mutex_;
  std::map<Mistake, InvalidUsage> mistakes_;
};

}  // namespace swivel::shader::raytracing
