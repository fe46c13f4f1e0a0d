#include "render/transport.h"

#include <mpi.h>
#include <stddef.h>

static bool start(int *rank, int *size) {
    int provided = 0;
    return MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &provided) == MPI_SUCCESS &&
           provided >= MPI_THREAD_SERIALIZED && MPI_Comm_rank(MPI_COMM_WORLD, rank) == MPI_SUCCESS &&
           MPI_Comm_size(MPI_COMM_WORLD, size) == MPI_SUCCESS;
}

static void stop(void) { MPI_Finalize(); }

static bool send_to(int to, const void *data, int size) {
    return MPI_Send(data, size, MPI_BYTE, to, 0, MPI_COMM_WORLD) == MPI_SUCCESS;
}

/* An error counts as a message, so that the receive that follows reports it. */
static bool has_message(int from) {
    int waiting = 0;
    return MPI_Iprobe(from, 0, MPI_COMM_WORLD, &waiting, MPI_STATUS_IGNORE) != MPI_SUCCESS || waiting;
}

static bool receive(int from, void *data, int size) {
    return MPI_Recv(data, size, MPI_BYTE, from, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE) == MPI_SUCCESS;
}

__attribute__((visibility("default"))) extern const Transport gw_transport;
const Transport gw_transport = {start, stop, send_to, has_message, receive};
