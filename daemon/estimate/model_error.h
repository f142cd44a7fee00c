#pragma once

#include "base/error.h"

namespace rftrack {

/// The bytes are no model, or one that was cut short or altered. An older copy may still serve.
class DamagedModelError : public Error {
 public:
  using Error::Error;
};

/// The model is sound, but this release is too old to read it. It must not be overwritten or set aside.
class NewerModelError : public Error {
 public:
  using Error::Error;
};

/// For the checks that a model makes as it unpacks its numbers.
inline void require_sound(bool sound) {
  if (!sound) throw DamagedModelError("the model holds numbers that its kind cannot have; train it again");
}

}  // namespace rftrack
