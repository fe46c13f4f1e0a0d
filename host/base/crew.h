/* Threads that sleep between jobs. Waking one takes a fraction of the time that starting one does, which
 * counts when sixty-four of them share a frame of a few milliseconds. */
#ifndef BASE_CREW_H
#define BASE_CREW_H

#include <stdbool.h>
#include <stddef.h>

typedef struct Crew Crew;

/* Has `task` called for each index below `count`, each on a thread of its own. `*crew` starts null and grows
 * as needed. Returns how many calls are made, which is fewer if the system gives no more threads, and none if
 * memory runs out. */
size_t crew_begin(Crew **crew, size_t count, void (*task)(void *context, size_t index), void *context);

/* True once all those calls have returned; false if `seconds` pass first. */
bool crew_wait(Crew *crew, double seconds);

/* For a crew at rest, or null. */
void crew_free(Crew *crew);

#endif
