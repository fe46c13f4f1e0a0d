#include "base/encoding.h"
#include "base/file.h"
#include "base/number.h"
#include "formats/ply.h"
#include "scene/limits.h"

#include <math.h>

static const size_t SIZES[PLY_TYPES] = {1, 1, 2, 2, 4, 4, 4, 8};

bool ply_locate(const Ply *ply) {
    const char *start = (const char *)ply->bytes.items;
    return ply->binary && ply->in_body
               ? FAIL_AT(ply->error, "%s: byte %zu: ", ply->path, (size_t)(ply->at - start))
               : FAIL_AT(ply->error, "%s:%d: ", ply->path, encoding_line(start, ply->at));
}

static void next_word(Ply *ply, char *word, size_t size) {
    ply->at += strspn(ply->at, " \t");
    const size_t length = strcspn(ply->at, " \t\r\n");
    text_format(word, size, "%.*s", (int)MIN(length, size), ply->at);
    ply->at += length;
}

static bool type_named(Ply *ply, const char *word, int *type) {
    static const char *const NAMES[] = {"char",  "uchar",  "short",   "ushort",  "int",   "uint",
                                        "float", "double", "int8",    "uint8",   "int16", "uint16",
                                        "int32", "uint32", "float32", "float64", NULL};
    *type = text_find(NAMES, word) % PLY_TYPES;
    return *type >= 0 || PLY_FAIL(ply, "\"%s\" is not one of PLY's types", word);
}

static bool read_property(Ply *ply) {
    PlyProperty property = {.count_type = -1};
    char word[32];
    if (ply->elements.count == 0)
        return PLY_FAIL(ply, "a property comes before any element");
    next_word(ply, word, sizeof word);
    if (strcmp(word, "list") == 0) {
        next_word(ply, word, sizeof word);
        if (!type_named(ply, word, &property.count_type))
            return false;
        next_word(ply, word, sizeof word);
    }
    next_word(ply, property.name, sizeof property.name);
    ply->elements.items[ply->elements.count - 1].properties++;
    return type_named(ply, word, &property.type) &&
           (ARRAY_PUSH(&ply->properties, property) || PLY_FAIL(ply, "out of memory"));
}

static bool read_element(Ply *ply) {
    PlyElement element = {.first = ply->properties.count};
    char word[32];
    double count;
    next_word(ply, element.name, sizeof element.name);
    next_word(ply, word, sizeof word);
    if (!number_parse(word, &count) || count < 0 || count > INT32_MAX || count != floor(count))
        return PLY_FAIL(ply, "\"%s\" is not a count", word);
    element.count = (size_t)count;
    return ARRAY_PUSH(&ply->elements, element) || PLY_FAIL(ply, "out of memory");
}

static bool read_comment(Ply *ply) {
    char word[16];
    Path name;
    next_word(ply, word, sizeof word);
    if (!text_equal_folded(word, "TextureFile"))
        return true;
    ply->at += strspn(ply->at, " \t");
    size_t size = MIN(strcspn(ply->at, "\r\n"), PATH_SIZE);
    while (size > 0 && (ply->at[size - 1] == ' ' || ply->at[size - 1] == '\t'))
        size--;
    text_format(name.text, PATH_SIZE, "%.*s", (int)size, ply->at);
    return (ARRAY_PUSH(&ply->textures, text_copy(name.text)) &&
            ply->textures.items[ply->textures.count - 1]) ||
           PLY_FAIL(ply, "out of memory");
}

static bool read_format(Ply *ply) {
    char word[32];
    next_word(ply, word, sizeof word);
    const int format =
        text_find((const char *const[]){"ascii", "binary_little_endian", "binary_big_endian", NULL}, word);
    ply->binary = format > 0;
    ply->big_endian = format == 2;
    return format >= 0 || PLY_FAIL(ply, "\"%s\" is not one of PLY's formats", word);
}

