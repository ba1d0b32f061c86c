// Text for reports. Arbitrary bytes are made safe to show.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace swivel::reports {

// Replaces whatever is not UTF-8, and control characters other than tabs and line feeds.
std::string printable(std::string_view text);

// Printable text for the content or a quoted attribute of an XML or HTML element.
std::string escaped(std::string_view text);

// Such as "1 draw" or "2 draws".
std::string counted(size_t count, const char* noun);

std::string joined(const std::vector<std::string>& parts, const char* separator);

std::string base64(std::string_view bytes);

inline std::string_view firstLine(std::string_view text) { return text.substr(0, text.find('\n')); }

}  // namespace swivel::reports
