#include "outputs/web/floor_picture.h"

#include <filesystem>

#include "base/bytes.h"
#include "base/files.h"
#include "base/logging.h"
#include "outputs/web/json.h"

namespace rftrack::web {
namespace {

/// SVG is left out because it can hold scripts; the page turns one into pixels before sending it.
const char* type_of(std::string_view bytes) {
  if (bytes.starts_with("\x89PNG\r\n\x1a\n")) return "image/png";
  if (bytes.starts_with("\xff\xd8\xff")) return "image/jpeg";
  if (bytes.starts_with("RIFF") && bytes.size() > 12 && bytes.substr(8, 4) == "WEBP") return "image/webp";
  return nullptr;
}

}  // namespace

FloorPicture::FloorPicture(std::string directory, int floor)
    : directory_(std::move(directory)),
      stem_(directory_ + (floor == 0 ? "/floor-plan" : fmt::format("/floor-plan.{}", floor))) {
  if (!is_kept()) return;
  std::string path = image_path();
  try {
    if (!std::filesystem::exists(path)) return;
    std::string bytes = read_file(path, kMaxBytes);
    if (!type_of(bytes)) throw Error("it is not a PNG, JPEG or WebP picture");
    image_ = make_body(std::move(bytes));
    path = placement_path();
    if (std::filesystem::exists(path)) placement_ = decode_placement(read_file(path, kMaxBytes));
  } catch (const std::exception& error) {
    log_warning("Ignoring {}: {}", path, error.what());
  }
}

std::function<void()> FloorPicture::writer(std::string path, Body bytes) const {
  if (!is_kept()) return [] {};
  return [path = std::move(path), bytes = std::move(bytes)] { write_atomically(path, *bytes); };
}

PreparedSave FloorPicture::set_image(const std::string& bytes) {
  if (!type_of(bytes)) throw Refusal(kWrongType, "The picture must be a PNG, JPEG or WebP file.");
  const Body image = make_body(bytes);
  return {writer(image_path(), image), [this, image] { image_ = image; }};
}

PreparedSave FloorPicture::place(const Placement& placement) {
  if (!image_) throw Refusal(kConflict, "There is no picture to place.");
  return {writer(placement_path(), make_body(encode_placement(placement))),
          [this, placement] { placement_ = placement; }};
}

PreparedSave FloorPicture::remove() {
  PreparedSave removal{.commit = [this] {
    image_.reset();
    placement_.reset();
  }};
  if (!is_kept()) return removal;
  removal.write = [image = image_path(), placement = placement_path()] {
    std::error_code error;
    std::filesystem::remove(image, error);
    if (error) throw Error("cannot remove {}: {}", image, error.message());
    std::filesystem::remove(placement, error);  // Harmless if it stays.
  };
  return removal;
}

std::string FloorPicture::checksum() const {
  return fmt::format("{:08x}", crc32_of(*image_));
}

const char* FloorPicture::content_type() const {
  return type_of(*image_);
}

}  // namespace rftrack::web
