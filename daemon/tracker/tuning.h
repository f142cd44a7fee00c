#pragma once

#include <string>
#include <string_view>

namespace rftrack {

/// Every tunable of the default filter. They are for developers, and no part of the users' interface:
/// `rftrack tuning` prints them, and the variable RFTRACK_TUNING overrides them (docs/development.md).
///
/// A name ends in its unit: `_s`, `_m`, `_m2` (m²), `_m_s` (m/s), `_db`, `_db2` (dB²), `_per_s` and so on.
/// The others are pure numbers. The build lists the fields by reading this file, so keep to its layout.
struct Tuning {
  /// When the filter updates, and how it starts and resumes.
  struct Timing {
    /// Every transmission is scored as it comes; the beliefs take in the sum of the scores this often.
    float interval_s = 0.033;
    /// An interval with a gap in it counts as no longer than this.
    float longest_interval_s = 0.5;
    /// How far a position may be predicted ahead of the last interval.
    float longest_prediction_s = 1;
    /// After a silence this long, someone may have come in unseen.
    float outage_s = 5;
    /// How long tracks are slow to jump after links all over the site have changed.
    float site_change_s = 4;
    /// How long the baseline is measured before anyone is looked for.
    float calibration_s = 3;
  } timing;

  /// Noise, steps and the baseline of each link.
  struct Links {
    /// Added to every noise variance.
    float noise_floor_db2 = 0.05;
    /// Noise variance of a link before it has been measured.
    float first_noise_db2 = 0.2;
    /// Length of the running mean of the noise.
    float noise_memory_samples = 60;
    /// Time constant of the offset between a link's two directions.
    float direction_memory_s = 60;
    /// Larger changes and steps are clipped to this.
    float max_change_db = 30;
    /// A step is taken from a sample at least this old, so that a body has had time to move.
    float min_step_age_s = 0.25;
    /// No step is taken from a sample older than this.
    float max_step_age_s = 5;
    /// Variance of a baseline that was just measured in the empty site.
    float current_baseline_var_db2 = 0.05;
    /// Variance of a baseline from an earlier run.
    float saved_baseline_var_db2 = 0.3;
    /// Variance of a baseline that rests on one sample.
    float first_baseline_var_db2 = 1;
    /// Variance of a baseline that is not known at all.
    float max_baseline_var_db2 = 16;
    /// Process noise of the baseline.
    float drift_db2_per_s = 0.0002;
    /// Time constant of a link's recent variance.
    float recent_var_memory_s = 1;
    /// A person's effect on a link lasts about this long, so closer samples are not independent.
    float effect_lasts_s = 1;
    /// Time constant of the normalised innovation squared (NIS): squared error over its variance.
    float nis_memory_s = 1.5;
    /// The most that one sample adds to the NIS.
    float max_nis = 12;
    /// Above this NIS, a link's baseline is taken to have shifted.
    float link_nis_limit = 3;
    /// The same for the mean NIS of all links.
    float site_nis_limit = 1;
    /// Above this mean NIS, furniture or a door is taken to have moved.
    float site_change_nis = 1.1;
    /// Weight of the site's excess NIS, beside the link's own.
    float site_nis_weight = 2;
    /// How fast excess NIS raises the baseline's variance.
    float baseline_var_growth_per_s = 0.3;
  } links;

  /// What one person adds to each link beyond the model, while they stay in one place.
  struct Signature {
    /// The estimate may move this far before the person counts as having walked.
    float slack_m = 0.5;
    /// Walking this far shrinks the signature by a factor of e.
    float forgotten_after_m = 0.15;
    /// An unknown signature's variance over the model's spread. It covers the Student-t's tails.
    float full_spread_ratio = 3;
    /// Added to that variance, even far from the link.
    float least_spread_db2 = 0.2;
    /// Time constant of the match between the samples and the signature.
    float match_memory_s = 0.25;
    /// Effects below this many noise variances count for little in the match.
    float match_noise_ratio = 4;
    /// The share of the signature that must still show for it to be intact.
    float intact_match = 0.7;
    /// How long a person must stay before their signature can be intact.
    float mature_s = 7;
    /// A person who left their place within this time may be walking.
    float stride_s = 1;
    /// They are walking if the probability of motion is also above this.
    float surely_moving = 0.8;
    /// A walker's variance on a link, over the link's recent variance.
    float walker_recent_var_ratio = 3;
    /// The share of the full variance that a walker has on any link.
    float walker_share = 0.2;
    /// The share of its full variance that a signature regains each second at rest.
    float sway_per_s = 0.003;
    /// The same while the person moves on the spot.
    float fidget_per_s = 1;
  } signature;

