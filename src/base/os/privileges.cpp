#include "base/os/privileges.hpp"

#include <sys/auxv.h>

namespace swivel::os {

bool isPrivileged() { return getauxval(AT_SECURE) != 0; }

}  // namespace swivel::os
