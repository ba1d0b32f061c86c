// Image instructions, translated into calls of ImageAccess.
#pragma once

#include "shader/spirv/operation.hpp"
#include "shader/spirv/usage.hpp"

namespace swivel::shader::spirv {

// What an instruction that accesses texels asks for.
struct ImageUse {
  texture::ImageRef image;
  // Its position in ShaderInfo::imageBindings.
  uint64_t position = 0;
  // How many components of the coordinate operand it needs.
  uint32_t coordinateCount = 0;
  // A sample or a gather has these two, and any other has the address.
  texture::DescriptorRef sampler;
  std::optional<texture::SampleRequest> request;
  texture::TexelAddress address;
};

class Images {
 public:
  Images(const Usage& usage, const Invocation& invocation)
      : usage_(usage), stage_(invocation.stage), access_(invocation.bound, invocation.bindings, usage.info.usesQuads) {}

  // Empty if it is not an image instruction with a result.
  std::optional<Scalars> evaluate(const Operation& operation) const;
  void write(const Operation& operation, ir::Bool mayStore) const;
  PlacePtr texelPointer(const Operation& operation) const;

  // For a sample, gather, fetch, read or write, or OpImageTexelPointer.
  ImageUse useOf(const Operation& operation) const;
  const texture::ImageAccess& access() const { return access_; }

 private:
  texture::DescriptorRef descriptorOf(ScalarSpan handle) const;
  texture::ImageRef imageOf(const Type& type, ScalarSpan handle) const;
  texture::ImageRef imageOf(const Operation& operation) const;
  texture::DescriptorRef samplerOf(const Operation& operation) const;
  texture::TexelAddress readAddressOf(const Operation& operation) const;
  Scalars sample(const Operation& operation) const;
  Scalars gather(const Operation& operation) const;
  Scalars read(const Operation& operation) const;
  Scalars texelOf(const Operation& operation) const;
  ir::UInt residencyCodeOf(const Operation& operation) const;
  Scalars queryLod(const Operation& operation) const;

  const Usage& usage_;
  StageInterface& stage_;
  texture::ImageAccess access_;
};

}  // namespace swivel::shader::spirv