  /// How strongly one person disturbs the links, as factors on the model.
  struct Strength {
    /// Time constant of the factors on the mean and the spread.
    float memory_s = 2;
    /// Time constant of the factor on the spread of steps.
    float step_memory_s = 0.3;
    /// Time constant of that factor's mean while walking.
    float walking_memory_s = 10;
    /// Lower limit of that mean.
    float least_walking_spread = 1.5;
    /// The baseline is suspect when changes spread this many times more than steps imply.
    float suspect_ratio = 1.5;
    /// Lower limit of the factor on the spread.
    float least_spread = 1;
    /// Lower limit of the factor on the spread of steps.
    float least_step_spread = 0.1;
    /// Upper limit of both.
    float most_spread = 30;
    /// Standard deviation of a person's mean effect, as a share of it.
    float mean_error_share = 0.5;
  } strength;

  /// The untrained model. docs/tracking.md has the equations.
  struct Model {
    /// Width of a cell of the floor grid.
    double finest_cell_m = 0.2;
    /// Cells grow wider where there would be more than this.
    int max_cells = 12000;
    /// Change in RSS with a body on the direct path.
    float shadow_db = -1.9;
    /// Excess path over which that shadow falls by a factor of e.
    float shadow_decay_m = 0.058;
    /// The same for the halo, the weak change that reaches beyond the shadow.
    float halo_decay_m = 0.56;
    /// Change in RSS at the halo's centre, on a channel of average power.
    float halo_db = -0.37;
    /// Rise of the halo for each unit of fade level.
    float halo_per_fade_db = 0.16;
    /// Spread that a body adds on the direct path.
    float near_spread_db2 = 1.35;
    /// Spread that it adds by reflection.
    float wide_spread_db2 = 0.95;
    /// Excess path over which that falls by a factor of e.
    float wide_decay_m = 1.28;
    /// Spread that it adds beside either node.
    float node_spread_db2 = 0.2;
    /// Distance over which that falls by a factor of e.
    float node_decay_m = 0.7;
    /// Log-likelihood per sample that model error gives to a place that every link covers.
    float coverage_bias = 0.17;
    /// The same for a place beside a node.
    float node_bias = 0.02;
    /// Reach of the bias beside a node.
    float node_bias_m = 0.7;
    /// The same for a place on the edge of the site.
    float edge_bias = 0.08;
    /// Reach of the bias at the edge.
    float edge_bias_m = 0.5;
    /// The fade level is a link's mean power over a channel's power, to this exponent.
    float fade_exponent = 0.78;
    /// Upper limit of the fade level.
    float max_fade_level = 8.5;
    /// That ratio of powers for a link that is heard on one channel only.
    float typical_power_ratio = 1.4;
    /// Variance of an empty link, as given to the papers' filters.
    float empty_var_db2 = 0.6;
    /// Past this size there is one mean map for each link, and not for each channel.
    double max_channel_map_bytes = 64e6;
    /// How much more a walker spreads a link's step than its level.
    float step_spread_ratio = 2;
  } model;

