// Goes once every user includes base/os/thread.hpp.
#pragma once

#include "base/os/thread.hpp"

namespace swivel {
using os::startDetachedThread;
using os::Thread;
}  // namespace swivel
