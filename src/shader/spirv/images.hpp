// Image instructions, translated into calls of ImageAccess.
#pragma once

#include "shader/spirv/operation.hpp"
#include "shader/spirv/usage.hpp"

namespace swivel::shader::spirv {

class Images {
 public:
  Images(const Usage& usage, const Invocation& invocation)
      : usage_(usage), stage_(invocation.stage), access_(invocation.bound, invocation.bindings, usage.info.usesQuads) {}

  // Empty if it is not an image instruction with a result.
  std::optional<Scalars> evaluate(const Operation& operation) const;
  void write(const Operation& operation, ir::Bool mayStore) const;
  PlacePtr texelPointer(const Operation& operation) const;

 private:
  texture::DescriptorRef descriptorOf(ScalarSpan handle) const;
  texture::ImageRef imageOf(const Type& type, ScalarSpan handle) const;
  texture::ImageRef imageOf(const Operation& operation) const;
  texture::DescriptorRef samplerOf(const Operation& operation) const;
  Scalars sample(const Operation& operation, bool projects, bool compares) const;
  Scalars gather(const Operation& operation) const;
  Scalars read(const Operation& operation) const;
  Scalars queryLod(const Operation& operation) const;

  const Usage& usage_;
  StageInterface& stage_;
  texture::ImageAccess access_;
};

}  // namespace swivel::shader::spirv