  /// Floors, rooms and doors. A loss is in nepers of power: 1 is 4.3 dB.
  struct Plan {
    /// Width of a cell where the site has rooms.
    double finest_cell_m = 0.25;
    /// How far the grid reaches beyond the rooms.
    double outdoors_m = 1;
    /// Rooms are tracked no further than this beyond the box round the nodes.
    double beyond_nodes_m = 3;
    /// A node that is outdoors by less than this is taken to be on the inside of that wall.
    double node_outside_m = 1;
    /// Height of a node that has none in the site file, and of the part of a body that reflects most.
    float usual_height_m = 1;
    /// Height of a body.
    float body_height_m = 1.7;
    /// A link above this height crosses the trunk.
    float hip_height_m = 0.9;
    /// The share of a full shadow that a link along the floor gets.
    float shadow_of_legs = 0.8;
    /// Loss through a wall.
    float wall_loss = 0.75;
    /// Loss through a floor.
    float floor_loss = 2;
    /// The share of a link's own loss that makes a reflection stand out more.
    float link_loss_factor = 0.6;
    /// The share of a link's own loss that weakens its shadow.
    float direct_loss_factor = 0.2;
    /// Factor on the loss between a node and a body, for the spread beside that node.
    float node_loss_factor = 1.5;
    /// As `model.wide_spread_db2`, where the site has rooms.
    float wide_spread_db2 = 2;
    /// As `model.node_spread_db2`.
    float node_spread_db2 = 1;
    /// As `model.coverage_bias`.
    float coverage_bias = 0.08;
    /// As `model.edge_bias`.
    float edge_bias = 0.05;
    /// The same for a place by any wall. Learned maps have it too: they are extrapolated there.
    float wall_bias = 0.04;
    /// Distance from the wall over which that falls by a factor of e.
    float wall_reach_m = 0.25;
    /// How far a node may be from where the site puts it, and so on the other side of a wall.
    double node_error_m = 0.3;
    /// The share of steps at a wall that go through it, as by a door that the plan lacks.
    float wall_leak = 0.03;
    /// The share of turns that head for a door or the stairs.
    float to_door_share = 0.4;
    /// How far from their middle the stairs reach.
    float stairs_reach_m = 1;
    /// Rate at which someone who walks there changes floor.
    float climb_per_s = 1;
    /// The reported floor changes when this share of the particles' weight is on another.
    float floor_change_share = 0.7;
    /// Time constant of the probability that a person is outdoors.
    float outdoors_memory_s = 1;
    /// No track starts while that probability is above this.
    float outdoors_at_birth = 0.3;
    /// A track loses its evidence while that probability is above this.
    float outdoors_at_end = 0.9;
  } plan;

  /// Noticing from its links' levels that a node has been moved since the model was learned.
  struct Moved {
    /// How often the levels are compared.
    float check_s = 5;
    /// A node has moved when half of its links differ by this much, as a root mean square over their
    /// channels.
    float level_change_db = 3;
    /// It takes this many checks in a row to change that verdict.
    int checks = 3;
  } moved;

  /// One person's position: the grid, its fusion with the particles, and the reported covariance.
  struct Position {
    /// Independent cycles of measurements in a second of walking, with the untrained model.
    float untrained_cycles_per_s = 2.3;
    /// The same with a self-learned model.
    float self_learned_cycles_per_s = 8;
    /// The same with a guided model.
    float guided_cycles_per_s = 12;
    /// The share of the untrained model's bias that a self-learned model still has.
    float self_learned_bias_share = 0.5;
    /// Variance that the untrained model's error adds, where the particles have `usual_var_m2`.
    float untrained_error_var_m2 = 0.016;
    /// The same for a self-learned model.
    float self_learned_error_var_m2 = 0.09;
    /// The same for a guided model.
    float guided_error_var_m2 = 0.028;
    /// A slower network's cycle counts for no more than one of this length.
    float longest_cycle_s = 0.1;
    /// Log-likelihood taken off the places that training visited, where learned maps fit best.
    float visited_penalty_per_s = 4;
    /// Above this variance of the baseline, steps are scored too.
    float doubtful_baseline_db2 = 0.5;
    /// The grid and the particles disagree when they are this far apart.
    float jump_m = 1.5;
    /// After disagreeing for this long, the particles may jump to the grid's peak.
    float jump_after_s = 0.8;
    /// The same with other people present, or after furniture has moved.
    float cautious_jump_after_s = 3.5;
    /// The particles' usual variance on each axis while walking.
    float usual_var_m2 = 0.01;
    /// The most that this variance is taken to be for a new track.
    float first_var_m2 = 0.03;
    /// Time constant of the particles' variance while walking.
    float var_memory_s = 3;
    /// The model's error grows with that variance to this exponent.
    float var_exponent = 1.15;
    /// Training time near a cell at which half of `visited_penalty_per_s` applies.
    float well_known_s = 0.12;
    /// Random walk of the grid's belief, on each axis.
    float diffusion_m2_per_s = 0.35;
    /// Added to every cell at each update, so that none is ruled out.
    float least_probability = 1e-9;
    /// The grid's estimate is the centre of mass within this distance of its likeliest cell.
    float peak_radius_m = 0.7;
  } position;

