#include "render/cluster.h"

#include "base/file.h"
#include "base/system.h"

/* Long enough that a round trip costs under a hundredth of it. */
#define TILE_SECONDS 0.15

typedef enum { ORDER_PREPARE, ORDER_TRACE, ORDER_LEAVE } OrderKind;

/* Ranks run one build on one architecture, so structs travel as they are. */
typedef struct {
    int kind, layers, samples;
    Tile tile;
    View view;
} Order;

/* After a successful trace the film's layers follow. */
typedef struct {
    bool ok;
    Rays rays;
    char message[1024];
} Answer;

typedef struct {
    Device device;
    Cluster *cluster;
    int rank;
    bool preparing; /* its answer to ORDER_PREPARE has not been read */
} Remote;

static bool transmit(Cluster *cluster, int to, const void *data, size_t size, Error *error) {
    monitor_enter(&cluster->monitor);
    const bool ok = cluster->transport->send(to, data, (int)size);
    monitor_leave(&cluster->monitor);
    return ok || FAIL(error, "cannot send to rank %d", to);
}

/* MPI spins while it waits, which would take a core from tracing, so this sleeps between looks. */
static bool collect(Cluster *cluster, int from, void *data, size_t size, Error *error) {
    const double start = clock_now();
    for (;;) {
        monitor_enter(&cluster->monitor);
        const bool arrived = cluster->transport->has_message(from),
                   ok = arrived && cluster->transport->receive(from, data, (int)size);
        monitor_leave(&cluster->monitor);
        if (arrived)
            return ok || FAIL(error, "cannot receive from rank %d", from);
        clock_sleep(fmin(2e-5 + (clock_now() - start) / 8, 1e-3));
    }
}

static bool move_film(Cluster *cluster, int rank, const Film *film, bool sending, Error *error) {
    void *layers[] = {film->linear, film->display};
    const size_t sizes[] = {tile_pixels(film->area) * 3 * sizeof(float),
                            tile_pixels(film->area) * sizeof(uint32_t)};
    bool ok = true;
    for (int i = 0; ok && i < 2; i++)
        ok = !layers[i] || (sending ? transmit(cluster, rank, layers[i], sizes[i], error)
                                    : collect(cluster, rank, layers[i], sizes[i], error));
    return ok;
}

static bool read_answer(Remote *remote, Answer *answer, Error *error) {
    remote->preparing = false;
    return collect(remote->cluster, remote->rank, answer, sizeof *answer, error) &&
           (answer->ok || FAIL(error, "%s", answer->message));
}

/* Does not wait, so that all ranks build and compile at once. */
static bool remote_prepare(Device *device, const Scene *scene, const Pack *pack, const View *view,
                           Costs *costs, Error *error) {
    (void)scene, (void)pack, (void)costs;
    Remote *remote = (Remote *)device;
    Answer answer;
    if (remote->preparing && !read_answer(remote, &answer, error))
        return false;
    remote->preparing = transmit(remote->cluster, remote->rank,
                                 &(Order){.kind = ORDER_PREPARE, .view = *view}, sizeof(Order), error);
    return remote->preparing;
}

static bool remote_trace(Device *device, int worker, const Job *job, Rays *rays, Error *error) {
    (void)worker;
    Remote *remote = (Remote *)device;
    const Order order = {ORDER_TRACE,
                         (job->film->linear ? FILM_LINEAR : 0) | (job->film->display ? FILM_DISPLAY : 0),
                         job->end_sample, job->tile, *job->view};
    Answer answer;
    Film part = {0};
    const bool ok = (job->first_sample == 0 || FAIL(error, "a rank cannot continue a picture")) &&
                    (!remote->preparing || read_answer(remote, &answer, error)) &&
                    film_create(&part, job->tile, order.layers, error) &&
                    transmit(remote->cluster, remote->rank, &order, sizeof order, error) &&
                    read_answer(remote, &answer, error) &&
                    move_film(remote->cluster, remote->rank, &part, false, error);
    if (ok) {
        film_copy(job->film, &part, job->tile);
        *rays = answer.rays;
        atomic_fetch_add(job->done, tile_pixels(job->tile) * (size_t)job->end_sample);
    }
    film_free(&part);
    return ok;
}

