#version 450
#extension GL_GOOGLE_include_directive : require
#include "frame.glsl"

layout(location = 0) in vec2 place;
layout(location = 0) out vec4 color;

const vec3 kLight = normalize(vec3(-1, -1, 1));

vec3 scenery() {
  const vec2 sun = vec2(0.2 + 0.1 * sin(3 * seconds), 0.3);
  const vec3 sky = mix(vec3(0.25, 0.5, 0.9), vec3(0.85, 0.9, 1), place.y);
  const float glow = smoothstep(0.11, 0.09, length((place - sun) * vec2(aspect, 1)));
  const float hill = smoothstep(0, 0.01, place.y - 0.72 - 0.06 * sin(7 * place.x));
  return mix(mix(sky, vec3(1, 0.85, 0.3), glow), vec3(0.2, 0.55, 0.3), hill);
}

// A ball that is lit by the slope of its height, as bump mapping is.
vec3 withBall(vec3 background) {
  const float radius = length((place - vec2(0.45, 0.62)) * vec2(aspect, 1)) / 0.24;
  const float height = 1 - radius * radius;
  const vec2 slope = transpose(derivativeRotation) * vec2(dFdxFine(height), dFdyFine(height));
  const float light = max(dot(normalize(vec3(-30 * slope, 1)), kLight), 0);
  return mix(background, vec3(0.95, 0.4, 0.25) * (0.25 + 0.75 * light), smoothstep(1, 0.96, radius));
}

// A status bar that is masked in by screen position.
vec3 withBar(vec3 background) {
  const vec2 pixel = transpose(fragCoordRotation) * (gl_FragCoord.xy - pivot);
  return pixel.y < 20 ? 0.3 * background : background;
}

void main() { color = vec4(withBar(withBall(scenery())), 1); }