  /// The particle filter and its motion model.
  struct Particles {
    /// Particles for each person, rounded up to a multiple of 16.
    int count = 1024;
    /// Particles that are drawn from the grid at each update.
    int fresh_count = 10;
    /// Rate at which the particles are taken to lose their person; the weight of the fresh ones.
    float lost_per_s = 0.003;
    /// Resample when the effective sample size falls below this share.
    float resample_below_share = 0.6;
    /// Rate at which a standing particle starts to walk.
    float set_off_per_s = 3;
    /// Rate at which a walking particle stops.
    float stop_per_s = 0.25;
    /// Rate at which it takes a new heading.
    float turn_per_s = 0.12;
    /// The share of its own recent rate of turning that is added, since some walks wind more than others.
    float own_turn_share = 0.8;
    /// Time constant of that recent rate, in time spent walking.
    float turn_memory_s = 15;
    /// Random walk of its velocity, as a share of its speed.
    float swerve_per_root_s = 0.075;
    /// Standard deviation of the logarithm of its speed at a turn.
    float pace_change = 0.22;
    /// Slowest walk.
    float min_pace_m_s = 0.1;
    /// Fastest walk.
    float max_pace_m_s = 1.8;
    /// Random walk of a walking particle's position.
    float walking_jitter_m2_per_s = 0.015;
    /// The same for a standing one.
    float still_jitter_m2_per_s = 0.003;
    /// How many times a second the odds of motion count as independent evidence.
    float motion_votes_per_s = 4;
  } particles;

  /// Whether one person moves, from the steps of the links near them.
  struct Motion {
    /// Agitation is the mean of ln((1 + step² / noise) / this), which is zero for noise alone.
    float quiet_step_ratio = 1.7;
    /// It is averaged over at most this many samples near the person.
    float agitation_samples = 45;
    /// And over at most this time.
    float agitation_memory_s = 0.4;
    /// The agitation at which moving and being still are equally likely.
    float moving_agitation = 0.11;
    /// Log-odds of motion for each unit of agitation.
    float odds_per_agitation = 8;
    /// Limit of those log-odds.
    float max_odds = 3;
    /// Time constant with which samples stop being independent once a person stops.
    float settling_s = 2;
    /// The share of a sample that is independent evidence during a pause.
    float paused_independence = 0.4;
    /// The same once they have settled.
    float settled_independence = 0.05;
    /// A rest longer than this is no longer a pause.
    float pause_s = 7;
    /// After a rest of this length they have settled.
    float settled_s = 15;
    /// Beyond this, the independent share falls in proportion to the length of the stay.
    float long_stay_s = 60;
    /// Seconds of rest that one second of motion cancels.
    float rest_spent_per_s = 3;
  } motion;

  /// When a track starts and ends. A score is near -0.45 in an empty site, and 0.2 to 1.5 for a person.
  struct Presence {
    /// Time constant of the three measures: offset, motion and shadow.
    float memory_s = 0.5;
    /// Variance that draughts and neighbours add to even the quietest link.
    float ambient_db2 = 0.2;
    /// One sample adds no more than this to the shadow.
    float max_shadow_db = 6;
    /// A score is the offset plus the shadow times this.
    float score_per_shadow_db = 0.15;
    /// A deeper shadow adds nothing more.
    float full_shadow_db = 3;
    /// Score added for a factor of e in `tracker.sensitivity`.
    float score_per_sensitivity = 0.25;
    /// A first track starts when the score above this, integrated over time, reaches `birth_score_s`.
    float birth_score = 0;
    /// That integral.
    float birth_score_s = 0.08;
    /// A measure of motion above this counts as some movement.
    float some_motion = -0.27;
    /// A track starts only within this time of some movement.
    float motion_latch_s = 1.5;
    /// The score that a further person needs, in a network of very many nodes.
    float company_score = 0.19;
    /// Added to it after dividing by the number of nodes.
    float company_score_nodes = 3.2;
    /// The integral that a further person needs.
    float company_score_s = 0.45;
    /// Weight of the measure of motion in that integral.
    float company_motion_weight = 0.5;
    /// Least time to start a further track. It outlasts the burst of steps from moving furniture.
    float company_birth_s = 1.6;
    /// The integral for a further person who may have come in while no data arrived.
    float unseen_score_s = 0.15;
    /// Score added where a known person is expected to turn up.
    float expected_bonus = 0.07;
    /// Least distance from every other track.
    float apart_m = 0.9;
    /// The confidence, from 0 to 1, that a further person's track starts with.
    float newcomer_confidence = 0.5;
    /// The score that keeps a lone track.
    float hold_score = 0.03;
    /// The score that keeps a track at rest in an exit.
    float exit_score = 0.3;
    /// Below this score even a settled track ends within `clear_s`.
    float gone_score = -0.25;
    /// How much less score keeps a further track than starts it.
    float company_hysteresis = 0.12;
    /// A measure of motion above this means walking.
    float walking_motion = -0.15;
    /// Time without evidence that ends a lone track.
    float clear_s = 4;
    /// The same with other people present.
    float company_clear_s = 2.5;
    /// After this long at rest, only `tracker.still_timeout_s` without evidence ends a track.
    float settled_s = 8;
    /// Time with evidence, apart from others, before a track that merges is kept as a companion.
    float proven_s = 4;
    /// A weaker shadow may be furniture.
    float least_shadow_db = 0.6;
    /// A measure of motion above this is the person's own, and not another's reflection.
    float own_motion = -0.05;
    /// A track has walked after this much motion of its own,
    float walked_s = 1.5;
    /// if it is also this far from where it started.
    float walked_m = 1;
    /// With others present, a track that has not walked by this age is furniture.
    float unwalked_s = 10;
    /// A track at rest with less shadow than this needs `shadowless_score`.
    float faint_shadow_db = 0.4;
    /// That score.
    float shadowless_score = 0.25;
    /// A track ends after this long without movement. A sleeper's turning can go unnoticed all night.
    float lifeless_s = 12 * 3600;
  } presence;

