/* Errors and warnings. Library code describes a failure here and returns false; it never prints. */
#ifndef BASE_ERROR_H
#define BASE_ERROR_H

#include <stdbool.h>

#ifdef __MINGW32__
#define PRINTF_LIKE(format_index) __attribute__((format(gnu_printf, format_index, (format_index) + 1)))
#else
#define PRINTF_LIKE(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))
#endif

/* Room for the start of a compiler's log. */
enum { ERROR_SIZE = 4096 };

typedef struct {
    char message[ERROR_SIZE];
    void (*warn)(void *user, const char *message); /* may be null */
    void *user;
    void (*note)(void *user, const char *message); /* the same for news of a long wait, from any thread */
} Error;

PRINTF_LIKE(2) void error_describe(Error *error, const char *format, ...);

/* Puts a place in front of the message that is there. */
PRINTF_LIKE(2) void error_locate(Error *error, const char *format, ...);

PRINTF_LIKE(2) void error_warn(const Error *error, const char *format, ...);

/* These are false, for `return FAIL(...)`. */
#define FAIL(error, ...) (error_describe(error, __VA_ARGS__), false)
#define FAIL_AT(error, ...) (error_locate(error, __VA_ARGS__), false)
#define FAIL_MEMORY(error) FAIL(error, "out of memory")

#endif
