layout(binding = 2) uniform sampler2D flat_;
layout(binding = 2) uniform sampler3D solid;
layout(location = 0) in vec3 at;
layout(location = 0) out vec4 color;
void main() {
  color = textureGatherOffsets(flat_, at.xy, ivec2[4](ivec2(0), ivec2(1), ivec2(2), ivec2(-3)), 1);
  color += textureLod(solid, at, at.x) + texelFetchOffset(flat_, textureSize(flat_, textureQueryLevels(solid)), 1, ivec2(1));
}
