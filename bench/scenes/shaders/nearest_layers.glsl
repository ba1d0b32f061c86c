// Each pixel's four nearest fragments, nearest first. A layer has 16 bits of inverted depth above a 5-6-5 colour, and
// zero is an empty one.
layout(binding = 0, rgba32ui) coherent uniform uimage2D nearestLayers;
