#include "estimate/model_file.h"

#include <rapidcheck.h>

#include <limits>
#include <random>

#include "base/bytes.h"
#include "engine/unpack_model.h"
#include "estimate/packed_words.h"
#include "support/catch.h"

namespace rftrack {
namespace {

StoredModel three_node_model() {
  return {.kind = "exponential",
          .nodes = {{1, {0, 0}}, {2, {4, 0.1}}, {5, {0, 3}}},
          .shared = {-2.22F, 0.04F, 1.42F},
          .links = {{1, 2, 11, {-6, 0.05F, 2}},
                    {2, 1, 11, {-5, 0.05F, 2}},
                    {1, 5, 0, {3, 0.1F, 1}},
                    {2, 5, 26, {-1, 0.02F, 0.5F}}}};
}

StoredModel random_model(uint32_t seed, size_t max_values) {
  std::mt19937 random(seed);
  const auto floats = [&] {
    std::vector<float> values(random() % max_values);
    const bool sparse = random() % 2 == 0;
    for (float& value : values)
      value = sparse && random() % 9 != 0 ? 0 : std::normal_distribution<float>()(random);
    return values;
  };
  StoredModel model{.kind = "any", .kind_version = static_cast<int>(1 + random() % 9), .shared = floats()};
  for (int id = random() % 5; id > 0; --id) model.nodes.push_back({id, {random() * 1e-9, random() * -1e-9}});
  if (random() % 2 == 0) model.nodes.push_back({9, {}, static_cast<int>(random() % 3) - 1, 0.3});
  for (int link = random() % 4; link > 0; --link)
    model.links.push_back({link, link + 1, 10 + link, floats()});
  for (StoredLink& link : model.links) {
    link.cells.resize(random() % max_values);
    for (int8_t& cell : link.cells) cell = static_cast<int8_t>(random());
  }
  return model;
}

/// Mends the checksum, so that a change reaches the code behind it.
std::string resealed(const std::string& bytes) {
  ByteWriter sealed;
  sealed.put_bytes(std::string_view(bytes).substr(0, bytes.size() - 4));
  sealed.put<uint32_t>(crc32_of(sealed.bytes()));
  return sealed.take();
}

std::string file_of(const std::vector<uint32_t>& contents, uint32_t claimed_words) {
  ByteWriter bytes;
  bytes.put_bytes("RFTMODEL");
  bytes.put<uint32_t>(1);
  WordPacker words(bytes);
  for (const uint32_t word : contents) words.put(word);
  words.finish();
  bytes.put<uint32_t>(claimed_words);
  bytes.put<uint32_t>(0);
  return resealed(bytes.take());
}

}  // namespace

TEST_CASE("a model comes back from its file to the bit", "[model file]") {
  REQUIRE(rc::check([](uint32_t seed) {
    const StoredModel model = random_model(seed, 300);
    RC_ASSERT(decode_model(encode_model(model)) == model);
  }));
  for (const uint32_t seed : {1, 2, 3}) {
    const StoredModel several_blocks = random_model(seed, 150'000);
    CHECK(decode_model(encode_model(several_blocks)) == several_blocks);
  }
}

TEST_CASE("maps that are flat or smooth take little room", "[model file]") {
  StoredModel model = three_node_model();
  model.shared.assign(200'000, 1.5F);
  for (int cell = 0; cell < 200'000; ++cell) model.links[0].cells.push_back(static_cast<int8_t>(cell));
  CHECK(encode_model(model).size() < 10'000);
}

TEST_CASE("every cut and every changed byte is reported as damage", "[model file]") {
  const std::string bytes = encode_model(three_node_model());
  for (size_t at = 0; at < bytes.size(); ++at) {
    std::string changed = bytes;
    changed[at] = static_cast<char>(changed[at] ^ 0x10);
    REQUIRE_THROWS_AS(decode_model(changed), DamagedModelError);
    REQUIRE_THROWS_AS(decode_model(bytes.substr(0, at)), DamagedModelError);
  }
  CHECK_THROWS_AS(decode_model(bytes + '\0'), DamagedModelError);
}

TEST_CASE("changes behind a valid checksum give a sound model or a clear error", "[model file]") {
  REQUIRE(rc::check([](uint32_t seed) {
    std::mt19937 random(seed);
    std::string bytes = encode_model(random_model(seed, 100));
    for (int change = 0; change < 2; ++change)
      bytes[12 + random() % (bytes.size() - 12)] = static_cast<char>(random());
    try {
      const StoredModel model = decode_model(resealed(bytes), "x.model");
      RC_ASSERT(decode_model(encode_model(model)) == model);
    } catch (const DamagedModelError& error) {
      RC_ASSERT(std::string(error.what()).starts_with("x.model is damaged: "));
    }
  }));
}

TEST_CASE("sizes that the file cannot hold are refused", "[model file]") {
  CHECK(decode_model(file_of({1, 'k', 1, 0, 0, 0}, 6)).kind == "k");
  CHECK_THROWS_AS(decode_model(file_of({1, 'k', 1, 0, 0, 0}, 0xffffffff)), DamagedModelError);
  CHECK_THROWS_AS(decode_model(file_of({1, 'k', 1, 0, 0, 0}, 1 << 26)), DamagedModelError);
  CHECK_THROWS_AS(decode_model(file_of({1, 'k', 1, 0, 0xffffffff, 0}, 6)), DamagedModelError);
  CHECK_THROWS_AS(decode_model(file_of({1, 'k', 1, 0, 0, 0, 0}, 7)), DamagedModelError);
}

TEST_CASE("a file of a newer release is not taken for a damaged one", "[model file]") {
  std::string bytes = encode_model(three_node_model());
  bytes[8] = 3;
  CHECK_THROWS_AS(decode_model(bytes), DamagedModelError);
  CHECK_THROWS_AS(decode_model(resealed(bytes)), NewerModelError);
}

TEST_CASE("the kept files of version 1 still mean what they meant", "[model file]") {
  struct Sample {
    std::string kind;
    double mean_db;
    double var_db2;
    double empty_var_db2;
  };
  // Worked out from the layout in docs/models.md, without this code. Never write these files again.
  const std::vector<Sample> samples{
      {"diffraction", -2.7928, 11.6245, 2.7566},
      {"exponential-em", -2.9385, 1.5167, 1.5167},
      {"exponential", -1.3047, 2.6942, 2.6942},
      {"gp-basic", -1.4588, 1.0050, 0.8231},
      {"gp", -2.9622, 1.1387, 0.8140},
      {"heteroscedastic-exponential", -5.7842, 1.2800, 1.2898},
      {"heteroscedastic-gp", -3.1152, 0.8031, 0.7818},
  };
  const Site site{.nodes = {{1, {0, 0}}, {2, {4, 0}}, {5, {1, 3}}}};
  const Link link{0, 1, 11};
  for (const Sample& sample : samples) {
    CAPTURE(sample.kind);
    const StoredModel stored = load_model("tests/estimate/samples/v1/" + sample.kind + ".model");
    CHECK(stored.nodes == site.nodes);
    const auto model = make_link_model(site, stored);
    CHECK(model->kind() == sample.kind);
    CHECK(model->response(link, {1.5, 0.2}).mean_db == Approx(sample.mean_db).margin(1e-3));
    CHECK(model->response(link, {1.5, 0.2}).var_db2 == Approx(sample.var_db2).margin(1e-3));
    CHECK(model->empty_var_db2(link) == Approx(sample.empty_var_db2).margin(1e-3));
  }
}

TEST_CASE("a number that is not finite is never saved", "[model file]") {
  StoredModel model = three_node_model();
  model.links[1].values[2] = std::numeric_limits<float>::quiet_NaN();
  CHECK_THROWS_AS(encode_model(model), Error);
}

TEST_CASE("only the links of a node that moved or went are dropped", "[model file]") {
  const StoredModel before = three_node_model();
  StoredModel model = before;
  Site site{.nodes = model.nodes};
  CHECK(fit_to_site(model, site).empty());
  CHECK(model == before);

  site.nodes[0].position_m.x += 0.4;
  site.nodes[2].position_m.y += 0.6;
  site.nodes.push_back({6, {4, 3}});
  CHECK(fit_to_site(model, site) == "node 5 moved; node 6 added; links kept: 1, dropped: 2");
  CHECK(model.links == std::vector{before.links[0], before.links[1]});
  CHECK(model.shared == before.shared);
  CHECK(fit_to_site(model, site).empty());

  site.nodes.erase(site.nodes.begin(), site.nodes.begin() + 2);
  CHECK(fit_to_site(model, site) == "nodes 1, 2 removed; links kept: 0, dropped: 1");
}

TEST_CASE("a new origin moves the maps and drops nothing, and another floor is a move", "[model file]") {
  StoredModel model = three_node_model();
  model.kind = "auto";
  model.shared = {1, 2};
  Site site{.nodes = model.nodes};
  for (Node& node : site.nodes) node.position_m = node.position_m + Point{10, -3};
  CHECK(fit_to_site(model, site).empty());
  CHECK(model.shared == std::vector<float>{11, -1});

  site.nodes[2].floor = 1;
  CHECK(fit_to_site(model, site) == "node 5 moved; links kept: 1, dropped: 2");
}

TEST_CASE("a guided model survives a large correction to one node, but not a mirrored plan", "[model file]") {
  StoredModel guided{.kind = "auto", .kind_version = 2, .shared = {0, 0, 0, 0, 0, 2}};
  for (int id = 1; id <= 8; ++id) guided.nodes.push_back({id, {1.0 * id, 2.0 * (id % 2)}});
  Site site{.nodes = guided.nodes};
  site.nodes[3].position_m.y += 2;
  CHECK(compare_nodes(guided.nodes, site, &guided).moved.empty());
  CHECK(compare_nodes(guided.nodes, site, nullptr).moved.size() == 1);

  for (Node& node : site.nodes) node.position_m.x = 9 - node.position_m.x;
  CHECK(compare_nodes(guided.nodes, site, &guided).moved.size() == 8);
}

}  // namespace rftrack
