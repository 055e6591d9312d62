#include "heap.hpp"

#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstdlib>

namespace midrow::cli {

void prefer_huge_pages() noexcept {
#ifdef __GLIBC__
    constexpr int room = 512 << 20; // Costs nothing until it is touched.
    char* const old_end = static_cast<char*>(sbrk(0));
    // Large blocks come from the heap too, and it does not shrink again. A sanitizer's allocator
    // refuses, and would fill the room at once.
    if (mallopt(M_MMAP_MAX, 0) != 1 || mallopt(M_TRIM_THRESHOLD, -1) != 1) {
        return;
    }
    void* volatile growth = std::malloc(room);
    std::free(growth);
    madvise(old_end, static_cast<char*>(sbrk(0)) - old_end, MADV_HUGEPAGE);
#endif
}

} // namespace midrow::cli
