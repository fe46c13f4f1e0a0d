/* Steering a new thread away from its starter's core. Linux often queues it there, for milliseconds, if the
 * idle cores were busy of late. Elsewhere this does nothing. */
#ifndef BASE_CORES_H
#define BASE_CORES_H

#include <pthread.h>
#include <stdbool.h>

typedef struct {
    bool set;
#if defined(__linux__) && defined(__GLIBC__)
    cpu_set_t allowed;
#endif
} CoreBar;

/* Has `attributes` keep a thread off the caller's core, if it may use another. */
CoreBar core_bar_make(pthread_attr_t *attributes);

/* Gives the thread back all the cores of its starter. */
void core_bar_lift(const CoreBar *bar, pthread_t thread);

#endif
