#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "outputs/web/edit/yaml_text.h"
#include "site/site.h"

namespace rftrack::web {

struct ListedNode {
  Node node;
  bool is_placed = true;
};

// The entries of the site file's lists, as YAML. `to_yaml` writes a new one, without the keys that have their
// default. `edit_item` changes one that is in the file, and only the values that differ.

std::string to_yaml(const ListedNode& listed);
std::string to_yaml(const Zone& zone);
std::string to_yaml(const Exit& exit);
std::string to_yaml(const Door& door);
std::string to_yaml(const Floor& floor);

void edit_item(YamlText& yaml, const YamlValue& value, const ListedNode& before, const ListedNode& after);
void edit_item(YamlText& yaml, const YamlValue& value, const Zone& before, const Zone& after);
void edit_item(YamlText& yaml, const YamlValue& value, const Exit& before, const Exit& after);
void edit_item(YamlText& yaml, const YamlValue& value, const Door& before, const Door& after);
void edit_item(YamlText& yaml, const YamlValue& value, const Floor& before, const Floor& after);

/// A user's text as a YAML value.
std::string in_quotes(std::string_view text);

/// Sets a key in a top-level section, which it adds if need be, and commits. Empty `value` erases the key.
void set_key(YamlText& yaml, const std::string& section, const std::string& key, const std::string& value);

/// Has `edit` change a site file's YAML, and returns the file with its own line ends and byte-order mark.
std::string edit_site_text(const std::string& site_text, const std::function<void(YamlText&)>& edit);

[[noreturn]] void throw_not_editable();

/// The value of a key that must be there.
const YamlValue& child(const YamlValue& map, std::string_view key);

}  // namespace rftrack::web
