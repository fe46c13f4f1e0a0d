/* Draco's decoder, for C. It is a module of its own, so that the program starts without Draco and the C++
 * library. */
#ifndef FORMATS_GLTF_DRACO_MODULE_H
#define FORMATS_GLTF_DRACO_MODULE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    uint32_t id;
    bool normalized;
} DracoAttribute;

/* Each array goes out as two words, its count and its width, and then that many words or floats. */
typedef bool DracoOutput(void *user, const void *data, size_t size);

/* Puts out the indices and then each attribute. Returns null, or what is wrong. */
typedef const char *DracoDecode(const void *stream, size_t size, const DracoAttribute *attributes,
                                size_t count, DracoOutput *put, void *user);

#define DRACO_SYMBOL "gw_draco_decode"

#ifdef __cplusplus
}
#endif

#endif
