#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <memory>
#include <new>

namespace esm::storage {

// Takes large blocks straight from the kernel. Room that a vector has not reached then costs no
// memory, and what is freed after a storm goes back at once, which with malloc it does not.
template <typename T>
struct PageAllocator {
  using value_type = T;

  static constexpr size_t kLargeBytes = 8192;

  PageAllocator() = default;
  template <typename Other>
  explicit(false) PageAllocator(const PageAllocator<Other>&) {}

  T* allocate(size_t count) {
    const size_t bytes = count * sizeof(T);
    if (bytes < kLargeBytes) return std::allocator<T>().allocate(count);
    void* block = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (block == MAP_FAILED) throw std::bad_alloc();
    // A huge page would fill the unused room.
    madvise(block, bytes, MADV_NOHUGEPAGE);
    return static_cast<T*>(block);
  }

  void deallocate(T* block, size_t count) {
    const size_t bytes = count * sizeof(T);
    if (bytes < kLargeBytes) {
      std::allocator<T>().deallocate(block, count);
    } else {
      munmap(block, bytes);
    }
  }

  bool operator==(const PageAllocator&) const = default;
};

}  // namespace esm::storage
