#include "estimate/model_file.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
#include <numeric>

#include "base/files.h"
#include "estimate/packed_words.h"

namespace rftrack {
namespace {

// Every version keeps the magic, the version after it and the closing checksum. That is how an old
// release tells a newer file from a damaged one.
constexpr std::string_view kMagic = "RFTMODEL";
constexpr uint32_t kVersion = 2;
constexpr size_t kHeaderBytes = kMagic.size() + 4;
constexpr size_t kTrailerBytes = 8;  // The number of words, and the checksum.

constexpr size_t kMaxWords = 1 << 27;
constexpr size_t kMaxFileBytes = 4 * kMaxWords + (1 << 20);
constexpr size_t kMaxKindLength = 64;
constexpr size_t kMaxLinks = (kMaxChannels + 1) * kMaxNodes * kMaxNodes;

uint32_t word_at(std::string_view bytes, size_t offset) {
  return ByteReader(bytes.substr(offset)).get<uint32_t>();
}

bool all_finite(const std::vector<float>& values) {
  bool finite = true;
  for (const float value : values) finite &= std::isfinite(value);
  return finite;
}

/// What keeps the model out of a file, or nothing.
std::string_view find_fault(const StoredModel& model) {
  const auto is_name = [](char letter) { return letter > ' ' && letter <= '~'; };
  if (model.kind.empty() || model.kind.size() > kMaxKindLength || !std::ranges::all_of(model.kind, is_name) ||
      model.kind_version < 1) {
    return "it has no valid kind";
  }
  if (model.nodes.size() > kMaxNodes || model.links.size() > kMaxLinks)
    return "it has too many nodes or links";
  bool finite = all_finite(model.shared);
  for (const Node& node : model.nodes)
    finite &= std::isfinite(node.position_m.x) && std::isfinite(node.position_m.y);
  for (const StoredLink& link : model.links) finite &= all_finite(link.values);
  return finite ? "" : "it holds a number that is not finite";
}

void put_double(WordPacker& words, double value) {
  const auto bits = std::bit_cast<uint64_t>(value);
  words.put(static_cast<uint32_t>(bits));
  words.put(static_cast<uint32_t>(bits >> 32));
}

double take_double(WordUnpacker& words) {
  const uint64_t low = words.take();
  return std::bit_cast<double>(uint64_t{words.take()} << 32 | low);
}

size_t take_count(WordUnpacker& words, size_t limit) {
  const size_t count = words.take();
  if (count > std::min(limit, words.words_left())) throw DamagedModelError("a count in it is too large");
  return count;
}

void put_floats(WordPacker& words, const std::vector<float>& values) {
  words.put(values.size());
  for (const float value : values) words.put(std::bit_cast<uint32_t>(value));
}

std::vector<float> take_floats(WordUnpacker& words) {
  std::vector<float> values(take_count(words, kMaxWords));
  for (size_t done = 0; done < values.size();) {
    const auto run = words.take_up_to(values.size() - done);
    std::memcpy(&values[done], run.data(), run.size_bytes());
    done += run.size();
  }
  return values;
}

/// Four to a word, each as its difference from the one before, which is small in a smooth map.
void put_cells(WordPacker& words, const std::vector<int8_t>& cells) {
  words.put(cells.size());
  for (size_t first = 0; first < cells.size(); first += 4) {
    uint32_t word = 0;
    for (size_t cell = first; cell < std::min(first + 4, cells.size()); ++cell) {
      const auto step = static_cast<uint8_t>(cells[cell] - (cell > 0 ? cells[cell - 1] : 0));
      word |= uint32_t{step} << 8 * (cell - first);
    }
    words.put(word);
  }
}

std::vector<int8_t> take_cells(WordUnpacker& words) {
  const size_t count = words.take();
  if (count > 4 * words.words_left()) throw DamagedModelError("a count in it is too large");
  std::vector<int8_t> cells(count);
  for (size_t done = 0; done < count;) {
    const auto run = words.take_up_to((count - done + 3) / 4);
    std::memcpy(&cells[done], run.data(), std::min(run.size_bytes(), count - done));
    done += run.size_bytes();
  }
  std::partial_sum(cells.begin(), cells.end(), cells.begin());
  return cells;
}

/// Version 2 adds each node's floor and height. Version 1 is written while it is enough.
uint32_t version_for(const StoredModel& model) {
  return std::ranges::any_of(model.nodes, [](const Node& node) { return node.floor != 0 || node.height_m; })
             ? 2
             : 1;
}

void put_model(WordPacker& words, const StoredModel& model) {
  words.put(model.kind.size());
  for (const char letter : model.kind) words.put(static_cast<uint8_t>(letter));
  words.put(model.kind_version);
  words.put(model.nodes.size());
  for (const Node& node : model.nodes) {
    words.put(node.id);
    put_double(words, node.position_m.x);
    put_double(words, node.position_m.y);
    if (version_for(model) == 1) continue;
    words.put(node.floor);
    put_double(words, node.height_m.value_or(-1));
  }
  put_floats(words, model.shared);
  words.put(model.links.size());
  for (const StoredLink& link : model.links) {
    for (const int field : {link.id_a, link.id_b, link.channel}) words.put(field);
    put_floats(words, link.values);
    put_cells(words, link.cells);
  }
}

StoredModel take_model(WordUnpacker& words, uint32_t version) {
  StoredModel model;
  model.kind.resize(take_count(words, kMaxKindLength));
  for (char& letter : model.kind) letter = static_cast<char>(words.take());
  model.kind_version = static_cast<int>(words.take());
  model.nodes.resize(take_count(words, kMaxNodes));
  for (Node& node : model.nodes) {
    node.id = static_cast<int>(words.take());
    node.position_m.x = take_double(words);
    node.position_m.y = take_double(words);
    if (version == 1) continue;
    node.floor = static_cast<int>(words.take());
    if (const double height_m = take_double(words); height_m >= 0) node.height_m = height_m;
  }
  model.shared = take_floats(words);
  model.links.resize(take_count(words, kMaxLinks));
  for (StoredLink& link : model.links) {
    for (int* field : {&link.id_a, &link.id_b, &link.channel}) *field = static_cast<int>(words.take());
    link.values = take_floats(words);
    link.cells = take_cells(words);
  }
  return model;
}

StoredModel decode_contents(std::string_view bytes, std::string_view source) {
  if (bytes.size() < kHeaderBytes + kTrailerBytes) throw DamagedModelError("it is cut short");
  if (crc32_of(bytes.substr(0, bytes.size() - 4)) != word_at(bytes, bytes.size() - 4)) {
    throw DamagedModelError("its checksum is wrong, so it was cut short or altered");
  }
  const uint32_t version = word_at(bytes, kMagic.size());
  if (version > kVersion) {
    throw NewerModelError(
        "{} was made by a newer release (format {}; this one reads up to {}); upgrade rftrack", source,
        version, kVersion);
  }
  const size_t word_count = word_at(bytes, bytes.size() - kTrailerBytes);
  if (version == 0 || word_count > kMaxWords) throw DamagedModelError("its version or size is impossible");

  WordUnpacker words(bytes.substr(kHeaderBytes, bytes.size() - kHeaderBytes - kTrailerBytes), word_count);
  StoredModel model = take_model(words, version);
  if (!words.at_end()) throw DamagedModelError("more follows its last link");
  if (const auto fault = find_fault(model); !fault.empty()) throw DamagedModelError("{}", fault);
  return model;
}

}  // namespace

std::string encode_model(const StoredModel& model) {
  if (const auto fault = find_fault(model); !fault.empty())
    throw Error("the model cannot be saved: {}", fault);
  ByteWriter bytes;
  bytes.put_bytes(kMagic);
  bytes.put<uint32_t>(version_for(model));
  WordPacker words(bytes);
  put_model(words, model);
  const size_t word_count = words.finish();
  if (word_count > kMaxWords) {
    throw Error("the model cannot be saved: it is larger than the limit of {} MiB", 4 * kMaxWords >> 20);
  }
  bytes.put<uint32_t>(word_count);
  bytes.put<uint32_t>(crc32_of(bytes.bytes()));
  return bytes.take();
}

StoredModel decode_model(std::string_view bytes, std::string_view source) {
  if (!bytes.starts_with(kMagic)) {
    throw DamagedModelError("{} is {}; make a model with `rftrack train`", source,
                            bytes.empty() ? "empty" : "not a model file, or its start is damaged");
  }
  try {
    return decode_contents(bytes, source);
  } catch (const DamagedModelError& cause) {
    throw DamagedModelError("{} is damaged: {}; restore it from a copy, or train again", source,
                            cause.what());
  }
}

StoredModel load_model(const std::string& path) {
  return decode_model(read_file(path, kMaxFileBytes), path);
}

void save_model(const std::string& path, const StoredModel& model) {
  write_atomically(path, encode_model(model));
}

}  // namespace rftrack
