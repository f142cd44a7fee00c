#pragma once

#include <cstddef>
#include <new>
#include <vector>

namespace rftrack {

/// Vector loops work on whole blocks of this many floats.
constexpr size_t kBlockFloats = 64;

constexpr size_t whole_blocks(size_t floats) {
  return (floats + kBlockFloats - 1) / kBlockFloats * kBlockFloats;
}

/// Starts on a cache line, so that no vector load straddles two.
template <typename T>
struct CacheLineAllocator {
  using value_type = T;
  static constexpr std::align_val_t kAlignment{64};

  CacheLineAllocator() = default;
  template <typename U>
  explicit CacheLineAllocator(CacheLineAllocator<U> /*other*/) {}

  T* allocate(size_t count) { return static_cast<T*>(::operator new(count * sizeof(T), kAlignment)); }
  void deallocate(T* values, size_t /*count*/) { ::operator delete(values, kAlignment); }
  friend bool operator==(CacheLineAllocator, CacheLineAllocator) { return true; }
};

using FloatRow = std::vector<float, CacheLineAllocator<float>>;

/// A matrix whose rows are padded with zeros to whole blocks.
class FloatRows {
 public:
  FloatRows() = default;
  FloatRows(size_t rows, size_t columns)
      : rows_(rows), stride_(whole_blocks(columns)), values_(rows * stride_) {}

  size_t rows() const { return rows_; }
  size_t stride() const { return stride_; }
  float* operator[](size_t row) { return values_.data() + row * stride_; }
  const float* operator[](size_t row) const { return values_.data() + row * stride_; }

 private:
  size_t rows_ = 0;
  size_t stride_ = 0;
  FloatRow values_;
};

}  // namespace rftrack
