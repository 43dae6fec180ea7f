// Each of these is inlined, so each call is an allocation site of its own.
#include <errno.h>
#include <pcc/core.h>

#define LARGEST_BLOCK ((1UL << 31) - (1 << 16))

static inline void *refused(void) {
    if (__core_needs("errno perror")) errno = ENOMEM;
    return 0;
}

// It is too large for a block if the true product is.
static inline size_t product(size_t count, size_t size) {
    return count * size | -(long)((size && count >> 31) || (count && size >> 31));
}

inline void *malloc(size_t size) { return size <= LARGEST_BLOCK ? __core_alloc(size) : refused(); }
inline void *calloc(size_t count, size_t size) { return malloc(product(count, size)); }
inline void free(void *block) { __core_free(block); }

// The number of a block's address is a multiple of 4096.
static inline int is_offered(size_t alignment) { return alignment <= 4096; }
inline void *aligned_alloc(size_t alignment, size_t size) { return is_offered(alignment) ? malloc(size) : refused(); }
inline void *memalign(size_t alignment, size_t size) { return aligned_alloc(alignment, size); }

inline int posix_memalign(void **block, size_t alignment, size_t size) {
    if (alignment < sizeof(void *) || alignment & (alignment - 1)) return EINVAL;
    if (size > LARGEST_BLOCK || !is_offered(alignment)) return ENOMEM;
    *block = __core_alloc(size);
    return 0;
}

inline void *realloc(void *block, size_t size) {
    if (size > LARGEST_BLOCK) return refused();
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

inline void *reallocarray(void *block, size_t count, size_t size) { return realloc(block, product(count, size)); }
