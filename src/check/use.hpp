// Who makes an access, and how.
#pragma once

#include <memory>

#include "base/position.hpp"
#include "check/stages.hpp"
#include "check/timelines.hpp"

namespace swivel::check {

struct Command {
  // Such as "vkCmdDraw".
  const char* name = "";
  Position position;
};
using CommandRef = std::shared_ptr<const Command>;

struct Use {
  // Vulkan orders some of these without a dependency. A draw's Attachment access covers the render area, and Drawn only
  // the pixels that it really writes. Input is the read of an input attachment that the subpass also draws to.
  // A Bind is a sparse one, which no barrier waits for.
  enum class Role : uint8_t {
    Plain,
    Atomic,
    Transition,
    Load,
    Attachment,
    Resolve,
    Store,
    Presentation,
    Drawn,
    Input,
    Bind
  };

  CommandRef command;
  Timeline timeline = kHost;
  // Where it has several stages or types, a dependency need name only one. It either reads or writes.
  Scope scope;
  Role role = Role::Plain;
  // The accesses of one recorded command have the same number, and never conflict.
  Sequence operation = 0;
  // The host has none.
  uint32_t family = VK_QUEUE_FAMILY_IGNORED;
  // The number of its render pass instance, or 0.
  Sequence pass = 0;
  uint32_t subpass = 0;
  // Between two such accesses, the shaders see to availability and visibility.
  bool isCoherent = false;

  bool writes() const { return (scope.access & kWriteAccess) != 0; }
};

}  // namespace swivel::check
