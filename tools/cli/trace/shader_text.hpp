#pragma once

#include "tools/cli/trace/page.hpp"

namespace swivel::trace {

// Writes what one invocation of a shader reads, does and gives.
class ShaderText {
 public:
  // `invocation` is a fragment too, and `samples` is then its draw's count.
  ShaderText(Page& page, const Json& invocation, size_t samples = 1)
      : page_(page), invocation_(invocation), samples_(samples) {}

  void writeInputs();
  // Without those that are written with a step, and joined over samples.
  std::vector<Json> events() const;
  // Ignores an event that is not the shader's.
  void writeEvent(const Json& event);
  // Such as "samples 0, 1: ", or nothing without multisampling.
  std::string showSamples(const Json& event) const;

 private:
  bool showsSteps(const Json& event) const;
  void writeRun(const Json& shader);
  void writeInstruction(const Json& event);
  void writeImage(const Json& image);
  void writeTexel(const Json& texel, size_t axes);

  Page& page_;
  const Json& invocation_;
  size_t samples_;
  size_t instructions_ = 0;
};

}  // namespace swivel::trace
