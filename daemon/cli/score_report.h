#pragma once

#include <nlohmann/json_fwd.hpp>

#include <optional>
#include <string>

#include "analysis/scoring.h"
#include "cli/command.h"

namespace rftrack {

// What `eval` and `compare` share.

void declare_score_options(Command& command, ScoreOptions& options);

/// Throws UsageError if the options leave no time to score.
void check_score_options(const ScoreOptions& options);

/// Drops the rows outside the scored time, for a picture.
void keep_scored_time(Track& track, const ScoreOptions& options);

/// Every figure; those that are absent are null.
nlohmann::ordered_json score_json(const Score& score);

/// "0.123 m" and "98.7%", or "-" for a figure that is absent.
std::string metres_text(std::optional<double> metres);
std::string percent_text(std::optional<double> share);

}  // namespace rftrack
