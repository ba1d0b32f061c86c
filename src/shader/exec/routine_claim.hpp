#pragma once

#include "base/hash.hpp"

namespace swivel::shader {

// A shader holds one of these. Once no shader with its digest is left, findRoutine() lets go of the routines that were
// built from it, all but the latest few: those serve applications that create the same pipeline again.
class RoutineClaim {
 public:
  explicit RoutineClaim(Digest shader);
  ~RoutineClaim();
  RoutineClaim(const RoutineClaim&) = delete;
  RoutineClaim& operator=(const RoutineClaim&) = delete;

  // Applies it to the routine that findRoutine() is building on this thread, if there is one.
  void coverCurrentBuild() const;

 private:
  Digest shader_;
};

}  // namespace swivel::shader
