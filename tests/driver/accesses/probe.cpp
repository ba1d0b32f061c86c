#include "tests/driver/accesses/probe.hpp"

#include "icd/commands/accesses/accesses.hpp"
#include "icd/commands/command_buffer.hpp"
#include "icd/objects/image.hpp"
#include "icd/objects/render_pass.hpp"

namespace swivel::test {

using namespace icd;

Accesses accessesIn(VkCommandBuffer commands) {
  Accesses all;
  BoundState bound{.device = &objectOf(commands)->device()};
  objectOf(commands)->forEach([&]<typename T>(const T& command) {
    for (const Access& access : accessesOf(&command, bound)) all.push_back(access);
    if constexpr (ChangesBoundState<T>) bound.apply(command);
  });
  return all;
}

std::vector<Scopes> scopesIn(VkCommandBuffer commands) {
  std::vector<Scopes> all;
  objectOf(commands)->forEach([&]<typename T>(const T& command) {
    if constexpr (std::is_same_v<T, cmd::Barrier>) {
      for (const cmd::Barrier::Dependency& dependency : command.dependencies) all.push_back(dependency.scopes);
    } else if constexpr (std::is_same_v<T, cmd::SetEvent>) {
      all.push_back({command.stages});
    } else if constexpr (std::is_same_v<T, cmd::SubpassBoundary>) {
      for (const RenderPass::Dependency& dependency : command.instance.renderPass->dependencies()) {
        if (dependency.dstSubpass == command.instance.subpass) all.push_back(dependency.scopes);
      }
    }
  });
  return all;
}

const image::Image* imageOf(VkImage image) { return &objectOf(image)->layout(); }

}  // namespace swivel::test
