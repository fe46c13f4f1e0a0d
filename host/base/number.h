/* Reading and writing decimal numbers, with a point whatever the locale. */
#ifndef BASE_NUMBER_H
#define BASE_NUMBER_H

#include <stdbool.h>

/* Reads the number at the start of `text` and returns its end, or `text` if there is none. Takes a sign,
 * digits either side of the point, and an exponent after e or d. Overflow gives infinity. */
const char *number_read(const char *text, double *value);

/* True if all of `text` is one finite number. */
bool number_parse(const char *text, double *value);

typedef struct {
    char text[32];
} NumberText;

/* Short text that reads back as exactly `value`. */
NumberText number_exact(double value);

/* MinGW's isfinite warns of a conversion to float that it never makes. */
static inline bool number_is_finite(double value) {
    return value - value == 0;
} /* NOLINT(misc-redundant-expression) */

#endif
