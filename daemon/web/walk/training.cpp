#include "web/walk/training.h"

#include "base/error.h"

namespace rftrack::web {

WalkResult train_on_walk(const WalkRecord& /*record*/, const Progress& /*progress*/) {
  throw Error("This build cannot train on a guided walk yet.");
}

}  // namespace rftrack::web
