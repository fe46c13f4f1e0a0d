/* Runs code that may crash, hang or eat memory on bad input where that cannot harm the caller. */
#ifndef BASE_ISOLATE_H
#define BASE_ISOLATE_H

#include "base/array.h"
#include "base/error.h"

#include <stdint.h>

typedef struct {
    uint64_t memory;  /* bytes beyond what the process has already */
    unsigned seconds; /* of processor time */
} Allowance;

typedef bool (*IsolatedTask)(const void *context, Bytes *output, Error *error);

/* Runs `task` in a child process and brings back its output or its error. Windows cannot fork, so there
 * it is a plain call. */
bool isolate_run(IsolatedTask task, const void *context, Allowance allowance, Bytes *output, Error *error);

/* These go round anything that may load a library, and may nest. No child is started in between, as it would
 * inherit the loader's work half done, and its locks. */
void isolate_hold(void);
void isolate_release(void);

#endif
