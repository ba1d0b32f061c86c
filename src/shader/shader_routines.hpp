// Caches a shader's routines, and decides which of them are specialised on the bound images and samplers.
#pragma once

#include <atomic>
#include <chrono>
#include <functional>

#include "jit/routine_cache.hpp"
#include "shader/shader.hpp"

namespace swivel::shader {

// For each state, a shader has one generic routine, which serves any images and lives as long as the shader does. A
// combination of formats and samplers that takes much of the time also gets a specialised one, with the same results.
// Safe to use from many threads.
class ShaderRoutines {
 public:
  // Emits the routine, specialised on `bound`.
  using Build = std::function<void(const texture::Bindings& bound)>;

  explicit ShaderRoutines(const ShaderInfo& info) : info_(info) {}
  ~ShaderRoutines();
  ShaderRoutines(const ShaderRoutines&) = delete;
  ShaderRoutines& operator=(const ShaderRoutines&) = delete;

  // For any bindings with the same specializationKey() as `bound`. `state` covers what `build` depends on, apart from
  // the shader. The result may call `build` and read the bound sets whenever it runs.
  jit::RoutinePtr find(Digest state, const char* name, const texture::Bindings& bound, Build build);
  // As findRoutine(), for fixed-function work that goes with the shader.
  jit::RoutinePtr findFixedFunction(Digest key, const char* name, FunctionRef<void()> build);

  // Whether find() has yet to give a routine, so that its next call probably builds one.
  bool isUnused() const { return !isUsed_.load(std::memory_order_relaxed); }

 private:
  using Clock = std::chrono::steady_clock;
  class Variant;
  class ProfiledRoutine;

  jit::RoutinePtr findVariant(Digest state, const char* name, const texture::Bindings& bound, Build build);
  jit::CachedRoutinePtr findAndKeep(Digest key, const char* name, FunctionRef<void()> build);
  std::shared_ptr<Variant> variantOf(Digest key);
  bool specializesEagerly() const;
  void dropIdleVariants();

  const ShaderInfo& info_;
  std::atomic<bool> isUsed_ = false;
  std::mutex mutex_;
  std::unordered_map<Digest, jit::CachedRoutinePtr, Digest::Hasher> kept_;
  std::unordered_map<Digest, std::shared_ptr<Variant>, Digest::Hasher> variants_;
  Clock::time_point periodStart_;
};

}  // namespace swivel::shader
