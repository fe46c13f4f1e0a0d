/* Tells the user what is going on, but only if it turns out to take long. */
#ifndef BASE_NOTICE_H
#define BASE_NOTICE_H

#include "base/error.h"
#include "base/thread.h"

typedef struct {
    const Error *error;
    char text[512];
    Thread thread;
    Monitor monitor;
    bool ended;
} Notice;

/* Unless notice_end comes within a second, another thread passes the text to the error's `note`. */
PRINTF_LIKE(3) void notice_begin(Notice *notice, const Error *error, const char *format, ...);
void notice_end(Notice *notice);

#endif
