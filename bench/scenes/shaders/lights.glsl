// Blinn-Phong with attenuation.
vec3 pointLight(vec3 toLight, vec3 intensity, vec3 albedo, vec3 normal, vec3 toEye) {
  float distanceSquared = dot(toLight, toLight);
  vec3 direction = toLight * inversesqrt(distanceSquared);
  float specular = pow(max(dot(normal, normalize(direction + toEye)), 0), 32);
  return (albedo * max(dot(normal, direction), 0) + 0.5 * specular) * intensity / (1 + distanceSquared);
}

vec3 fourLights(vec3 albedo, vec3 position, vec3 normal, vec3 eye) {
  const vec3 places[] = {{-5, 4, 3}, {5, 3, 4}, {0, 6, -3}, {1, -4, 5}};
  const vec3 intensities[] = {{28, 14, 8}, {8, 16, 28}, {16, 16, 12}, {8, 16, 8}};
  vec3 toEye = normalize(eye - position);
  vec3 sum = 0.08 * albedo;
  for (int i = 0; i < 4; ++i) sum += pointLight(places[i] - position, intensities[i], albedo, normal, toEye);
  return sum;
}
