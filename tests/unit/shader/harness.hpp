// Runs compute shaders through dispatch(), without a device.
#pragma once

#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "shader/shader.hpp"
#include "tests/support/modules/modules.hpp"

namespace swivel::test {

using Uints = std::vector<uint32_t>;

// A compute shader of 16 invocations. `body` is the inside of main, and finds the invocation's index in %x, and a
// pointer to its element of binding 0 in %out. %uint, %bool, %float and the constants %0u to %3u are declared.
Spirv assembleKernel(const std::string& annotations, const std::string& declarations, const std::string& body,
                     const std::string& globals = "");
// Adds OpCapability and OpExtension instructions, given as text, after the module's own capabilities.
Spirv declaring(const std::string& head, Spirv module);

Uints counting(size_t count, uint32_t first = 0);

// Its bindings are in set 0, numbered in the order of the calls.
class Kernel {
 public:
  explicit Kernel(Spirv module) : module_(std::move(module)) {}

  template <typename T>
  static texture::BufferDescriptor descriptorOf(std::vector<T>& data) {
    return {reinterpret_cast<std::byte*>(data.data()), uint32_t(data.size() * sizeof(T))};
  }
  template <typename T>
  Kernel& bind(std::vector<T>& data, VkDescriptorType type = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER) {
    return bindArray({descriptorOf(data)}, type);
  }
  Kernel& bindArray(const std::vector<texture::BufferDescriptor>& buffers,
                    VkDescriptorType type = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER);
  Kernel& bindBytes(VkDescriptorType type, uint32_t count, const void* data, size_t size);

  shader::ShaderPtr create() const;
  void run(std::array<uint32_t, 3> groups = {1, 1, 1}, std::array<uint32_t, 3> first = {});

  std::string entryPoint = "main";
  const VkSpecializationInfo* specialization = nullptr;
  texture::Bindings bindings;

 private:
  Spirv module_;
  texture::ResourceLayout layout_;
  std::vector<std::byte> set_;
};

// Passes if creating the shader throws ShaderError, with these words in its message.
testing::AssertionResult isRefused(const Kernel& kernel, const std::string& words);

// What a shader of `invocations` leaves in a zeroed `uint result[]`. Its main is `body`, where `x` is the local index.
Uints runMain(const std::string& declarations, const std::string& body, uint32_t invocations = 16, size_t results = 0);

// In workgroups of 64, it takes `a` and `b` from bindings 0 and 1, and puts a GLSL expression of them in binding 2.
Spirv expressionKernel(const std::string& outType, const std::string& inType, const std::string& expression);

// That expression, for each pair of inputs.
template <typename Out, typename In>
std::vector<Out> evaluate(const std::string& outType, const std::string& inType, const std::string& expression,
                          std::vector<In> a, std::vector<In> b = {}) {
  std::vector<Out> results(a.size());
  Kernel(expressionKernel(outType, inType, expression))
      .bind(a)
      .bind(b)
      .bind(results)
      .run({uint32_t(a.size() + 63) / 64, 1, 1});
  return results;
}

// The values of `model` from 0 to count - 1.
Uints tabulate(size_t count, FunctionRef<uint32_t(uint32_t)> model);

}  // namespace swivel::test
