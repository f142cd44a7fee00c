#pragma once

#include <optional>
#include <string>

#include "outputs/output.h"
#include "outputs/web/http.h"
#include "site/geometry.h"

namespace rftrack::web {

/// Where the picture lies on the floor plan. Its height follows from its own proportions.
struct Placement {
  Point centre_m;
  double width_m = 10;
  double rotation_deg = 0;  ///< Anticlockwise.
  double opacity = 0.6;
};

/// The user's picture of one floor. The daemon only keeps its bytes; the browser decodes them.
class FloorPicture {
 public:
  static constexpr size_t kMaxBytes = 4 * 1024 * 1024;

  /// Loads what `directory` holds. With no directory, a picture lasts until the program ends.
  explicit FloorPicture(std::string directory, int floor = 0);

  /// Nothing changes until the result is written and committed.
  PreparedSave set_image(const std::string& bytes);
  PreparedSave place(const Placement& placement);
  PreparedSave remove();

  const Body& image() const { return image_; }  ///< Null if there is none.
  const char* content_type() const;
  std::string checksum() const;  ///< Tells a viewer that the image has changed.
  const std::optional<Placement>& placement() const { return placement_; }
  bool is_kept() const { return !directory_.empty(); }

 private:
  std::string image_path() const { return stem_ + ".image"; }
  std::string placement_path() const { return stem_ + ".json"; }

  /// Does nothing unless the picture is kept.
  std::function<void()> writer(std::string path, Body bytes) const;

  std::string directory_;
  std::string stem_;  ///< Its files' path, up to their ending.
  Body image_;
  std::optional<Placement> placement_;
};

}  // namespace rftrack::web