/* A binary body may itself start with a newline, so the header's end is taken to be like its first line's. */
static bool read_header(Ply *ply) {
    char word[32];
    next_word(ply, word, sizeof word);
    if (!text_equal_folded(word, "ply"))
        return PLY_FAIL(ply, "this is not a PLY file: it does not start with \"ply\"");
    const bool uses_return =
        ply->at[strspn(ply->at, " \t")] == '\r' && ply->at[strspn(ply->at, " \t") + 1] != '\n';
    for (bool ok = true; strcmp(word, "end_header") != 0;) {
        ply->at += strcspn(ply->at, "\r\n");
        ply->at += strspn(ply->at, " \t\r\n");
        next_word(ply, word, sizeof word);
        if (strcmp(word, "format") == 0 || strcmp(word, "comment") == 0)
            ok = (word[0] == 'f' ? read_format : read_comment)(ply);
        else if (strcmp(word, "element") == 0 || strcmp(word, "property") == 0)
            ok = (word[0] == 'e' ? read_element : read_property)(ply);
        else if (!*word || strchr("-.0123456789", *word))
            ok = PLY_FAIL(ply, "the header has no end_header");
        else if (strcmp(word, "obj_info") != 0 && strcmp(word, "end_header") != 0)
            error_warn(ply->error, "%s: the header's line that starts with \"%s\" is not understood",
                       ply->path, word);
        if (!ok)
            return false;
    }
    ply->at += strspn(ply->at, " \t");
    ply->at += *ply->at == '\r';
    ply->at += *ply->at == '\n' && !uses_return;
    return true;
}

/* A list may be empty, so only its count is sure to be there. */
static bool check_counts(Ply *ply) {
    double needed = 0;
    for (const PlyElement *e = ply->elements.items; e && e < ply->elements.items + ply->elements.count; e++)
        for (size_t i = e->first; i < e->first + e->properties; i++) {
            const PlyProperty *p = &ply->properties.items[i];
            needed += (double)e->count *
                      (double)(ply->binary ? SIZES[p->count_type >= 0 ? p->count_type : p->type] : 2);
        }
    return needed <= (double)(ply->end - ply->at) + !ply->binary ||
           PLY_FAIL(ply, "the file is too short for the element counts in its header");
}

bool ply_open(Ply *ply, const char *path, Error *error) {
    *ply = (Ply){.path = path, .error = error};
    if (!file_read(path, LIMIT_MODEL_BYTES, &ply->bytes, error))
        return false;
    const char *format = strstr((const char *)ply->bytes.items, "format");
    if (!(format && strncmp(format + 6 + strspn(format + 6, " \t"), "binary", 6) == 0) &&
        !strstr((const char *)ply->bytes.items, "\nformat binary") &&
        !encoding_normalise(&ply->bytes, path, error))
        return false;
    ply->at = (const char *)ply->bytes.items;
    ply->end = ply->at + ply->bytes.count;
    return ply->in_body = read_header(ply) && check_counts(ply);
}

void ply_close(Ply *ply) {
    for (size_t i = 0; i < ply->textures.count; i++)
        free(ply->textures.items[i]);
    free(ply->textures.items);
    free(ply->elements.items);
    free(ply->properties.items);
    free(ply->bytes.items);
}

static bool read_text_number(Ply *ply, double *value) {
    while (*ply->at > '\0' && *ply->at <= ' ')
        ply->at++;
    const char *end = number_read(ply->at, value);
    if (end != ply->at && (unsigned char)*end <= ' ') {
        ply->at = end;
        return true;
    }
    char word[32];
    next_word(ply, word, sizeof word);
    *value = (double)NAN;
    if (text_equal_folded(word + (*word == '-'), "nan") || text_equal_folded(word + (*word == '-'), "inf"))
        return true;
    return *word ? PLY_FAIL(ply, "\"%s\" is not a number%s", word,
                            strchr(word, ',') ? "; write decimals with a point, not a comma" : "")
                 : PLY_FAIL(ply, "the file is cut short");
}

bool ply_number(Ply *ply, int type, double *value) {
    if (!ply->binary)
        return read_text_number(ply, value);
    const size_t size = SIZES[type];
    if ((size_t)(ply->end - ply->at) < size)
        return PLY_FAIL(ply, "the file is cut short");
    union {
        unsigned char bytes[8];
        int8_t i8;
        int16_t i16;
        uint16_t u16;
        int32_t i32;
        uint32_t u32;
        float f32;
        double f64;
    } v = {{0}};
    if (!ply->big_endian && ply->end - ply->at >= 8)
        memcpy(&v, ply->at, 8);
    else
        for (size_t i = 0; i < size; i++)
            v.bytes[i] = (unsigned char)ply->at[ply->big_endian ? size - 1 - i : i];
    ply->at += size;
    switch (type) {
    case PLY_INT8: *value = v.i8; break;
    case PLY_UINT8: *value = v.bytes[0]; break;
    case PLY_INT16: *value = v.i16; break;
    case PLY_UINT16: *value = v.u16; break;
    case PLY_INT32: *value = v.i32; break;
    case PLY_UINT32: *value = v.u32; break;
    case PLY_FLOAT32: *value = v.f32; break;
    default: *value = v.f64;
    }
    return true;
}
