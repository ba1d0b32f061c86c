#pragma once

namespace swivel::os {

// Whether the program is set-user-ID or set-group-ID, or has capabilities. Merely being root does not count.
bool isPrivileged();

}  // namespace swivel::os
