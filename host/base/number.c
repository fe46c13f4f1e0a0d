#include "base/number.h"

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const double POWERS_OF_TEN[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
                                       1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
enum { EXACT_POWER = 22, EXPONENT_CAP = 100000 };

static bool is_digit(char c) { return c >= '0' && c <= '9'; }

static const char *read_exponent(const char *text, long long *exponent) {
    if (*text != 'e' && *text != 'E' && *text != 'd' && *text != 'D')
        return text;
    const char *at = text + 1 + (text[1] == '-' || text[1] == '+');
    if (!is_digit(*at))
        return text;
    int size = 0;
    for (; is_digit(*at); at++)
        size = size < EXPONENT_CAP ? size * 10 + (*at - '0') : size;
    *exponent += text[1] == '-' ? -size : size;
    return at;
}

static double assemble(uint64_t digits, long long exponent) {
    /* Both operands are exact here, so the one rounding is the right one (Clinger 1990). */
    if (digits < (uint64_t)1 << 53 && llabs(exponent) <= EXACT_POWER)
        return exponent < 0 ? (double)digits / POWERS_OF_TEN[-exponent]
                            : (double)digits * POWERS_OF_TEN[exponent];
    char pointless[48];
    snprintf(pointless, sizeof pointless, "%llue%lld", (unsigned long long)digits, exponent);
    return strtod(pointless, NULL);
}

const char *number_read(const char *text, double *value) {
    const uint64_t full = UINT64_MAX / 10 - 9;
    const char *at = text + (*text == '-' || *text == '+');
    if (!is_digit(*at) && !(*at == '.' && is_digit(at[1])))
        return text;
    uint64_t digits = 0;
    long long exponent = 0;
    for (; is_digit(*at); at++) {
        exponent += digits >= full;
        digits = digits < full ? digits * 10 + (uint64_t)(*at - '0') : digits;
    }
    if (*at == '.') {
        for (at++; is_digit(*at); at++) {
            exponent -= digits < full;
            digits = digits < full ? digits * 10 + (uint64_t)(*at - '0') : digits;
        }
    }
    at = read_exponent(at, &exponent);
    const double size = assemble(digits, exponent);
    *value = *text == '-' ? -size : size;
    return at;
}

bool number_parse(const char *text, double *value) {
    const char *end = number_read(text, value);
    return end != text && *end == '\0' && number_is_finite(*value);
}

NumberText number_exact(double value) {
    NumberText out = {""};
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(out.text, sizeof out.text, "%.*g", digits, value);
        char *point = out.text + strspn(out.text, "-0123456789");
        if (*point && *point != 'e' &&
            number_is_finite(value)) { /* the locale's, which may be several bytes */
            const char *rest = point + strcspn(point, "0123456789");
            *point = '.';
            memmove(point + 1, rest, strlen(rest) + 1);
        }
        double back = 0;
        if (number_parse(out.text, &back) && back == value)
            break;
    }
    return out;
}
