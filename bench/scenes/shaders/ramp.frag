#version 460

layout(push_constant) uniform Layer { vec4 tint; };
layout(location = 0) out vec4 color;

// It has no varyings, which lavapipe 26 gets wrong under an advanced blend operation.
void main() { color = tint * vec4(fract(gl_FragCoord.xyx / 2048), 1); }
