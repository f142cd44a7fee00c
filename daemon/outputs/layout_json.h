#pragma once

#include <nlohmann/json.hpp>

#include "layout/layout_check.h"

namespace rftrack {

/// As the `status` message and `inspect --json` give it. Only for sources that use JSON anyway.
inline nlohmann::ordered_json layout_json(const LayoutCheck& layout) {
  using Json = nlohmann::ordered_json;
  Json corrections = Json::array();
  for (const auto& [id, place, place_of_id] : layout.corrections) {
    corrections.push_back({{"id", id},
                           {"x", place.position_m.x},
                           {"y", place.position_m.y},
                           {"floor", place.floor},
                           {"place_of", place_of_id ? Json(*place_of_id) : Json()}});
  }
  return {{"verdict", verdict_name(layout.verdict)},
          {"message", layout.message},
          {"corrections", corrections},
          {"unchecked_nodes", layout.unchecked_ids}};
}

}  // namespace rftrack
