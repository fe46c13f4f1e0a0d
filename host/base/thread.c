#include "base/thread.h"

#include "base/array.h"
#include "base/system.h"

#include <sched.h>
#include <stdatomic.h>
#include <time.h>

/* macOS gives threads half a megabyte, and OpenCL compilers run on ours. */
enum { STACK_BYTES = 8 << 20, HALVINGS_MOST = 7, TRIES_BEFORE_SLEEP = 100 };

/* How long a thread stays awake for another to finish its share. */
#define LAST_TASK_SECONDS 3e-4

static void *thread_main(void *argument) {
    const Thread *thread = argument;
    core_bar_lift(&thread->bar, pthread_self()); /* its starter may not have got that far */
#ifdef __linux__
    /* New threads often land on one core and share it for milliseconds. A thread that wakes gets an idle one.
     */
    if (!thread->bar.set)
        nanosleep(&(struct timespec){.tv_nsec = 1}, NULL);
#endif
    thread->run(thread->context);
    return NULL;
}

/* With `elsewhere`, it starts on another core than the caller's. */
static bool start(Thread *thread, void (*run)(void *context), void *context, bool elsewhere) {
    pthread_attr_t attributes;
    thread->run = run;
    thread->context = context;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    thread->bar = elsewhere ? core_bar_make(&attributes) : (CoreBar){false};
    thread->started = pthread_create(&thread->handle, &attributes, thread_main, thread) == 0;
    pthread_attr_destroy(&attributes);
    if (thread->started)
        core_bar_lift(&thread->bar, thread->handle);
    return thread->started;
}

bool thread_start(Thread *thread, void (*run)(void *context), void *context) {
    return start(thread, run, context, false);
}

void thread_enlarge_default_stack(void) {
#ifdef __linux__
    pthread_attr_t attributes;
    size_t size = 0;
    if (pthread_getattr_default_np(&attributes) != 0)
        return;
    if (pthread_attr_getstacksize(&attributes, &size) == 0 && size < STACK_BYTES &&
        pthread_attr_setstacksize(&attributes, STACK_BYTES) == 0)
        pthread_setattr_default_np(&attributes);
    pthread_attr_destroy(&attributes);
#endif
}

void thread_join(Thread *thread) {
    if (thread->started)
        pthread_join(thread->handle, NULL);
    thread->started = false;
}

/* For a thread that is at its last task. An idle core takes about as long to wake as a short task does. */
static void join_soon(Thread *thread) {
#ifdef __linux__
    for (const double end = clock_now() + LAST_TASK_SECONDS; thread->started && clock_now() < end;
         sched_yield())
        thread->started = pthread_tryjoin_np(thread->handle, NULL) != 0;
#endif
    thread_join(thread);
}

typedef struct {
    void (*task)(void *context, size_t index);
    void *context;
    size_t count;
    atomic_size_t next;
} Share;

typedef struct {
    Share *share;
    int threads;                /* itself, and those that it is to start */
    void (*own)(void *context); /* or null */
} Team;

/* Whether this thread is within a shared task. */
static _Thread_local bool sharing;

/* Each thread starts the leaders of half its team, of a quarter, and so on. So sixty-four are at work after
 * six starts in a row, and none is started once the tasks are taken. */
static void lead(void *context) {
    const Team *team = context;
    Share *share = team->share;
    Thread leaders[HALVINGS_MOST];
    Team teams[HALVINGS_MOST];
    int started = 0;
    const bool nested = sharing;
    for (int rest = team->threads;
         rest > 1 && started < HALVINGS_MOST && atomic_load(&share->next) < share->count; rest -= rest / 2) {
        teams[started] = (Team){share, rest / 2};
        /* Within a shared task the other cores are busy too; and a sandbox may refuse to let us choose. */
        started += (!nested && start(&leaders[started], lead, &teams[started], true)) ||
                   thread_start(&leaders[started], lead, &teams[started]);
    }
    sharing = true;
    if (team->own)
        team->own(share->context);
    for (size_t index; (index = atomic_fetch_add(&share->next, 1)) < share->count;)
        share->task(share->context, index);
    for (int i = 0; i < started; i++)
        join_soon(&leaders[i]);
    sharing = nested;
}

void thread_share_beside(void (*own)(void *context), int threads, size_t count,
                         void (*task)(void *context, size_t index), void *context) {
    Share share = {task, context, count, 0};
    lead(
        &(Team){&share, (int)MIN((size_t)CLAMP(threads, 1, 1 << HALVINGS_MOST), count + (own != NULL)), own});
}

void thread_share(int threads, size_t count, void (*task)(void *context, size_t index), void *context) {
    thread_share_beside(NULL, threads, count, task, context);
}

void monitor_init(Monitor *monitor) {
    pthread_mutex_init(&monitor->mutex, NULL);
    pthread_cond_init(&monitor->condition, NULL);
}

void monitor_free(Monitor *monitor) {
    pthread_cond_destroy(&monitor->condition);
    pthread_mutex_destroy(&monitor->mutex);
}

/* Monitors are held for far less time than it takes to sleep and wake, so a few more tries come first. */
void monitor_enter(Monitor *monitor) {
    for (int tries = 0; tries < TRIES_BEFORE_SLEEP; tries++)
        if (pthread_mutex_trylock(&monitor->mutex) == 0)
            return;
    pthread_mutex_lock(&monitor->mutex);
}

void monitor_leave(Monitor *monitor) { pthread_mutex_unlock(&monitor->mutex); }
void monitor_wake(Monitor *monitor) { pthread_cond_broadcast(&monitor->condition); }

void monitor_wait(Monitor *monitor, double seconds) {
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    const long long nanoseconds = until.tv_nsec + (long long)(seconds * 1e9);
    until.tv_sec += (time_t)(nanoseconds / 1000000000);
    until.tv_nsec = (long)(nanoseconds % 1000000000);
    pthread_cond_timedwait(&monitor->condition, &monitor->mutex, &until);
}
