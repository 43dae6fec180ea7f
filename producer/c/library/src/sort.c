// Both are inlined, so each call has its own element size and calls its comparison directly.
#include <pcc/core.h>

// A merge sort, so equal elements keep their order as they do with glibc.
inline void qsort(void *base, size_t count, size_t size, int (*compare)(const void *, const void *)) {
    void *merged = __core_alloc(count * size);
    for (size_t run = 1; run < count; run *= 2) {
        for (size_t at = 0; at < count;) {
            size_t left = at, middle = at + run, right = middle, end = middle + run;
            if (end > count) end = count;
            for (; at < end; at++) {
                int is_left = right >= end
                    || (left < middle && compare(__core_index(base, left, size), __core_index(base, right, size)) <= 0);
                __core_copy(__core_index(merged, at, size), __core_index(base, is_left ? left++ : right++, size), size);
            }
        }
        __core_copy(base, merged, count * size);
    }
    __core_free(merged);
}

inline void *bsearch(const void *key, const void *base, size_t count, size_t size,
                     int (*compare)(const void *, const void *)) {
    void *found = 0;
    for (size_t low = 0, high = count; low < high && !found;) {
        size_t middle = (low + high) / 2;
        void *element = __core_index(base, middle, size);
        int order = compare(key, element);
        if (order < 0) high = middle;
        else if (order > 0) low = middle + 1;
        else found = element;
    }
    return found;
}
