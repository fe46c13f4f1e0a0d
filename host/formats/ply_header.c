#include "formats/ply_header.h"

#include "base/number.h"
#include "base/text.h"

/* A list may be empty, so only its count is sure to be there. */
static double least_property_size(const char *line, bool binary) {
    static const char *const TYPES[] = {"char",  "uchar",   "int8",   "uint8",   "short", "ushort",
                                        "int16", "uint16",  "int",    "uint",    "int32", "uint32",
                                        "float", "float32", "double", "float64", NULL};
    char type[16] = "";
    line += strspn(line, " \t");
    line += strncmp(line, "list", 4) == 0 ? 4 + strspn(line + 4, " \t") : 0;
    text_format(type, sizeof type, "%.*s", (int)strcspn(line, " \t\r\n"), line);
    const int index = text_find(TYPES, type);
    return !binary ? 2 : index < 4 ? 1 : index < 8 ? 2 : index < 14 ? 4 : 8;
}

bool ply_header_mend(Bytes *file, Error *error) {
    const char *text = (const char *)file->items, *line = text;
    double count = 0, needed = 0;
    bool binary = false;
    for (; strncmp(line, "end_header", 10) != 0; line += strspn(line, " \t\r\n")) {
        if (*line == '\0')
            return FAIL(error, "the PLY header has no end_header");
        if (strncmp(line, "format binary", 13) == 0)
            binary = true;
        if (strncmp(line, "element", 7) == 0) {
            const char *at = line + 7 + strspn(line + 7, " \t");
            at += strcspn(at, " \t\r\n");
            number_read(at + strspn(at, " \t"), &count);
        }
        if (strncmp(line, "property", 8) == 0)
            needed += (count < 0 ? 1e30 : count) * least_property_size(line + 8, binary);
        line += strcspn(line, "\r\n");
    }
    const size_t end = (size_t)(line - text) + 10;
    if (needed > (double)(file->count - end))
        return FAIL(error, "the file is too short for the element counts in its header");
    if (!binary || text[end] != '\n')
        return true;
    if (!ARRAY_RESERVE(file, file->count + 1))
        return FAIL_MEMORY(error);
    memmove(file->items + end + 1, file->items + end, file->count++ - end);
    file->items[end] = '\r';
    return true;
}
