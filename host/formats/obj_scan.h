/* Finds an OBJ file's statements, and converts the numbers of the commonest, on every core. It judges
 * nothing: whatever is unusual or wrong is left as text for the reader. */
#ifndef FORMATS_OBJ_SCAN_H
#define FORMATS_OBJ_SCAN_H

#include "formats/lexer.h"

enum { OBJ_NUMBERS_MOST = 7, OBJ_CORNERS_MOST = 4 };

typedef enum { OBJ_TEXT, OBJ_VERTEX, OBJ_NORMAL, OBJ_UV, OBJ_FACE } ObjKind;

/* A corner as it is written, with zero for what it leaves out. */
typedef struct {
    int position, uv, normal;
    bool names_normal;
} ObjCorner;

typedef struct {
    const char *start;
    ObjKind kind;
    int count;
    union {
        double numbers[OBJ_NUMBERS_MOST];
        ObjCorner corners[OBJ_CORNERS_MOST];
    };
} ObjStatement;

/* Whole lines, and what they hold. */
typedef struct {
    const char *start, *end;
    ARRAY(ObjStatement) statements;
    bool out_of_memory;
} ObjStretch;

/* Gives `take` each stretch of `text` in turn, on this thread, while others scan the next few. Stops once
 * that returns false, and does the same. */
bool obj_scan(const char *text, bool (*take)(void *context, const ObjStretch *stretch), void *context);

/* Reads as much of a corner as there is, and returns where that ends. */
const char *obj_scan_corner(const char *at, ObjCorner *corner);

#endif
