// Just enough linear algebra to place things in a scene. The world's y axis points up.
#pragma once

#include <cmath>
#include <numbers>

namespace swivel::assets {

inline constexpr float kPi = std::numbers::pi_v<float>;

struct Vec2 {
  float x = 0, y = 0;
};

struct Vec3 {
  float x = 0, y = 0, z = 0;
};

struct Vec4 {
  float x = 0, y = 0, z = 0, w = 0;
};

constexpr Vec3 operator+(Vec3 a, Vec3 b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
constexpr Vec3 operator-(Vec3 a, Vec3 b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
constexpr Vec3 operator*(Vec3 a, float factor) { return {a.x * factor, a.y * factor, a.z * factor}; }
inline float dot(Vec3 a, Vec3 b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
inline Vec3 cross(Vec3 a, Vec3 b) { return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x}; }
inline Vec3 mix(Vec3 a, Vec3 b, float share) { return a + (b - a) * share; }
inline Vec3 normalize(Vec3 a) { return dot(a, a) > 0 ? a * (1 / std::sqrt(dot(a, a))) : Vec3{0, 1, 0}; }

// Laid out as GLSL's mat4.
struct Mat4 {
  float columns[4][4] = {{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}};
};

Mat4 operator*(const Mat4& left, const Mat4& right);

// World to view space, which looks down its negative z axis.
Mat4 lookAt(Vec3 eye, Vec3 target);

// View to Vulkan's clip space. Angles are in radians.
Mat4 perspective(float verticalAngle, float aspect, float near, float far);
Mat4 orthographic(float halfSize, float near, float far);

}  // namespace swivel::assets
