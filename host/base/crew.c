#include "base/crew.h"

#include "base/array.h"
#include "base/system.h"
#include "base/thread.h"

#include <stdatomic.h>

#define NAP_SECONDS 3600.0

/* Each has a monitor of its own, so that waking many makes no queue at one lock. */
typedef struct {
    Crew *crew;
    size_t index;
    Thread thread;
    Monitor monitor;
    bool called, dismissed;
} Hand;

struct Crew {
    ARRAY(Hand *) hands;
    void (*task)(void *context, size_t index);
    void *context;
    size_t count;
    atomic_size_t busy;
    Monitor finished;
    int process; /* a forked child has none of the threads */
};

static void tell(Hand *hand, bool *flag) {
    monitor_enter(&hand->monitor);
    *flag = true;
    monitor_leave(&hand->monitor);
    monitor_wake(&hand->monitor);
}

static bool await_call(Hand *hand) {
    monitor_enter(&hand->monitor);
    while (!hand->called && !hand->dismissed)
        monitor_wait(&hand->monitor, NAP_SECONDS);
    const bool called = hand->called;
    hand->called = false;
    monitor_leave(&hand->monitor);
    return called;
}

/* The caller wakes only the first, and each hand then wakes a few more. While the caller is still on its
 * core, Linux would queue the last hand behind another, and often leave it there for milliseconds. */
enum { FAN_OUT = 4 };

static void call_some(const Crew *crew, size_t first, size_t count) {
    for (size_t i = first; i < MIN(first + count, crew->count); i++)
        tell(crew->hands.items[i], &crew->hands.items[i]->called);
}

static void serve(void *context) {
    Hand *hand = context;
    Crew *crew = hand->crew;
    while (await_call(hand)) {
        call_some(crew, hand->index * FAN_OUT + 1, FAN_OUT);
        crew->task(crew->context, hand->index);
        if (atomic_fetch_sub(&crew->busy, 1) == 1) {
            monitor_enter(&crew->finished);
            monitor_leave(&crew->finished);
            monitor_wake(&crew->finished);
        }
    }
}

/* Takes over `hand`. */
static bool hire(Crew *crew, Hand *hand) {
    *hand = (Hand){crew, crew->hands.count};
    monitor_init(&hand->monitor);
    if (!thread_start(&hand->thread, serve, hand)) {
        monitor_free(&hand->monitor);
        free(hand);
        return false;
    }
    crew->hands.items[crew->hands.count++] = hand;
    return true;
}

static Crew *crew_create(void) {
    Crew *crew = calloc(1, sizeof *crew);
    if (crew) {
        monitor_init(&crew->finished);
        crew->process = system_process_id();
    }
    return crew;
}

size_t crew_begin(Crew **place, size_t count, void (*task)(void *context, size_t index), void *context) {
    if (!*place || (*place)->process != system_process_id()) {
        crew_free(*place);
        *place = crew_create();
    }
    Crew *crew = *place;
    if (!crew)
        return 0;
    for (bool hired = true; hired && crew->hands.count < count;) {
        Hand *hand = ARRAY_RESERVE(&crew->hands, count) ? malloc(sizeof *hand) : NULL;
        if (!hand)
            return 0;
        hired = hire(crew, hand);
    }
    crew->task = task;
    crew->context = context;
    crew->count = MIN(count, crew->hands.count);
    atomic_store(&crew->busy, crew->count);
    call_some(crew, 0, 1);
    return crew->count;
}

bool crew_wait(Crew *crew, double seconds) {
    monitor_enter(&crew->finished);
    if (atomic_load(&crew->busy) > 0)
        monitor_wait(&crew->finished, seconds);
    monitor_leave(&crew->finished);
    return atomic_load(&crew->busy) == 0;
}

void crew_free(Crew *crew) {
    if (!crew)
        return;
    const bool ours = crew->process == system_process_id();
    for (size_t i = 0; ours && i < crew->hands.count; i++)
        tell(crew->hands.items[i], &crew->hands.items[i]->dismissed);
    for (size_t i = 0; ours && i < crew->hands.count; i++)
        thread_join(&crew->hands.items[i]->thread);
    for (size_t i = 0; i < crew->hands.count; i++) {
        if (ours)
            monitor_free(&crew->hands.items[i]->monitor);
        free(crew->hands.items[i]);
    }
    if (ours)
        monitor_free(&crew->finished);
    free(crew->hands.items);
    free(crew);
}
