// The site file, and the page's edits of whatever text turns out to be one.
#include "base/error.h"
#include "base/files.h"
#include "base/text.h"
#include "fuzz/fuzz.h"
#include "outputs/web/edit/layout.h"
#include "site/site_file.h"

namespace rftrack::fuzz {

std::vector<std::string> seeds() {
  const std::string nodes = "nodes:\n  - {id: 1, x: 0, y: 0}  # door\n  - id: 2\n    x: 3\n    y: 4\n";
  return {read_file("config/site.yaml", kMaxSiteFileBytes),
          "Title\r\nNodes:\r\n\t- {id: 1; x: 0; y: 0}\r\n\t- {id: 2\tx: 1\ty: 1}\r\n",
          nodes + "zones:\n- {name: 'a', polygon: &p [[0, 0], [1, 0], [1, 1]], exclude: no}\nexits: [*p]\n",
          nodes + "mqtt: {password: \"a\\tb\", tls: on}\nweb: {listen: '[::1]:80', hosts: [a]}\n",
          nodes + "network: {channels: [11, 26]}\nmethods: {gp: {cell_m: 1}}\noccupancy: {dwell_s: 1}\n"};
}

void test_input(std::string_view input) {
  Site site;
  try {
    site = parse_site(input, "site.yaml");
  } catch (const Error& error) {
    require(std::string_view(error.what()).starts_with("site.yaml"), "an error names the file");
    return;
  }
  const std::vector<Node> listed = site.listed_nodes();
  require(listed.empty() ? site.web.has_value() : listed.size() >= 2 && listed.back().id <= kMaxNodes,
          "nodes are within the limits");
  require(is_utf8(site.name), "a name is UTF-8");

  if (listed.empty()) return;
  web::NodeEdit moved{listed[0]};
  moved.node.position_m.x += 0.25;
  const web::AreaEdit added{.zone = {"new: #1", {{0, 0}, {1, 0}, {1, 1}}}};
  std::string edited;
  try {
    edited = web::apply_layout_edit(std::string(input), {.nodes = {moved}, .zones = {{added}}});
  } catch (const Error&) {
    return;
  }
  const Site after = parse_site(edited, "edited.yaml");
  require(after.zones.size() == 1 && after.zones[0] == added.zone, "an edit reads back");
  require(after.mqtt == site.mqtt && after.network == site.network, "an edit changes nothing else");
}

}  // namespace rftrack::fuzz
