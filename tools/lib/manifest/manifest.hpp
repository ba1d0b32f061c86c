// Checks a driver's manifest and its library as the loader will.
#pragma once

#include <string>

namespace swivel::manifest {

// By its file's name or its library's, so that one which is damaged or renamed still counts.
bool isSwivelManifest(const std::string& path);

// A sentence without its full stop, or nothing if the driver loads.
std::string problemWithManifest(const std::string& path);

}  // namespace swivel::manifest
