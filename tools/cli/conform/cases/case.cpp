#include "tools/cli/conform/cases/case.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace swivel::conform {

void CaseGroup::add(const std::string& name, std::span<const int> rotations,
                    const std::function<Result(Fixture&, int)>& run) const {
  // A scene is too large to copy for each rotation.
  const auto shared = std::make_shared<std::function<Result(Fixture&, int)>>(run);
  std::vector extensions = alsoNeeds;
  extensions.push_back(extension);
  for (const int degrees : rotations) {
    cases.push_back(
        {fmt::format("{}.{}.{}", prefix, name, degrees == 0 ? "identity" : fmt::format("rotate{}", degrees)), rule,
         extensions, [shared, degrees](Fixture& fixture) { return (*shared)(fixture, degrees); }});
  }
}

Cases allCases() {
  Cases cases;
  addCopyCases(cases);
  addBlitCases(cases);
  addPassCases(cases);
  addShaderResolveCases(cases);
  addCubicSamplerCases(cases);
  addRefusalCases(cases);
  Cases promisesLast;
  for (const bool promise : {false, true}) {
    std::ranges::copy_if(cases, std::back_inserter(promisesLast),
                         [&](const Case& one) { return one.isPromise() == promise; });
  }
  return promisesLast;
}

}  // namespace swivel::conform
