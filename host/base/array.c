#include "base/array.h"

#include "base/system.h"

#include <stdint.h>

void *array_grow(void *items, size_t *capacity, size_t wanted, size_t item_size) {
    const size_t roomy = MAX(wanted, *capacity + *capacity / 2 + 4);
    void *grown = roomy <= SIZE_MAX / item_size ? realloc(items, roomy * item_size) : NULL;
    if (!grown)
        return items;
    system_prefer_huge_pages(grown, roomy * item_size);
    *capacity = roomy;
    return grown;
}
