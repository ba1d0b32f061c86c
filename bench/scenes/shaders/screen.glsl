// What a fragment shader gets from full_screen.vert.
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;
