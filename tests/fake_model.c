/* A GPU on paper. The clock moves only when a launch ends, by the steps that it took over FAKE_PACE steps a
 * second, so nothing depends on how fast this machine is. Each launch and transfer is a line of JSON in
 * FAKE_LOG. */
#include "fake_model.h"

#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { FLIGHTS_MOST = 8, LATENCY_NANOSECONDS = 40000 };

static atomic_llong nanoseconds = 1000000000;
static size_t last_items;
static unsigned long long steps_before;
static struct {
    cl_event event;
    long long nanoseconds;
    bool asked;
} flights[FLIGHTS_MOST];

bool model_is_on(void) { return getenv("FAKE_LOG") != NULL; }

#define LOG(...)                                                                                             \
    for (FILE *log = model_is_on() ? fopen(getenv("FAKE_LOG"), "a") : NULL; log; fclose(log), log = NULL)    \
    fprintf(log, __VA_ARGS__)

EXPORT int clock_gettime(clockid_t id, struct timespec *t) {
    if (id != CLOCK_MONOTONIC || !model_is_on())
        return REAL(clock_gettime)(id, t);
    const long long now = nanoseconds;
    *t = (struct timespec){now / 1000000000, now % 1000000000};
    return 0;
}

void model_launch(size_t items) { last_items = items; }

void model_write(size_t size) {
    if (size == sizeof(Board))
        steps_before = 0;
    else
        LOG("{\"write\": %zu}\n", size);
}

void model_read(const void *data, size_t size, cl_event event) {
    if (size != sizeof(Board) || !model_is_on()) {
        LOG("{\"read\": %zu}\n", size);
        return;
    }
    const Board *board = data;
    const unsigned long long steps =
        (unsigned long long)board->high[TOTAL_STEPS] << 32 | board->low[TOTAL_STEPS];
    const double seconds = (double)(steps - steps_before) / strtod(getenv("FAKE_PACE"), NULL);
    int ahead = 0, place = 0;
    for (int i = 0; i < FLIGHTS_MOST; i++) {
        ahead += flights[i].event != NULL;
        place = flights[i].event ? place : i;
    }
    flights[place].event = event;
    flights[place].nanoseconds = LATENCY_NANOSECONDS + (long long)(seconds * 1e9);
    flights[place].asked = false;
    steps_before = steps;
    LOG("{\"items\": %zu, \"seconds\": %.6f, \"ahead\": %d}\n", last_items, seconds, ahead);
}

/* A launch is still running the first time that the host asks, which gives the host the chance to queue
 * another. */
bool model_is_running(cl_event event) {
    for (int i = 0; i < FLIGHTS_MOST; i++) {
        if (flights[i].event != event)
            continue;
        if (!flights[i].asked)
            return flights[i].asked = true;
        nanoseconds += flights[i].nanoseconds;
        flights[i].event = NULL;
    }
    return false;
}
