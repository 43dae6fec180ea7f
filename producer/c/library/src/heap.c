// Each of these is inlined, so each call is an allocation site of its own.
#include <pcc/core.h>

inline void *malloc(size_t size) { return __core_alloc(size); }
inline void *aligned_alloc(size_t alignment, size_t size) { return __core_alloc(size); }
inline void free(void *block) { __core_free(block); }

inline void *calloc(size_t count, size_t size) {
    // No block has 2^31 bytes. All ones abort the run, where a product that wrapped might not.
    return __core_alloc(count * size | -(long)((size && count >> 31) || (count && size >> 31)));
}

inline void *realloc(void *block, size_t size) {
    void *moved = 0;
    if (size || !block) moved = __core_alloc(size);
    if (block) {
        size_t kept = __core_size(block);
        if (kept > size) kept = size;
        __core_copy(moved, block, kept);
        __core_free(block);
    }
    return moved;
}
