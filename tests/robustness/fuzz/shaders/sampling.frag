layout(binding = 2) uniform sampler2DArray layers[2];
layout(binding = 2) uniform sampler2DShadow shadow;
layout(binding = 2) uniform textureCube cube;
layout(binding = 4) uniform sampler how;
layout(location = 0) in vec4 at;
layout(location = 1) flat in int index;
layout(location = 0) out vec4 color;
void main() {
  color = texture(layers[nonuniformEXT(index)], at.xyz, 1) + textureProjOffset(shadow, at, ivec2(1));
  color += textureGrad(samplerCube(cube, how), at.xyz, at.yzw, at.wzy) + textureQueryLod(layers[0], at.xy).x;
}
