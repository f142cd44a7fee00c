#include "engine/run_event.h"

#include "base/bytes.h"
#include "base/error.h"
#include "estimate/model_file.h"

namespace rftrack {
namespace {

constexpr uint8_t kVersion = 1;

}  // namespace

std::string encode_event(const RunEvent& event) {
  ByteWriter bytes;
  bytes.put<uint8_t>(kVersion);
  bytes.put<uint8_t>(static_cast<uint8_t>(event.kind));
  bytes.put<uint64_t>(event.transmission);
  bytes.put_string(event.site_text);
  bytes.put_string(event.filter);
  bytes.put_string(event.known.model ? encode_model(*event.known.model) : "");
  bytes.put_string(event.known.baseline ? encode_model(store_baseline(event.known)) : "");
  return bytes.take();
}

RunEvent decode_event(std::string_view bytes, const std::string& source) {
  ByteReader reader(bytes, "an event in " + source);
  const auto version = reader.get<uint8_t>();
  RunEvent event{.kind = static_cast<RunEvent::Kind>(reader.get<uint8_t>())};
  if (version != kVersion || event.kind < RunEvent::Kind::kStart || event.kind > RunEvent::Kind::kPostpone) {
    throw Error("{} was recorded by a newer release; upgrade rftrack", source);
  }
  event.transmission = reader.get<uint64_t>();
  event.site_text = reader.get_string();
  event.filter = reader.get_string();
  const std::string_view model = reader.get_bytes(reader.get<uint32_t>());
  const std::string_view baseline = reader.get_bytes(reader.get<uint32_t>());
  if (!model.empty())
    event.known.model = std::make_shared<StoredModel>(decode_model(model, "a model in " + source));
  if (!baseline.empty()) load_baseline(decode_model(baseline, "a baseline in " + source), event.known);
  return event;
}

}  // namespace rftrack
