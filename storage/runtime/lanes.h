#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <mutex>

namespace esm::storage {

// A value with its lock held.
template <typename T>
class Locked {
 public:
  Locked(std::mutex& mutex, T& value) : lock_(mutex), value_(value) {}
  T* operator->() const { return &value_; }
  T& operator*() const { return value_; }

 private:
  std::lock_guard<std::mutex> lock_;
  T& value_;
};

// Several values, each with a lock and cache lines of its own, so that threads seldom meet. By
// default there is one for each thread that esmd starts by itself.
template <typename T, size_t kCount = 16>
class Lanes {
 public:
  static constexpr size_t size() { return kCount; }

  Locked<T> At(size_t index) { return {lanes_[index].mutex, lanes_[index].value}; }

  // The same for every call of a thread.
  Locked<T> Mine() {
    static std::atomic<size_t> threads = 0;
    thread_local const size_t index = threads++ % kCount;
    return At(index);
  }

 private:
  struct alignas(64) Lane {
    std::mutex mutex;
    T value;
  };

  std::array<Lane, kCount> lanes_;
};

}  // namespace esm::storage
