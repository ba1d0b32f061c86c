#include "tools/lib/assets/linear.hpp"

namespace swivel::assets {

Mat4 operator*(const Mat4& left, const Mat4& right) {
  Mat4 product;
  for (int column = 0; column < 4; ++column) {
    for (int row = 0; row < 4; ++row) {
      float sum = 0;
      for (int k = 0; k < 4; ++k) sum += left.columns[k][row] * right.columns[column][k];
      product.columns[column][row] = sum;
    }
  }
  return product;
}

Mat4 lookAt(Vec3 eye, Vec3 target) {
  const Vec3 back = normalize(eye - target);
  const Vec3 right = normalize(cross({0, 1, 0}, back));
  const Vec3 up = cross(back, right);
  return {{{right.x, up.x, back.x, 0},
           {right.y, up.y, back.y, 0},
           {right.z, up.z, back.z, 0},
           {-dot(right, eye), -dot(up, eye), -dot(back, eye), 1}}};
}

Mat4 perspective(float verticalAngle, float aspect, float near, float far) {
  const float focal = 1 / std::tan(verticalAngle / 2);
  return {{{focal / aspect, 0, 0, 0},
           {0, -focal, 0, 0},
           {0, 0, far / (near - far), -1},
           {0, 0, near * far / (near - far), 0}}};
}

Mat4 orthographic(float halfSize, float near, float far) {
  return {
      {{1 / halfSize, 0, 0, 0}, {0, -1 / halfSize, 0, 0}, {0, 0, 1 / (near - far), 0}, {0, 0, near / (near - far), 1}}};
}

}  // namespace swivel::assets
