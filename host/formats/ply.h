/* The header of a PLY file, and the numbers after it. */
#ifndef FORMATS_PLY_H
#define FORMATS_PLY_H

#include "base/text.h"

typedef enum {
    PLY_INT8,
    PLY_UINT8,
    PLY_INT16,
    PLY_UINT16,
    PLY_INT32,
    PLY_UINT32,
    PLY_FLOAT32,
    PLY_FLOAT64,
    PLY_TYPES
} PlyType;

typedef struct {
    char name[32];
    int type;
    int count_type; /* -1 unless it is a list */
} PlyProperty;

typedef struct {
    char name[32];
    size_t count;
    size_t first, properties; /* among the file's */
} PlyElement;

typedef struct {
    const char *path;
    Bytes bytes;
    const char *at, *end;
    bool binary, big_endian, in_body;
    ARRAY(PlyElement) elements;
    ARRAY(PlyProperty) properties;
    ARRAY(char *) textures; /* from TextureFile comments */
    Error *error;
} Ply;

/* Reads the header, and checks its counts against the file's size. Call ply_close on failure too. */
bool ply_open(Ply *ply, const char *path, Error *error);
void ply_close(Ply *ply);
bool ply_number(Ply *ply, int type, double *value);

/* Puts the file and the line, or the byte, before the message. Always false. */
bool ply_locate(const Ply *ply);
#define PLY_FAIL(ply, ...) (error_describe((ply)->error, __VA_ARGS__), ply_locate(ply))

#endif
