// Help for hot loops: the processor's best vector instructions, chosen when the module loads, and
// care for its cache.
#pragma once

#include <cstddef>
#include <new>
#include <vector>

// Compiles a function once for each set of instructions. Elsewhere there is one portable form.
#if defined(__x86_64__) && defined(__GLIBC__) && defined(__has_attribute)
#if __has_attribute(target_clones)
#define FRAGVRP_VECTORISED __attribute__((target_clones("avx512f", "avx2", "default")))
#endif
#endif
#ifndef FRAGVRP_VECTORISED
#define FRAGVRP_VECTORISED
#endif

namespace fragvrp {

// A hint that this address will soon be read.
inline void prefetch([[maybe_unused]] const void* address) {
#ifdef __GNUC__
  __builtin_prefetch(address);
#endif
}

// Starts an array on a line of cache. The order of a vectorised sum then never depends on where the
// array happens to lie, so a run repeats exactly.
template <class T>
struct LineAllocator {
  using value_type = T;
  static constexpr std::align_val_t kLine{64};

  LineAllocator() = default;
  template <class U>
  LineAllocator(const LineAllocator<U>&) {}
  T* allocate(size_t count) { return static_cast<T*>(::operator new(count * sizeof(T), kLine)); }
  void deallocate(T* array, size_t) { ::operator delete(array, kLine); }
  bool operator==(const LineAllocator&) const = default;
};

template <class T>
using Aligned = std::vector<T, LineAllocator<T>>;

}  // namespace fragvrp
