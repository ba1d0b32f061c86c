#include "placement.glsl"

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec2 uv;
layout(location = 0) out vec3 worldPosition;
layout(location = 1) out vec3 worldNormal;
layout(location = 2) out vec2 surfaceUv;

void placeVertex() {
  vec2 cell = (vec2(gl_InstanceIndex % gridSide, gl_InstanceIndex / gridSide) - 0.5 * (gridSide - 1)) * gridSpacing;
  worldPosition = position * scale + vec3(cell.x, height, cell.y);
  worldNormal = normal;
  surfaceUv = uv;
  gl_Position = viewProjection * vec4(worldPosition, 1);
}
