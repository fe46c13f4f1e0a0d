#include "base/system.h"
#include "cli/cli.h"

#include <stdio.h>

enum { BAR_WIDTH = 28 };

/* A quick job ends before its bar would be readable. */
#define SHOW_AFTER_SECONDS 0.15

static bool drawn;

void progress_draw(const char *label, double fraction, double start) {
    const double elapsed = clock_now() - start;
    if (elapsed < SHOW_AFTER_SECONDS || !system_stderr_is_terminal())
        return;
    char bar[BAR_WIDTH + 1] = "", left[32] = "";
    for (int i = 0; i < BAR_WIDTH; i++)
        bar[i] = i < (int)(fraction * BAR_WIDTH) ? '#' : '-';
    if (fraction > 0.001) {
        const long seconds = (long)(elapsed * (1 - fraction) / fraction + 0.99);
        text_format(left, sizeof left, "%ld:%02ld left", seconds / 60, seconds % 60);
    }
    fprintf(stderr, "\r[%s] %3.0f%%  %s  %.28s\033[K", bar, 100 * fraction, left, label);
    drawn = true;
}

void progress_clear(void) {
    if (drawn)
        fputs("\r\033[K", stderr);
    drawn = false;
}
