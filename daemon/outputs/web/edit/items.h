#pragma once

#include <string>
#include <string_view>

#include "outputs/web/edit/yaml_text.h"
#include "site/site.h"

namespace rftrack::web {

// The entries of the site file's lists, as YAML. `to_yaml` writes a new one, without the keys that have their
// default. `edit_item` changes one that is in the file, and only the values that differ.

std::string to_yaml(const Node& node);
std::string to_yaml(const Zone& zone);
std::string to_yaml(const Exit& exit);
std::string to_yaml(const Door& door);
std::string to_yaml(const Floor& floor);

void edit_item(YamlText& yaml, const YamlValue& value, const Node& before, const Node& after);
void edit_item(YamlText& yaml, const YamlValue& value, const Zone& before, const Zone& after);
void edit_item(YamlText& yaml, const YamlValue& value, const Exit& before, const Exit& after);
void edit_item(YamlText& yaml, const YamlValue& value, const Door& before, const Door& after);
void edit_item(YamlText& yaml, const YamlValue& value, const Floor& before, const Floor& after);

[[noreturn]] void throw_not_editable();

/// The value of a key that must be there.
const YamlValue& child(const YamlValue& map, std::string_view key);

}  // namespace rftrack::web
