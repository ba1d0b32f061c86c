layout(quads, fractional_odd_spacing) in;
layout(location = 0) in vec2 passed[];
layout(location = 1) patch in int perPatch[2];
void main() { gl_Position = vec4(gl_TessCoord, passed[perPatch[1]].x) * gl_TessLevelInner[0]; }
