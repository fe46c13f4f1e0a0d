/* Reads the elements of a glTF accessor, whatever their type. */
#ifndef FORMATS_GLTF_ELEMENTS_H
#define FORMATS_GLTF_ELEMENTS_H

#include "base/array.h"
#include "base/vec.h"

#include <stdint.h>

enum {
    TYPE_BYTE = 5120,
    TYPE_UNSIGNED_BYTE,
    TYPE_SHORT,
    TYPE_UNSIGNED_SHORT,
    TYPE_UNSIGNED_INT = 5125,
    TYPE_FLOAT
};

typedef struct {
    const unsigned char *data; /* null: all zeros */
    size_t count, stride;
    int type, width; /* a componentType, and how many make an element */
    bool normalized;
} Accessor;

static inline size_t component_size(int type) {
    return type <= TYPE_UNSIGNED_BYTE ? 1 : type <= TYPE_UNSIGNED_SHORT ? 2 : 4;
}

static inline double accessor_get(const Accessor *a, size_t element, int component) {
    if (!a->data || component >= a->width)
        return 0;
    const unsigned char *at = a->data + element * a->stride + (size_t)component * component_size(a->type);
#define READ(type, most)                                                                                     \
    {                                                                                                        \
        type value;                                                                                          \
        memcpy(&value, at, sizeof value);                                                                    \
        return a->normalized ? MAX(value / (double)(most), -1) : (double)value;                              \
    }
    switch (a->type) {
    case TYPE_BYTE: READ(int8_t, INT8_MAX)
    case TYPE_UNSIGNED_BYTE: READ(uint8_t, UINT8_MAX)
    case TYPE_SHORT: READ(int16_t, INT16_MAX)
    case TYPE_UNSIGNED_SHORT: READ(uint16_t, UINT16_MAX)
    case TYPE_UNSIGNED_INT: READ(uint32_t, UINT32_MAX)
    default: READ(float, 1)
    }
#undef READ
}

static inline Vec3 accessor_vector(const Accessor *a, size_t element) {
    if (a->data && a->type == TYPE_FLOAT && a->width >= 3) {
        float v[3];
        memcpy(v, a->data + element * a->stride, sizeof v);
        return vec3(v[0], v[1], v[2]);
    }
    return vec3(accessor_get(a, element, 0), accessor_get(a, element, 1), accessor_get(a, element, 2));
}

#endif