  /// Several people: where they are looked for, and how they meet and part.
  struct People {
    /// After a start or an outage, a track needs no movement to start for this long.
    float look_for_unseen_s = 3;
    /// After a restart, that holds only this near to where someone was last seen.
    float near_last_seen_m = 2;
    /// A track that has lost its person expects them this near to their seat.
    float near_seat_m = 1;
    /// A track this near to an exit is in it.
    float near_exit_m = 0.5;
    /// Two tracks this close have met.
    float merge_m = 1.2;
    /// A track that loses its evidence within this time of a meeting has merged with the other.
    float met_lately_s = 3;
    /// A companion's host has left the meeting place beyond this distance.
    float same_place_m = 1.5;
    /// A companion who is still hidden after the host has been away this long is dropped.
    float walk_together_s = 10;
    /// A new track this near to a host or the meeting place is the companion.
    float parting_m = 2.5;
    /// Others start to rely on a person's signature after this long at rest, and fully after twice that.
    float signature_known_s = 4;
    /// Least shadow of a seated person. Moved furniture has a signature too, but no shadow.
    float seated_shadow_db = 1;
    /// Added to the reported variance of a companion.
    float companion_var_m2 = 0.25;
    /// Factor on the spread in the search for a further person, since those tracked absorb much of it.
    float newcomer_spread = 0.3;
  } people;

