#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* Messages quote users' files, whose control codes must not reach a terminal. */
static void format_safely(char *message, const char *format, va_list arguments) {
    vsnprintf(message, ERROR_SIZE, format, arguments);
    for (char *c = message; *c; c++)
        if (((unsigned char)*c < ' ' && *c != '\n') || *c == 0x7f)
            *c = '?';
}

void error_describe(Error *error, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    format_safely(error->message, format, arguments);
    va_end(arguments);
}

void error_locate(Error *error, const char *format, ...) {
    char whole[ERROR_SIZE];
    va_list arguments;
    va_start(arguments, format);
    format_safely(whole, format, arguments);
    va_end(arguments);
    strncat(whole, error->message, sizeof whole - strlen(whole) - 1);
    memcpy(error->message, whole, sizeof whole);
}

void error_warn(const Error *error, const char *format, ...) {
    char message[ERROR_SIZE];
    va_list arguments;
    va_start(arguments, format);
    format_safely(message, format, arguments);
    va_end(arguments);
    if (error->warn)
        error->warn(error->user, message);
}
