#version 450

layout(location = 0) in vec2 place;
layout(location = 0) out vec4 color;

// An arrow that points up, on paper.
void main() {
  const float across = abs(place.x - 0.5);
  const bool inHead = across < place.y - 0.17 && place.y < 0.5;
  const bool inShaft = across < 0.11 && place.y > 0.4 && place.y < 0.8;
  color = vec4(inHead || inShaft ? vec3(0.15, 0.2, 0.45) : vec3(0.98, 0.94, 0.8), 1);
}
