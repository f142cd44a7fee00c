// The parts of the model of presence, against values worked out here.

#include <numbers>
#include <random>

#include "support/catch.h"
#include "tracker/people/hypothesis.h"
#include "tracker/play.h"
#include "tracker/tuning.h"

namespace rftrack {
namespace {

/// A look that leaves no doubt of its sizes.
Look look_of(float motion, float offset, float shadow_db) {
  const auto only = [](float size) {
    SizeLadder::Values likelihood{};
    likelihood[std::ranges::find(SizeLadder::kSizes, size) - SizeLadder::kSizes.begin()] = 1;
    return likelihood;
  };
  return {only(motion), only(offset), {shadow_db, 0.1F}};
}

Mode likeliest(const Look& look, float outdoors = 0) {
  ByMode likelihood = mode_likelihood(look, {.person_size = tuning.sizes.person_offset,
                                             .small_size = tuning.sizes.small_offset,
                                             .outdoors = outdoors});
  likelihood[Mode::kHidden] = 0;
  return static_cast<Mode>(std::ranges::max_element(likelihood) - likelihood.begin());
}

/// Someone who is surely there, and still.
ModeChain sitter() {
  ModeChain chain;
  ByMode likelihood{};
  likelihood[Mode::kStill] = 1;
  chain.predict({.sitter_per_s = 1}, 1);
  chain.weigh(likelihood);
  return chain;
}

/// One window in which every link near a place swings by `swing_db` times `wave`, in noise.
BreathSpectrum::Reading listen(const SiteModel& model, float swing_db,
                               const std::function<double(double)>& wave) {
  const Stencil at = model.grid().stencil({{3, 2.5}});
  std::mt19937 random(1);
  std::normal_distribution<float> noise_db(0, 0.4F);
  BreathSpectrum spectrum(model.links());
  std::vector<LinkSample> samples(model.links());
  for (int cycle = 0;; ++cycle) {
    const double t_s = 0.1 * cycle;
    for (int link = 0; link < model.links(); ++link) {
      const float gain_db =
          (link % 2 == 0 ? swing_db : -swing_db) * std::sqrt(model.untrained_effect(link, {}, at).spread_db2);
      samples[link] = {.link = static_cast<uint16_t>(link),
                       .channel = static_cast<uint8_t>(cycle % 4),
                       .change_db = 5 + gain_db * static_cast<float>(wave(t_s)) + noise_db(random),
                       .noise_db2 = 0.16F};
    }
    if (spectrum.add(samples, t_s)) return spectrum.read(model, at);
  }
}

double sine(double per_min, double t_s) {
  return std::sin(2 * std::numbers::pi * per_min / 60 * t_s);
}

TEST_CASE("a ladder finds the size of the samples, however many there are", "[modes]") {
  const float size = GENERATE(0.125F, 1.0F, 8.0F);
  const int count = GENERATE(300, 20'000);
  std::mt19937 random(1);
  std::student_t_distribution<float> draw(kTailDegrees);
  SizeLadder ladder;
  for (int sample = 0; sample < count; ++sample)
    ladder.add(draw(random) * std::sqrt(0.1F + size * 3), 0, 0.1F, 3);
  CHECK(Look{.offset = ladder.likelihood()}.summary().offset == size);
}

TEST_CASE("a look with no samples says nothing of any mode", "[modes]") {
  const ByMode likelihood = mode_likelihood(LookMeter().take(), {.person_size = 1, .small_size = 0.1F});
  for (const Mode mode : {Mode::kWalking, Mode::kStirring, Mode::kStill, Mode::kFurniture, Mode::kSmall})
    CHECK(likelihood[mode] == Approx(likelihood[Mode::kNothing]).epsilon(0.02));
}

TEST_CASE("each mode is the likeliest for its own kind of look", "[modes]") {
  CHECK(likeliest(look_of(1, 2, 3)) == Mode::kWalking);
  CHECK(likeliest(look_of(0.125F, 2, 3)) == Mode::kStirring);
  CHECK(likeliest(look_of(0, 2, 3)) == Mode::kStill);
  CHECK(likeliest(look_of(0, 0.5F, 0)) == Mode::kFurniture);
  CHECK(likeliest(look_of(0.0625F, 0.0625F, 0)) == Mode::kSmall);
  CHECK(likeliest(look_of(0, 0, 0)) == Mode::kNothing);
  CHECK(likeliest(look_of(1, 2, 3), 1) == Mode::kOutdoors);
}

TEST_CASE("offsets that repeat count once, so a faint sleeper lasts the night", "[modes]") {
  ModeChain chain = sitter();
  const ByMode likelihood =
      mode_likelihood(look_of(0, 0.25F, 0), {.person_size = 1.3F, .small_size = 0.1F, .novelty = 0});
  for (int look = 0; look < 8 * 3600; ++look) {
    chain.predict({.novelty = 0}, 1);
    chain.weigh(likelihood);
  }
  CHECK(chain[Mode::kStill] > 0.9);
}

TEST_CASE("a hidden person's probability halves in their timeout, at any pace of looks", "[modes]") {
  const double look_s = GENERATE(0.5, 5.0);
  ModeChain chain = sitter();
  chain.lose(1);
  const ByMode likelihood = mode_likelihood(look_of(0, 0, 0), {.person_size = 1.3F, .small_size = 0.1F});
  for (int look = 0; look * look_s < 20; ++look) {
    chain.predict({.gone_per_s = std::numbers::ln2 / 20}, look_s);
    chain.weigh(likelihood);
  }
  CHECK(chain[Mode::kHidden] == Approx(0.5).margin(0.02));
}

TEST_CASE("breathing stands out at its own rate, and noise and a slow fan do not", "[modes]") {
  const SiteModel model(small_home().site);
  const auto breathing = listen(model, 0.15F, [](double t_s) { return sine(14, t_s); });
  CHECK(std::ranges::max_element(breathing.score) - breathing.score.begin() ==
        14 - BreathSpectrum::kSlowestPerMin);
  CHECK(LifeEvidence().weigh(breathing) > 5);

  CHECK(LifeEvidence().weigh(listen(model, 0, [](double) { return 0; })) < 1);
  const auto fan = [](double t_s) { return sine(6, t_s) + 0.6 * sine(12, t_s); };
  CHECK(LifeEvidence().weigh(listen(model, 0.25F, fan)) < 1);
}

TEST_CASE("a doubtful track with no shadow ends in minutes unless it breathes", "[modes]") {
  const SiteModel model(small_home().site);
  const float swing_db = GENERATE(0.0F, 0.1F);
  const float shadow_db = GENERATE(0.5F, 3.0F);
  const auto reading = listen(model, swing_db, [](double t_s) { return sine(14, t_s); });
  Hypothesis track(model, 1);
  track.modes = sitter();
  track.modes.doubt(0.1);
  track.past.shadow_db = shadow_db;
  for (int window = 0; window < 6; ++window) track.weigh_life(reading);
  CAPTURE(swing_db, shadow_db);
  CHECK((track.at_home() > 0.5) == (swing_db > 0 || shadow_db > 2));
}

TEST_CASE("a network that is too slow to show breathing says nothing against it", "[modes]") {
  const SiteModel model(small_home().site);
  BreathSpectrum spectrum(model.links());
  const std::vector<LinkSample> samples{{.noise_db2 = 0.2F}};
  for (int sweep = 0; !spectrum.add(samples, 5.0 * sweep);) ++sweep;
  CHECK(LifeEvidence().weigh(spectrum.read(model, model.grid().stencil({{1, 1}}))) == Approx(1));
}

TEST_CASE("stays at one seat refine the next arrival there, and no other", "[modes]") {
  RestPlaces places(SiteGrid(small_home().site), {{{{900, 0}}, 3}});
  CHECK(places.all().empty());
  for (const double error_m : {0.3, -0.2, 0.1, -0.2}) places.add({{{2 + error_m, 2}}, 0.12F});
  REQUIRE(places.all().size() == 1);
  CHECK(places.all()[0].place.position_m.x == Approx(2));

  CHECK(places.refine({{{2.5, 2}}, 0.2F}).place.position_m.x < 2.35);
  CHECK(places.refine({{{5, 2}}, 0.2F}).place.position_m.x == Approx(5).margin(0.001));
  CHECK(places.refine({{{2.5, 2}, 1}, 0.2F}).place.position_m.x == 2.5);

  for (int other = 0; other < 100; ++other) places.add({{{5.0 * other, 9}}, 0.12F});
  CHECK(places.all().size() < 30);
  CHECK(places.all()[0].stays == 4);
}

}  // namespace
}  // namespace rftrack
