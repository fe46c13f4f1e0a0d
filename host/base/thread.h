/* Threads, over POSIX threads, which MinGW has too. */
#ifndef BASE_THREAD_H
#define BASE_THREAD_H

#include "base/cores.h"

#include <pthread.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct {
    pthread_t handle;
    void (*run)(void *context);
    void *context;
    CoreBar bar;
    bool started;
} Thread;

/* `thread` must stay where it is until it is joined. */
bool thread_start(Thread *thread, void (*run)(void *context), void *context);

/* On Linux, gives the threads that other libraries start from now on as much stack as ours have. */
void thread_enlarge_default_stack(void);

/* Does nothing for a thread that was not started. */
void thread_join(Thread *thread);

/* Calls `task` for each index below `count`, on up to `threads` threads, the caller's among them. */
void thread_share(int threads, size_t count, void (*task)(void *context, size_t index), void *context);

/* The same, but the caller does `own` before it takes any task. */
void thread_share_beside(void (*own)(void *context), int threads, size_t count,
                         void (*task)(void *context, size_t index), void *context);

/* A mutex with one condition to wait on. */
typedef struct {
    pthread_mutex_t mutex;
    pthread_cond_t condition;
} Monitor;

void monitor_init(Monitor *monitor);
void monitor_free(Monitor *monitor);
void monitor_enter(Monitor *monitor);
void monitor_leave(Monitor *monitor);
void monitor_wake(Monitor *monitor);

/* Called inside the monitor. Returns when woken or after `seconds`, whichever is first. */
void monitor_wait(Monitor *monitor, double seconds);

#endif