static void remote_close(Device *device) {
    Remote *remote = (Remote *)device;
    Error ignored = {0};
    Answer answer;
    if (remote->preparing)
        read_answer(remote, &answer, &ignored);
    transmit(remote->cluster, remote->rank, &(Order){.kind = ORDER_LEAVE}, sizeof(Order), &ignored);
    free(remote);
}

static bool add_remote(Cluster *cluster, int rank, Renderer *renderer, Error *error) {
    static const DeviceOps OPS = {remote_prepare, remote_trace, remote_close};
    DeviceInfo own;
    if (!collect(cluster, rank, &own, sizeof own, error))
        return false;
    Remote *remote = calloc(1, sizeof *remote);
    if (!remote)
        return FAIL_MEMORY(error);
    *remote = (Remote){
        {.ops = &OPS, .info = own, .workers = 1, .tile_seconds = TILE_SECONDS}, cluster, rank, false};
    DeviceInfo *info = &remote->device.info;
    info->kind = DEVICE_REMOTE;
    text_format(info->name, sizeof info->name, "rank:%d", rank);
    text_format(info->label, sizeof info->label, "%s, %s", own.name, own.label);
    return renderer_add(renderer, &remote->device, error);
}

/* Open MPI, MPICH and `srun` each say how many processes they started. */
static bool is_launched(void) {
    static const char *const SIZES[] = {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"};
    for (size_t i = 0; i < COUNT_OF(SIZES); i++) {
        const char *size = getenv(SIZES[i]);
        if (size) /* tasks of a plain `srun` are not ranks */
            return strtol(size, NULL, 10) > 1 && (i < 2 || getenv("PMIX_RANK"));
    }
    return false;
}

static const Transport *load_transport(Error *error) {
    Path module;
    if (system_find_companion("glasswing-mpi.so", &module))
        return system_load_symbol(module.text, TRANSPORT_SYMBOL, error);
    error_describe(error, "this build has no MPI support; install libopenmpi-dev and rebuild");
    return NULL;
}

bool cluster_join(Cluster *cluster, Renderer *renderer, Error *error) {
    if (!is_launched() || cluster->transport)
        return true;
    const Transport *transport = load_transport(error);
    if (!transport || !(transport->start(&cluster->rank, &cluster->size) || FAIL(error, "MPI did not start")))
        return FAIL_AT(error, "cannot join the other ranks: ");
    cluster->transport = transport;
    monitor_init(&cluster->monitor);
    bool ok =
        cluster->rank == 0 || transmit(cluster, 0, renderer_device(renderer), sizeof(DeviceInfo), error);
    for (int rank = 1; ok && cluster->rank == 0 && rank < cluster->size; rank++)
        ok = add_remote(cluster, rank, renderer, error);
    return ok;
}

bool cluster_serve(Cluster *cluster, Renderer *renderer, const Scene *scene, Error *error) {
    Order order;
    bool ok = true;
    while (ok && (ok = collect(cluster, 0, &order, sizeof order, error)) && order.kind != ORDER_LEAVE) {
        const Rays before = renderer_rays(renderer);
        Film film = {0};
        Answer answer = {0};
        if (order.kind == ORDER_PREPARE)
            answer.ok = renderer_prepare(renderer, scene, &order.view, error);
        else
            answer.ok =
                film_create(&film, order.tile, order.layers, error) &&
                renderer_trace(renderer, &order.view, &film, 0, order.samples, NULL, error) == RENDER_DONE;
        for (int i = 0; i < COUNT_KINDS; i++)
            answer.rays.of[i] = renderer_rays(renderer).of[i] - before.of[i];
        text_format(answer.message, sizeof answer.message, "%s", answer.ok ? "" : error->message);
        ok = transmit(cluster, 0, &answer, sizeof answer, error) &&
             (!answer.ok || move_film(cluster, 0, &film, true, error));
        film_free(&film);
    }
    return ok;
}

void cluster_leave(Cluster *cluster) {
    if (!cluster->transport)
        return;
    cluster->transport->stop();
    monitor_free(&cluster->monitor);
    *cluster = (Cluster){0};
}
