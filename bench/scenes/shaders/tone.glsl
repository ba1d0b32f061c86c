vec4 displayed(vec3 light) { return vec4(pow(light / (1 + light), vec3(1 / 2.2)), 1); }
