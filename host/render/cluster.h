/* Rendering across the ranks of an MPI job. To rank 0 each other rank is one more device. */
#ifndef RENDER_CLUSTER_H
#define RENDER_CLUSTER_H

#include "base/thread.h"
#include "render/renderer.h"
#include "render/transport.h"

/* Zeroed is a process on its own. */
typedef struct {
    const Transport *transport;
    int rank, size;
    Monitor monitor;
} Cluster;

/* Starts MPI if a launcher started several processes, and on rank 0 adds the others to `renderer`. */
bool cluster_join(Cluster *cluster, Renderer *renderer, Error *error);

/* On the other ranks: traces what rank 0 asks for, until it leaves. */
bool cluster_serve(Cluster *cluster, Renderer *renderer, const Scene *scene, Error *error);

/* Call it after closing the renderer. */
void cluster_leave(Cluster *cluster);

#endif
