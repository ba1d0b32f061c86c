#version 460

// A bounding volume hierarchy over discs. A leaf has no children, and its disc fills its box.
struct Node {
  vec2 low;
  vec2 high;
  uint left;
  uint right;
};

layout(local_size_x = 8, local_size_y = 8) in;
layout(binding = 0) readonly buffer Tree { Node nodes[]; };
layout(binding = 1) writeonly buffer Pixels { uint pixels[]; };
layout(push_constant) uniform Shape { uint size; };

void main() {
  uvec2 pixel = gl_GlobalInvocationID.xy;
  if (any(greaterThanEqual(pixel, uvec2(size)))) return;
  vec2 point = (vec2(pixel) + 0.5) / size;
  uint stack[32];
  uint depth = 0;
  stack[depth++] = 0;
  float density = 0;
  uint visits = 0;
  while (depth > 0) {
    Node node = nodes[stack[--depth]];
    ++visits;
    if (any(lessThan(point, node.low)) || any(greaterThan(point, node.high))) continue;
    if (node.left == 0) {
      vec2 offset = (2 * point - node.low - node.high) / (node.high - node.low);
      density += max(1 - dot(offset, offset), 0);
    } else {
      stack[depth++] = node.right;
      stack[depth++] = node.left;
    }
  }
  pixels[pixel.y * size + pixel.x] = packUnorm4x8(vec4(density / 2, density / 4, visits / 128.0, 1));
}
