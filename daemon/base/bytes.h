#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

namespace rftrack {

static_assert(std::endian::native == std::endian::little, "stored numbers are copied as they lie in memory");

/// The CRC-32 of zlib and Ethernet. Pass an earlier result as `so_far` to continue it.
uint32_t crc32_of(std::string_view bytes, uint32_t so_far = 0);

/// Builds a little-endian binary format. Name each type, as in `put<uint32_t>(count)`.
class ByteWriter {
 public:
  template <typename T>
  void put(std::type_identity_t<T> value) {
    put_array<T>({&value, 1});
  }

  /// The values alone, without their count.
  template <typename T>
  void put_array(std::span<const std::type_identity_t<T>> values) {
    static_assert(std::is_arithmetic_v<T>);
    bytes_.append(reinterpret_cast<const char*>(values.data()), values.size_bytes());
  }

  void put_bytes(std::string_view bytes) { bytes_ += bytes; }

  /// A 32-bit length, then the bytes.
  void put_string(std::string_view text) {
    put<uint32_t>(text.size());
    put_bytes(text);
  }

  const std::string& bytes() const { return bytes_; }
  std::string take() { return std::move(bytes_); }

 private:
  std::string bytes_;
};

/// Reads what ByteWriter wrote. Reading past the end throws Error, before anything is allocated.
class ByteReader {
 public:
  /// `source_name` names the data in errors. `bytes` must outlive the reader.
  explicit ByteReader(std::string_view bytes, std::string source_name = "the data")
      : rest_(bytes), source_name_(std::move(source_name)) {}

  template <typename T>
  T get() {
    static_assert(std::is_arithmetic_v<T> && !std::is_same_v<T, bool>);
    T value;
    std::memcpy(&value, get_bytes(sizeof(T)).data(), sizeof(T));
    return value;
  }

  template <typename T>
  std::vector<T> get_array(size_t count) {
    static_assert(std::is_arithmetic_v<T> && !std::is_same_v<T, bool>);
    if (count > rest_.size() / sizeof(T)) throw_cut_short();
    std::vector<T> values(count);
    if (count > 0) std::memcpy(values.data(), get_bytes(count * sizeof(T)).data(), count * sizeof(T));
    return values;
  }

  std::string_view get_bytes(size_t count) {
    if (count > rest_.size()) throw_cut_short();
    const std::string_view bytes = rest_.substr(0, count);
    rest_.remove_prefix(count);
    return bytes;
  }

  std::string get_string() { return std::string(get_bytes(get<uint32_t>())); }

  size_t remaining() const { return rest_.size(); }

 private:
  [[noreturn]] void throw_cut_short() const;

  std::string_view rest_;
  std::string source_name_;
};

}  // namespace rftrack
