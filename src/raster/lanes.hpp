// Goes once cull.isa.cpp includes the file below.
#include "raster/lanes.isa.hpp"
