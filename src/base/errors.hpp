// What the engines throw. The generated entry points catch these, and std::bad_alloc.
#pragma once

#include <stdexcept>
#include <string>

namespace swivel {

// The application broke a rule. The text gives the values and how to fix them.
class InvalidUsage : public std::runtime_error {
 public:
  InvalidUsage(std::string vuid, const std::string& text) : std::runtime_error(text), vuid_(std::move(vuid)) {}
  const std::string& vuid() const { return vuid_; }

 private:
  std::string vuid_;
};

// A shader is malformed, or needs something that the device does not offer.
class ShaderError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace swivel
