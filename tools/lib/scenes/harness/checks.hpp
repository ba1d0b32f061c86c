// The ways in which a scene is judged. Each gives what went wrong, or nothing.
#pragma once

#include "tools/lib/scenes/harness/renderer.hpp"

namespace swivel::render {

// `actual` must be `expected` with its attachments rotated by `degrees`, bit for bit.
std::string differenceInBytes(const std::vector<Plane>& actual, const std::vector<Plane>& expected, int degrees = 0);

// At each rotation, the scene is `identity` rotated.
std::string checkRotations(Renderer& renderer, const Scene& scene, Conditions conditions,
                           const std::vector<Plane>& identity);

// The picture would show a wrong rotation: it is not the same upside down.
std::string checkAsymmetry(const std::vector<Plane>& identity);

std::string checkModel(Renderer& renderer, const Scene& scene, const Conditions& conditions);
std::string checkResolves(Renderer& renderer, const Scene& scene, const Conditions& conditions);
std::string checkPeer(Renderer& renderer, Renderer& peer, const Scene& scene);
// The same picture, without what lavapipe 22.3 crashes on.
Scene forPeer(Scene scene);

// The first sample of a plane of Values, as RGBA8.
client::Picture preview(const Plane& plane);

}  // namespace swivel::render
