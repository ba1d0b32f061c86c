// The suite's cases. Each is one command or one frame at one rotation.
#pragma once

#include "tools/lib/reports/result.hpp"
#include "tools/lib/scenes/harness/renderer.hpp"

namespace swivel::conform {

using reports::Figure;
using reports::Result;
using reports::Status;

// What the cases that run on one device share.
class Fixture {
 public:
  explicit Fixture(client::Device& opened) : device(opened) {}

  render::Renderer& renderer() { return renderer_ ? *renderer_ : renderer_.emplace(device); }

  client::Device& device;

 private:
  std::optional<render::Renderer> renderer_;
};

struct Case {
  // Users keep these in filters and in lists of known failures, so they never change.
  std::string name;
  const char* rule;
  // The device enables these where it can, and the case is skipped unless it has them all.
  std::vector<const char*> extensions;
  // Throws render::Unsupported to be skipped.
  std::function<Result(Fixture&)> run;

  // It goes beyond the specification.
  bool isPromise() const { return name.starts_with("promise."); }
};

using Cases = std::vector<Case>;

// Cases of one extension whose names begin alike.
struct CaseGroup {
  Cases& cases;
  std::string prefix;
  const char* extension;
  const char* rule;
  // More extensions, such as the one that rotates.
  std::vector<const char*> alsoNeeds{};

  // Adds PREFIX.NAME.rotate90 and so on. 0 degrees is called "identity".
  void add(const std::string& name, std::span<const int> rotations,
           const std::function<Result(Fixture&, int degrees)>& run) const;
};

inline constexpr int kNonIdentity[] = {90, 180, 270};
inline constexpr int kIdentityOnly[] = {0};

inline constexpr const char* kCopyExtension = VK_QCOM_ROTATED_COPY_COMMANDS_EXTENSION_NAME;
inline constexpr const char* kPassExtension = VK_QCOM_RENDER_PASS_TRANSFORM_EXTENSION_NAME;

void addCopyCases(Cases& cases);
void addBlitCases(Cases& cases);
void addPassCases(Cases& cases);
void addShaderResolveCases(Cases& cases);
void addCubicSamplerCases(Cases& cases);
void addRefusalCases(Cases& cases);

// Making them touches no driver.
Cases allCases();

}  // namespace swivel::conform
