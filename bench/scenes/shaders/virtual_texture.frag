#version 460
#extension GL_ARB_sparse_texture2 : require

layout(binding = 0) uniform sampler2D picture;
layout(push_constant) uniform View {
  // In texels, of which the texture has 16,384 each way.
  vec2 corner;
  vec2 extent;
};
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

void main() {
  // A tilted plane. Whole steps of 1/128 texel make the picture the same wherever the corner is.
  const float distance = 1 / (1 + 0.3 * uv.y);
  const vec2 texel = vec2(0.5 + (uv.x - 0.5) * distance, 1.3 * uv.y * distance) * extent;
  const vec2 at = (corner + floor(texel * 128) / 128) / 16384;
  if (!sparseTexelsResidentARB(sparseTextureARB(picture, at, color))) color = textureLod(picture, at, 4);
}
