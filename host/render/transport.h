/* Messages between processes. mpi_module.c gives this over MPI, in a module that is loaded only under a
 * launcher, so the program itself never needs MPI. */
#ifndef RENDER_TRANSPORT_H
#define RENDER_TRANSPORT_H

#include <stdbool.h>

/* Only one thread at a time may call these. */
typedef struct {
    bool (*start)(int *rank, int *size);
    void (*stop)(void);
    bool (*send)(int to, const void *data, int size);
    bool (*has_message)(int from);
    bool (*receive)(int from, void *data, int size);
} Transport;

#define TRANSPORT_SYMBOL "gw_transport"

#endif
