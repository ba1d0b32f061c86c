// Where the manifests of Swivel and its peers are.
#pragma once

#include <string>

namespace swivel::client {

// The manifest of the build or installation that this program belongs to.
std::string swivelManifest();

// Each is empty when that driver is not installed.
std::string lavapipeManifest();
std::string swiftShaderManifest();

// `driver` is "swivel", "lavapipe", "swiftshader" or a manifest's path. Throws when there is no such file.
std::string findManifest(const std::string& driver);

// So that a line can be pasted into a shell, whatever the text holds.
std::string shellWord(const std::string& text);

// The shell command that makes the loader use this driver alone.
std::string commandToSelect(const std::string& manifest);

}  // namespace swivel::client
