#pragma once

#include <string>
#include <string_view>

#include "estimate/correction.h"
#include "estimate/model_error.h"
#include "estimate/stored_model.h"

namespace rftrack {

/// The bytes of a model file; docs/models.md gives the layout.
/// Throws Error for a model that could not be read back, such as one with a number that is not finite.
std::string encode_model(const StoredModel& model);

/// Safe on any input. Throws DamagedModelError or NewerModelError, whose text names `source`.
StoredModel decode_model(std::string_view bytes, std::string_view source = "the model");

/// Throws as `decode_model` does, or a plain Error if the file cannot be read.
StoredModel load_model(const std::string& path);

/// Replaces the file in one step, so a crash leaves either the old model or the new one.
void save_model(const std::string& path, const StoredModel& model);

}  // namespace rftrack
