// Pictures as the HTML report holds them: compressed, with every value exact.
#pragma once

#include "tools/lib/reports/inspection.hpp"

namespace swivel::reports {

Figure figureOf(std::string label, const PicturePair& pair);

// Bytes from a client, as a picture in this format.
dump::HostImage hostImageOf(VkFormat format, uint32_t width, uint32_t height, std::span<const uint8_t> bytes);

}  // namespace swivel::reports
