/* Growable arrays. A zeroed one is empty; growing one may fail, and then leaves it as it was. */
#ifndef BASE_ARRAY_H
#define BASE_ARRAY_H

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define CLAMP(x, low, high) MIN(MAX(x, low), high)

#define ARRAY(type)                                                                                          \
    struct {                                                                                                 \
        type *items; /* NOLINT(bugprone-macro-parentheses) */                                                \
        size_t count, capacity;                                                                              \
    }

/* Returns the storage, moved and with `*capacity` raised to at least `wanted` if memory allows. */
void *array_grow(void *items, size_t *capacity, size_t wanted, size_t item_size);

#define ARRAY_RESERVE(a, wanted)                                                                             \
    ((a)->capacity >= (wanted) ||                                                                            \
     ((a)->items = array_grow((a)->items, &(a)->capacity, wanted, sizeof *(a)->items),                       \
      (a)->capacity >= (wanted)))
#define ARRAY_PUSH(a, value) (ARRAY_RESERVE(a, (a)->count + 1) && ((a)->items[(a)->count++] = (value), true))
/* The new items are unset. */
#define ARRAY_EXTEND(a, n) (ARRAY_RESERVE(a, (a)->count + (n)) && ((a)->count += (n), true))
#define ARRAY_APPEND(a, from, n)                                                                             \
    ((n) == 0 ||                                                                                             \
     (ARRAY_RESERVE(a, (a)->count + (n)) &&                                                                  \
      (memcpy((a)->items + (a)->count, from, (n) * sizeof *(a)->items), (a)->count += (n), true)))
#define ARRAY_REMOVE(a, index)                                                                               \
    (memmove((a)->items + (index), (a)->items + (index) + 1,                                                 \
             ((a)->count - (size_t)(index)-1) * sizeof *(a)->items),                                         \
     (a)->count--)
#define ARRAY_FREE(a) (free((a)->items), (a)->items = NULL, (a)->count = (a)->capacity = 0)

typedef ARRAY(unsigned char) Bytes;

#endif
