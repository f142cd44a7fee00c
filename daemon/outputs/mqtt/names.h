#pragma once

#include <string>
#include <string_view>

namespace rftrack {

/// A user's name as one level of a topic: percent-encoding with '-' for '%', since discovery allows only
/// letters, digits, '_' and '-'. Different names give different results, and none can add a level or a
/// wildcard.
std::string topic_level(std::string_view name);

/// UTF-8 text as part of a Home Assistant entity id: its words in lower case, joined by '_'. Latin letters
/// lose their accents, as they do in Home Assistant's own ids. Other letters become 'u' and their code in
/// hex.
std::string entity_slug(std::string_view text);

}  // namespace rftrack
