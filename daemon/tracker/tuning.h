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
    /// Who is there is weighed this often, or once a cycle if that takes longer. That is one look.
    float look_s = 0.5;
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
    /// Time constant with which a link's least noise can rise.
    float noise_rise_s = 3600;
    /// The noise is taken to be at most this many times that.
    float most_noise_ratio = 1.3;
    /// Time constant of the offset between a link's two directions.
    float direction_memory_s = 60;
    /// Larger changes and steps are clipped to this.
    float max_change_db = 30;
    /// A step is taken from a sample at least this old, so that a body has had time to move.
    float min_step_age_s = 0.5;
    /// No step is taken from a sample older than this.
    float max_step_age_s = 20;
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
    /// That is slower, in proportion, on a link whose samples are further apart than this.
    float slow_link_s = 0.15;
    /// Time constant of the correlation between a link's successive changes.
    float lasting_memory_s = 0.5;
    /// Up to this correlation, all of the change may be a walker's.
    float walker_correlation = 0.47;
    /// From this one on, none of it is.
    float lasting_correlation = 0.82;
    /// Added to the mean square, so that a quiet link has no correlation.
    float lasting_floor_db2 = 0.05;
    /// The most that one sample adds to it.
    float lasting_limit_db2 = 8;
    /// The share of the square of the model's mean that is added as well.
    float model_error_share = 0.3;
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
    /// The same once they have settled.
    float settled_sway_per_s = 5e-6;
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
    float shadow_db = -2.3;
    /// Excess path over which that shadow falls by a factor of e.
    float shadow_decay_m = 0.08;
    /// The same for the halo, the weak change that reaches beyond the shadow.
    float halo_decay_m = 0.56;
    /// Change in RSS at the halo's centre, on a channel of average power.
    float halo_db = -0.37;
    /// Rise of the halo for each unit of fade level.
    float halo_per_fade_db = 0.16;
    /// Spread that a body adds on the direct path.
    float near_spread_db2 = 1.9;
    /// Spread that it adds by reflection.
    float wide_spread_db2 = 0.67;
    /// Excess path over which that falls by a factor of e.
    float wide_decay_m = 1.13;
    /// Spread that it adds beside either node.
    float node_spread_db2 = 0.4;
    /// Distance over which that falls by a factor of e.
    float node_decay_m = 0.7;
    /// Log-likelihood per sample that model error gives to a place that every link covers.
    float coverage_bias = 0.125;
    /// The same for a place beside a node.
    float node_bias = 0.016;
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
    /// A body's reach is d1 d2 / (d1 + d2), from its distances to the ends. The values above hold at this
    /// one.
    float usual_reach_m = 1.4;
    /// Added to the reach, for the size of a body.
    float least_reach_m = 0.5;
    /// A shadow widens with the inverse of the reach to this exponent,
    float width_exponent = 0.5;
    /// deepens with this one,
    float depth_exponent = 0.75;
    /// and the spread grows with this one.
    float echo_exponent = 0.4;
    /// The roughness of a link's channels, plus `least_roughness`, at which the values above hold.
    float usual_roughness = 0.3;
    /// Added to every roughness.
    float least_roughness = 0.08;
    /// The spread grows with the roughness to this exponent,
    float spread_roughness_exponent = 0.5;
    /// and the shadow with its inverse to this one.
    float shadow_roughness_exponent = 0.2;
    /// The shadow falls by a factor of e for the inverse of this in fade level.
    float shadow_per_fade = 1.3;
    /// A place is fully visible if it has this share of the coverage of the best one.
    float visible_share = 0.14;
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
    float wide_spread_db2 = 2.1;
    /// As `model.node_spread_db2`.
    float node_spread_db2 = 0.75;
    /// As `model.coverage_bias`.
    float coverage_bias = 0.09;
    /// As `model.edge_bias`.
    float edge_bias = 0.05;
    /// The same for a place by any wall. Learned maps have it too: they are extrapolated there.
    float wall_bias = 0.026;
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
    float outdoors_memory_s = 0.3;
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
    float untrained_cycles_per_s = 2.6;
    /// The same with a self-learned model.
    float self_learned_cycles_per_s = 8;
    /// The same with a guided model.
    float guided_cycles_per_s = 12;
    /// The share of the untrained model's bias that a self-learned model still has.
    float self_learned_bias_share = 0.35;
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
    /// Lasting changes are discounted from this probability of motion on.
    float lasting_from_moving = 0.5;
    /// Training time near a place at which learned maps get half of their extra trust there.
    float half_trusted_s = 0.05;
  } position;

  /// The particle filter and its motion model.
  struct Particles {
    /// Particles for each person, rounded up to a multiple of 16.
    int count = 1024;
    /// Chooses their random numbers.
    int seed = 1;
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
  } motion;

  /// Where a person rests.
  struct Seat {
    // Sitting down.
    /// A person who has stayed in one place this long is seated.
    float after_s = 6;
    /// Nobody is seated while the probability that they walk has lately been above this.
    float most_walking = 0.1;
    /// Someone who has walked for fewer looks is seated as soon as they are still.
    int least_walk_looks = 6;
    /// A track does not jump while the probability that its person walks has been below this.
    float holding_walking = 0.35;
    /// Variance of the first place of someone who is found at rest.
    float unknown_arrival_var_m2 = 1;

    // The effect of a seated person.
    /// Factor on the depth of a seated person's shadow, beyond their own strength.
    float mean_ratio = 1.3;
    /// The least factor on a seated person's shadow that their own strength gives.
    float least_strength = 1.3;
    /// Factor on their spread, in the search for someone at rest.
    float spread_ratio = 0.5;
    /// Spread that is added to every link there, since the baseline's errors repeat too.
    float floor_db2 = 0.5;
    /// A sitter's steps count as no larger than this factor on the model's spread.
    float most_step_spread = 0.4;
    /// Time constant of the signature that tells whether they are still there.
    float signature_memory_s = 15;
    /// Others start to rely on a signature after so many looks at rest, and fully after twice that.
    int known_looks = 8;
    /// A signature is not relied on while its person is this likely to be hidden.
    float doubted_probability = 0.3;
    /// Below this match the person has shifted or left.
    float steady_match = 0.85;
    /// The share of a look that is new, for each unit of match below that.
    float changed_novelty = 2;
    /// Furniture seldom casts a steady shadow this deep, so the want of breathing does not count against one.
    float plain_shadow_db = 2.2;
    /// Below this depth it counts in full.
    float faint_shadow_db = 1;

    // A hidden person.
    /// A track stops where its person was last seen once they are this likely to be hidden.
    float hidden_probability = 0.9;
    /// Variance of that place.
    float hidden_var_m2 = 0.3;
    /// A hidden person is placed this far from whoever hides them.
    float beside_m = 0.3;

    // Places of rest.
    /// A stay of this length is remembered as a place of rest.
    float long_stay_s = 120;
    /// Variance of where people really rest, about such a place.
    float place_var_m2 = 0.04;
    /// Variance of the estimate of one stay.
    float stay_var_m2 = 0.12;
    /// Density of the stays that are at no known place, beside those at one.
    float new_place_per_m2 = 0.1;
    /// A place follows the mean of no more stays than this, so that it can move.
    float most_stays = 20;
  } seat;

  /// Where a seated person is: position/seat.h.
  struct Rest {
    /// How far from where they were seen to stop they are looked for.
    float reach_m = 4;
    /// Factor on the track's variance there.
    float arrival_var_ratio = 4;
    /// That place is a running mean over this many looks of walking.
    float arrival_memory_looks = 1.5;
    /// A look of moving on the spot counts as this share of one of walking.
    float stirring_travel = 0.5;
    /// Time constant with which walking makes earlier steps and offsets stale.
    float step_memory_looks = 0.6;
    /// The share of the offsets that a still look replaces.
    float offset_renewal = 0.1;
    /// Offsets are taken from this many still looks after each movement.
    int fresh_looks = 16;
    /// Larger steps are clipped.
    float max_step_db = 10;
    /// The share of a link's steps that are independent evidence.
    float independent_steps = 0.135;
    /// They never count as more than this many.
    float most_steps = 5;
    /// Factor on the model's spread for steps.
    float step_spread = 1.4;
    /// Spread of the steps where nothing moves, beyond the noise.
    float step_floor_db2 = 0.056;
    /// Factor on the steps that other people add.
    float others_steps = 2;
    /// The most degrees of freedom of their Student-t.
    float step_degrees = 20;
    /// The share of the links whose steps are independent evidence.
    float step_tempering = 0.27;
    /// What each further channel adds to a link's one independent offset.
    float independent_channels = 0.12;
    /// Factor on the model's spread for offsets.
    float offset_spread = 0.56;
    /// Spread of the offsets where nobody is, since the baseline's errors repeat too.
    float offset_floor_db2 = 0.65;
    /// The share of the links whose offsets are independent evidence.
    float offset_tempering = 0.22;
    /// Height of someone who sits.
    float sitting_height_m = 1.25;
    /// And of someone in bed.
    float lying_height_m = 0.8;
    /// Height over which a shadow fades above a body.
    float shadow_edge_m = 0.25;
    /// Variance that the model's error adds to the place.
    float error_var_m2 = 0.02;
  } rest;

  /// What is measured at a place in each look.
  struct Look {
    /// Variance that draughts and neighbours add to even the quietest link.
    float ambient_db2 = 0.05;
    /// Links that a body would spread less than this are left out.
    float least_spread_db2 = 0.03;
    /// A link that a body spreads this much has half weight in the match of a signature.
    float near_spread_db2 = 0.3;
    /// One sample adds no more than this to the shadow.
    float max_shadow_db = 10;
    /// The share of a sample that is independent evidence.
    float independent_share = 0.6;
    /// With far fewer samples than this in a look, all are independent.
    float many_samples = 100;
  } look;

  /// What a look shows in each mode. A deviation is that of the logarithm of a size.
  struct Sizes {
    /// Added to a size before its logarithm is taken.
    float floor = 0.02;
    /// The share of looks that could show anything.
    float outlier_share = 0.02;
    /// The share of a look's offsets and shadow that the look before did not have too.
    float offset_weight = 0.6;

    // People.
    /// Median size of an adult's offsets.
    float adult_offset = 1.5;
    /// The same for people of all ages.
    float person_offset = 1.3;
    /// Their deviation below the median.
    float person_deviation = 0.65;
    /// And above it, since many sites are livelier than the model.
    float larger_deviation = 1.2;
    /// Beside a walker a person seems smaller by this factor, since the walker explains part of their effect.
    float company_share = 0.5;
    /// Median size of the offsets of someone who is still. They may sit or lie.
    float resting_offset = 1.1;
    /// Their deviation below the median.
    float resting_deviation = 0.9;
    /// Median size of a walker's steps.
    float walking_motion = 0.6;
    /// Their deviation below the median.
    float walking_deviation = 0.9;
    /// Median size of the steps of someone who moves on the spot.
    float stirring_motion = 0.12;
    /// Their deviation.
    float stirring_deviation = 1.1;
    /// Mean shadow of a person.
    float person_shadow_db = 3;
    /// Its standard deviation.
    float person_shadow_deviation_db = 1.7;

    // Everything else.
    /// Deviation of the size of steps where nothing moves.
    float quiet_deviation = 0.5;
    /// Median size of the offsets of a cat or a robot.
    float small_offset = 0.08;
    /// The same for a dog.
    float dog_offset = 0.35;
    /// The same for a walker's reflections, which their own filter leaves unexplained.
    float reflection_offset = 0.15;
    /// That holds at this distance from them, and falls with distance.
    float reflection_reach_m = 2.7;
    /// Nearer to them it grows by at most this factor.
    float near_reflection_ratio = 1.5;
    /// The deviation of these three sizes.
    float small_deviation = 0.9;
    /// The deviation above the median of the steps that another walker causes.
    float reflection_deviation = 1.5;
    /// Median size of the offsets of moved furniture.
    float furniture_offset = 0.4;
    /// Their deviation below the median.
    float furniture_deviation = 1.3;
    /// And above it, since furniture may stand right by a node.
    float larger_furniture_deviation = 1.7;
    /// Mean shadow of moved furniture.
    float furniture_shadow_db = 0.4;
    /// Standard deviation of the shadow of anything but a person.
    float shadow_deviation_db = 1;
    /// How likely a track that has lost its person is to rest on moved furniture, beside on nothing.
    float hidden_by_furniture = 0.3;
    /// The grid's odds of a place outdoors that speak for neither side of the wall.
    float outdoor_odds = 2;

    // The match of a signature.
    /// From this match of a signature on, the person is surely at their seat.
    float seated_match = 0.8;
    /// Up to this one, they have surely left it.
    float away_match = 0.45;
    /// Standard deviation of the match beyond either limit.
    float match_deviation = 0.15;
    /// The least likelihood of any match for a still person, who may have shifted in their seat.
    float shifted_match = 0.2;
    /// From this match on, a walker nearby is someone else.
    float intact_match = 0.95;
  } sizes;

  /// Rates between the modes of a track. docs/tracking.md has the table.
  struct Modes {
    /// At which whatever moves comes to rest.
    float stop_per_s = 0.3;
    /// How much less often people come to rest at an exit.
    float exit_unrest = 0.9;
    /// At which someone who stirs walks off.
    float set_off_per_s = 0.2;
    /// At which someone who is still stirs.
    float stir_per_s = 0.02;
    /// Each such time without a move counts against a person by a factor of e.
    float longest_stillness_s = 3600;
    /// At which a track loses a walker.
    float lose_per_s = 0.02;
    /// The same for someone who is still.
    float vanish_per_s = 1e-6;
    /// What is added to that while another person walks.
    float masked_per_s = 1e-3;
    /// At which a hidden person shows again.
    float find_per_s = 0.3;
    /// How likely a hidden person is to show again at rest, beside walking.
    float shows_at_rest_share = 0.3;
    /// At which a walker at an exit leaves.
    float leave_at_exit_per_s = 0.1;
    /// The same anywhere else.
    float leave_anywhere_per_s = 1e-5;
    /// The same for someone who was seen to come in by an exit.
    float leave_unseen_per_s = 1e-9;
    /// At which something small starts to move.
    float small_per_s = 0.003;
    /// The same while another person moves.
    float reflection_per_s = 0.3;
    /// At which a lasting change appears.
    float furniture_per_s = 0.01;
    /// At which someone passes outdoors.
    float outdoors_per_s = 0.003;
    /// At which such a change or passer-by is gone again.
    float fade_per_s = 0.05;
  } modes;

  /// How people come, go, meet and part.
  struct People {
    /// A track starts when a person is this likely to be at the candidate's place.
    float start_probability = 0.8;
    /// It ends when they are only this likely to be at home.
    float end_probability = 0.5;

    // Coming and going.
    /// Rate at which someone comes in at an exit.
    float come_in_per_s = 0.003;
    /// The same for someone who is just outside it.
    float step_in_per_s = 0.05;
    /// Rate at which someone turns up anywhere else.
    float appear_per_s = 1e-6;
    /// The same while another person walks.
    float appear_in_company_per_s = 5e-5;
    /// The same for a further person where the site lists no exits.
    float appear_without_exits_per_s = 5e-4;
    /// Someone who turns up indoors beside others must have cast this shadow lately.
    float least_shadow_db = 1;
    /// How much of an exit every place is, where the site lists none.
    float exit_without_exits = 0.3;
    /// Standard deviation of the distance from an exit at which people come and go.
    float near_exit_m = 0.7;
    /// The share of that nearness that holds in another room than the exit's.
    float through_wall_share = 0.4;
    /// Time constant with which a track forgets that it was at an exit.
    float exit_memory_s = 3;
    /// The same for where the candidate's person came from.
    float origin_memory_s = 3;
    /// Rate at which someone who came in beside another turns up. It goes with the square of that
    /// probability.
    float unnoticed_per_s = 0.03;
    /// Time constant with which that probability fades.
    float unnoticed_memory_s = 60;
    /// Above this probability, tracks behave as they do in company.
    float likely_unnoticed = 0.15;
    /// Rate at which someone who is known only by signs of life gets up.
    float sleeper_rises_per_s = 0.005;

    // The candidate.
    /// Factor on the spread in the search for a further person, since those tracked absorb much of it.
    float newcomer_spread = 0.3;
    /// The probability that the candidate leaves a person for another place.
    float candidate_drop_per_look = 0.025;
    /// What is added to that rate, for each look, where the links see nothing.
    float blind_drop_per_look = 1.5;

    // After a start or an outage.
    /// People at rest are looked for this long.
    float unseen_s = 2.5;
    /// And for this many cycles.
    float unseen_cycles = 14;
    /// The probability of finding one in each look.
    float unseen_per_look = 0.1;
    /// After a restart, only this near to where someone was last seen.
    float near_last_seen_m = 2;
    /// Moved furniture is this likely then, beside a person.
    float unseen_furniture_share = 0.2;
    /// How likely a further unseen person is to be walking, beside at rest.
    float unseen_walker_share = 0.1;
    /// The probability that someone is at rest whom those looks cannot show.
    float unseen_probability = 0.1;
    /// The probability that someone left during an outage is its length over this, up to a half.
    float usual_stay_s = 120;

    // What is new evidence.
    /// A look from this far off is new evidence in full.
    float new_place_m = 0.4;
    /// The share of a look that is new when something moves on the spot.
    float novelty_of_motion = 0.5;
    /// Factor on the new share at each look where nothing moves.
    float novelty_kept = 0.7;
    /// Time constant, in time spent walking, of the size of this site's walkers.
    float size_memory_s = 30;

    // A track that has lost its person.
    /// The probability that a track which jumps near an exit has lost its person.
    float lost_at_jump = 0.9;
    /// The same away from the exits.
    float lost_at_jump_indoors = 0.3;
    /// A walker who is lost indoors is reported for this long.
    float lost_s = 3;
    /// The same where the site lists its exits.
    float lost_with_exits_s = 120;
    /// The same for someone who was seen to come in by one.
    float lost_after_entry_s = 600;
    /// Standard deviation of the distance at which a hidden person shows again.
    float parting_m = 1.5;
    /// How likely they are to turn up far away, beside nearby.
    float found_anywhere_share = 0.01;
    /// And at rest, beside in motion.
    float found_at_rest_share = 0.1;
    /// The share of those who stir at a seat and then walk off without their track.
    float slips_away_share = 0.3;
    /// A track that is sure of its person gives way only if they are this likely to have done that.
    float least_slipped = 0.01;
    /// A track whose shadow is this faint gives way to a stranger who turns up indoors, wherever that is.
    float strayed_faintness = 0.7;
    /// So does one whose person was lately this likely to have walked off without it.
    float strayed_slip = 0.25;
    /// Time constant of that memory.
    float slip_memory_s = 30;
    /// A track that moves at this speed is following someone, whatever the stranger's arrival suggested.
    float following_m_s = 0.5;
    /// Within this time of a track giving way to a stranger, the next stranger is a further person.
    float stray_again_s = 20;

    // People close together.
    /// The links cannot tell apart two bodies that are closer than this.
    float apart_m = 0.9;
    /// A track that joins an older one within this time of its start is taken for the same person.
    float new_track_s = 3;
    /// A person can stay hidden for good within this distance of another.
    float beside_m = 2;
    /// The same where the site lists no exits.
    float beside_without_exits_m = 1.2;
    /// The steps at a seat are put down to a walker within this distance.
    float passing_m = 3.5;
  } people;

  /// Breathing, as a sign of life.
  struct Breathing {
    // The spectrum.
    /// The length of a window. Breathing keeps its rate for about this long.
    float window_s = 30;
    /// Time constant of the mean that is taken off each link.
    float mean_memory_s = 3;
    /// Larger swings about it are clipped.
    float max_swing_db = 3;
    /// A channel that is sampled less often than this cannot show breathing.
    float longest_sample_gap_s = 1.6;
    /// Median variance that breathing gives a link, as a share of the untrained spread.
    float usual_size = 0.003;
    /// Variance of a score where nothing breathes.
    float score_var = 1.5;
    /// The most that one window can speak for one rate.
    float max_log_ratio = 6;
    /// The probability that the rate is in the next bin in the next window.
    float rate_change_share = 0.4;
    /// The probability that rate and size are new in the next window.
    float new_posture_share = 0.02;

    // Whose rhythm it is.
    /// Mean rate of a person at rest.
    float human_per_min = 14.5;
    /// The same for a dog.
    float dog_per_min = 20;
    /// The same for a cat.
    float cat_per_min = 26;
    /// Standard deviation of each, as a share of it.
    float rate_spread_share = 0.17;
    /// With `tracker.pets`, the odds that a sleeper whom nobody saw come is the dog.
    float dog_odds = 3;
    /// The odds that a sleeper whom nobody saw come is a cat.
    float cat_odds = 0.2;
    /// The odds that a rhythm which nobody saw come is a machine's, such as a fan that swivels.
    float machine_odds = 1;
    /// The score from which a line at a half or a third of a rate is taken for a machine's.
    float least_fundamental = 2;
    /// How much of the line's excess over that is taken off the rate's score.
    float harmonic_ratio = 4;
    /// The score of a machine's other harmonics, beside that of its strongest.
    float harmonic_share = 0.7;
    /// It is expected to be no more than this.
    float harmonic_score = 1.5;
    /// Factor on the weight of earlier windows in that comparison, at each new one.
    float windows_kept = 0.9;

    // The search for a sleeper whom nobody saw come.
    /// Limit of the odds of an unseen sleeper. The search ends at the inverse.
    float max_odds = 1000;
    /// Time constant with which those odds fall while nobody is found.
    float search_s = 300;
    /// Weight of a window in the running mean that places a sleeper.
    float score_share = 0.3;
    /// Reported variance of that place.
    float var_m2 = 2;
    /// A sudden offset of this size, with nobody known at home, may be a fidget.
    float fidget_offset = 0.2;
    /// One fidget lasts no longer than this.
    float fidget_gap_s = 4;
    /// How much likelier it is where someone rests.
    float fidget_ratio = 30;
    /// The same for the first one, which could be anywhere.
    float first_fidget_ratio = 2;
    /// Standard deviation of a fidget's place.
    float fidget_reach_m = 1.2;
    /// Time constant with which the odds of a restless sitter fall between fidgets.
    float fidget_every_s = 60;
    /// For this long after a start or a visit, offsets are put down to doors and furniture.
    float calm_s = 15;
  } breathing;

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
    int final_rounds = 4;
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
    /// `train` warns if its walks covered less of the floor than this, or less than half as much of a zone.
    float thin_share = 0.4;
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
