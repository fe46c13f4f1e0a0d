#include "base/notice.h"

#include <stdarg.h>
#include <stdio.h>

#define PATIENCE_SECONDS 1.0

static void watch(void *context) {
    Notice *notice = context;
    monitor_enter(&notice->monitor);
    if (!notice->ended)
        monitor_wait(&notice->monitor, PATIENCE_SECONDS);
    if (!notice->ended)
        notice->error->note(notice->error->user, notice->text);
    monitor_leave(&notice->monitor);
}

void notice_begin(Notice *notice, const Error *error, const char *format, ...) {
    *notice = (Notice){.error = error};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(notice->text, sizeof notice->text, format, arguments);
    va_end(arguments);
    monitor_init(&notice->monitor);
    if (error->note)
        thread_start(&notice->thread, watch, notice);
}

void notice_end(Notice *notice) {
    monitor_enter(&notice->monitor);
    notice->ended = true;
    monitor_wake(&notice->monitor);
    monitor_leave(&notice->monitor);
    thread_join(&notice->thread);
    monitor_free(&notice->monitor);
}
