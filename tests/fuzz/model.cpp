// The model file, through to a model in use. The first byte chooses between a file's own bytes, whose
// checksum is mended, and a plain listing of a model, which mutations reach better than its packed form.
#include <algorithm>
#include <array>
#include <cmath>

#include "base/bytes.h"
#include "engine/unpack_model.h"
#include "estimate/baseline.h"
#include "estimate/model_file.h"
#include "fuzz/fuzz.h"
#include "papers/models/diffraction_model.h"
#include "papers/models/exponential_model.h"
#include "papers/models/mapped_model.h"
#include "tracker/model/site_model.h"

namespace rftrack::fuzz {
namespace {

std::string listing_of(const StoredModel& model) {
  ByteWriter writer;
  const auto put_floats = [&](const std::vector<float>& values) {
    writer.put<uint8_t>(values.size());
    writer.put_array<float>(values);
  };
  writer.put_string(model.kind);
  put_floats(model.shared);
  for (const StoredLink& link : model.links) {
    for (const int field : {link.id_a, link.id_b, link.channel}) writer.put<int8_t>(field);
    put_floats(link.values);
    writer.put<uint8_t>(link.cells.size());
    writer.put_array<int8_t>(link.cells);
  }
  return writer.take();
}

StoredModel from_listing(std::string_view listing) {
  ByteReader reader(listing);
  const auto get_floats = [&] {
    std::vector<float> values = reader.get_array<float>(reader.get<uint8_t>());
    // No file can hold any other number.
    std::replace_if(
        values.begin(), values.end(), [](float value) { return !std::isfinite(value); }, 3e38F);
    return values;
  };
  StoredModel model{.kind = reader.get_string(), .nodes = small_site().nodes, .shared = get_floats()};
  while (reader.remaining() > 0) {
    model.links.push_back({reader.get<int8_t>(), reader.get<int8_t>(), reader.get<int8_t>(), get_floats(),
                           reader.get_array<int8_t>(reader.get<uint8_t>())});
  }
  return model;
}

StoredModel from_file(std::string_view bytes) {
  ByteWriter file;
  file.put_bytes(bytes.substr(0, bytes.size() - std::min<size_t>(bytes.size(), 4)));
  file.put<uint32_t>(crc32_of(file.bytes()));
  return decode_model(file.bytes());
}

void use(const LinkModel& model) {
  constexpr std::array kX = {-50.0F, 0.0F, 0.5F, 0.4F, 1.0F};
  constexpr std::array kY = {70.0F, 0.0F, 0.5F, 0.01F, 1.0F};
  for (const Link link : {Link{0, 1, 26}, Link{1, 0, 11}, Link{0, 2, 11}, Link{3, 2, 20}}) {
    std::array<float, kX.size()> mean_db{}, var_db2{};
    model.responses(link, kX, kY, mean_db, var_db2);
    for (size_t place = 0; place < kX.size(); ++place) {
      const LinkResponse response = model.response(link, {kX[place], kY[place]});
      require(std::isfinite(response.mean_db + norm(response.gradient_db_per_m) + mean_db[place]),
              "a mean is finite");
      require(std::isfinite(response.var_db2 + var_db2[place]) && response.var_db2 > 0 && var_db2[place] > 0,
              "a variance is finite and positive");
    }
    require(model.empty_var_db2(link) > 0, "the empty variance is positive");
  }
}

}  // namespace

std::vector<std::string> seeds() {
  const Site site = small_site();
  const ExponentialLink term{-3, 0.05F, 1.5F};
  StoredModel exponential = ExponentialModel(site).store();
  exponential.links.push_back({1, 2, 26, term.pack()});
  StoredModel diffraction = DiffractionModel(site).store();
  diffraction.links.push_back({1, 2, 0, {3, 2, 1}});
  StoredModel mapped = MappedModel::start("gp", site, {}, term);
  mapped.links.push_back({1, 2, 0, MappedModel::pack(term, std::vector(4, MapPoint::of(-1, 2)))});
  StoredModel automatic = SiteModel(site).store();
  automatic.links.resize(1);
  automatic.links.push_back({1, 2, 11, {}, std::vector<int8_t>(automatic.links[0].cells.size() / 2)});
  Baseline baseline(site);
  baseline.level({0, 1, 26}) = {-60, 5};

  std::vector<std::string> inputs;
  for (const StoredModel& model : {exponential, diffraction, mapped, automatic, baseline.store()}) {
    inputs.push_back("F" + encode_model(model));
    inputs.push_back("L" + listing_of(model));
  }
  return inputs;
}

void test_input(std::string_view input) {
  static const Site site = small_site();
  try {
    StoredModel stored = take_byte(input) == 'F' ? from_file(input) : from_listing(input);
    fit_to_site(stored, site);
    if (stored.kind == "baseline") {
      require(std::isfinite(Baseline(site, stored).level({0, 1, 26}).mean_dbm), "a level is finite");
    } else {
      use(*make_link_model(site, stored));
    }
  } catch (const Error&) {
    return;
  }
}

}  // namespace rftrack::fuzz
