#pragma once

// For __GLIBC__.
#include <cstdint>

/// Compiles a function, and all that it calls, a second time for processors with AVX2. The choice
/// is made as the program loads, which is before the sanitizers are ready.
#if defined(__x86_64__) && defined(__GLIBC__) && defined(__OPTIMIZE__) && !defined(__clang__) &&   \
    !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
#define MIDROW_WIDE __attribute__((target_clones("avx2", "default"), flatten))
#else
#define MIDROW_WIDE
#endif