  /// Fitting maps to samples at known positions. A prior weight is the data that moves a fit halfway.
  struct Fit {
    /// Kernel width of a link's mean over the floor, with known positions.
    float guided_link_width_m = 0.42;
    /// Its prior weight.
    float guided_link_weight = 1.1;
    /// Kernel width of a channel's mean over the floor.
    float guided_channel_width_m = 0.37;
    /// Its prior weight.
    float guided_channel_weight = 7;
    /// Kernel width of a link's spread over the floor.
    float guided_spread_width_m = 0.34;
    /// Its prior weight.
    float guided_spread_weight = 0.7;
    /// The share of the spread that is kept. All of it would drive estimates into corners.
    float guided_spread_share = 0.85;
    /// As `guided_link_width_m`, with positions that the filter found itself.
    float self_link_width_m = 0.5;
    /// Its prior weight.
    float self_link_weight = 2.5;
    /// As `guided_channel_width_m`.
    float self_channel_width_m = 0.4;
    /// Its prior weight.
    float self_channel_weight = 20;
    /// As `guided_spread_width_m`.
    float self_spread_width_m = 0.5;
    /// Its prior weight.
    float self_spread_weight = 1.5;
    /// As `guided_spread_share`.
    float self_spread_share = 0.7;
    /// Kernel width of a profile over excess path.
    float profile_width_knots = 1.5;
    /// Prior weight of the profile that all links share.
    float site_profile_weight = 10;
    /// Prior weight of a link's profile.
    float link_profile_weight = 2;
    /// Prior weight of a channel's profile.
    float channel_profile_weight = 3.9;
    /// Prior weight of the profile of a link's spread.
    float spread_profile_weight = 2;
    /// Prior variance of the depth of a link's shadow.
    float link_gain_var_db2 = 2;
    /// The same for a channel.
    float channel_gain_var_db2 = 4.4;
    /// Prior weight of a channel's factor on the spread.
    float spread_gain_weight = 20;
    /// The share of a floor map that is subtracted before fitting the spread, as it overfits.
    float explained_share = 0.2;
    /// Kernel width of the map of where training went.
    float visit_width_m = 0.3;
    /// Weight of a sample at rest, beside one on the move.
    float resting_weight = 0.04;
    /// A guided walk with samples closer than this gets narrower kernels for its channels.
    float coarse_spacing_m = 0.5;
    /// They narrow to no less than this share.
    float finest_share = 0.65;
    /// Least speed that counts toward the spacing of samples.
    float walking_m_s = 0.1;
    /// The speed from which a sample has full weight.
    float brisk_m_s = 0.3;
    /// Added to the spread when it is scaled, so that a spread of zero can grow.
    float spread_offset_db2 = 0.15;
    /// Below 1, so that the spread answers to outliers more than a Student-t fit would.
    float tail_weight = 0.57;
    /// Further factor on the spread that all links share.
    float site_share = 0.9;
  } fit;

  /// Learning without truth, in `train` and in the background.
  struct Learning {
    /// A person at rest for longer is not learned from.
    float longest_pause_s = 5;
    /// After a longer gap in the movement, the smoother starts afresh.
    float longest_break_s = 1;
    /// Least gain in log-likelihood per held-out sample. A smaller one is not worth a write to disk.
    float worthwhile_gain = 0.005;
    /// Length of a held-out block: enough for a walker to get clear of the places on either side.
    float block_s = 7;
    /// Least labelled time that `train` accepts.
    double least_guided_s = 5;
    /// Least movement that it accepts without truth.
    double least_unguided_s = 20;
    /// Rounds of expectation-maximisation in `train`, with blocks held out.
    int trial_rounds = 3;
    /// Further rounds on all of the movement.
    int final_rounds = 2;
    /// Size of a background batch: three minutes at 20 nodes. Less covers too little of the floor.
    int batch_samples = 600'000;
    /// The same in intervals, for small networks.
    int batch_intervals = 6000;
    /// Rounds of expectation-maximisation on a batch.
    int background_rounds = 2;
    /// Filter time from a full batch until its model takes effect.
    double allowed_s = 10;
    /// How much later it takes effect if it is not ready.
    double postpone_s = 5;
    /// Pause after the second batch. It doubles after each further one.
    double first_rest_s = 600;
    /// Longest pause.
    double longest_rest_s = 6 * 3600;
    /// The share of earlier self-learning that is kept, so that errors fade and do not add up.
    float remembered_share = 0.8;
  } learning;

  /// Aligning a route with rough times to a walk.
  struct Route {
    /// Time step of the hidden Markov model.
    float step_s = 0.25;
    /// Its step along the route.
    float stride_m = 0.05;
    /// Standard deviation of a given time.
    float timing_error_s = 2;
    /// A given time is never further off than this.
    float max_timing_error_s = 12;
    /// How many times a second the given times count as independent evidence.
    float timing_votes_per_s = 0.5;
    /// The same for the odds of motion.
    float motion_votes_per_s = 3;
    /// Probability for each step of changing to a neighbouring speed.
    float pace_change_chance = 0.06;
    /// The same for any other speed.
    float any_pace_chance = 0.004;
  } route;
};

namespace detail {
extern Tuning tuning_in_force;
}  // namespace detail

/// The values that the filter runs with.
inline constexpr const Tuning& tuning = detail::tuning_in_force;

/// Call it only while no tracker exists.
void set_tuning(const Tuning& values);

/// The defaults, with assignments such as "particles.count=2048" laid over them. Commas or line ends part the
/// assignments, and `#` starts a comment. Throws Error for an unknown name or an impossible value.
Tuning parse_tuning(std::string_view assignments);

/// Every tunable with its meaning, in the form that `parse_tuning` reads.
std::string describe(Tuning values);

}  // namespace rftrack
