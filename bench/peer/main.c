/* embree-peer SCENE SIDE THREADS ROUNDS DEVICE...
 *
 * Times Glasswing's devices and each way of calling Embree in turn, round after round, in one process.
 * Prints a name and a number on each line, for peers.py to read. */
#include "base/system.h"
#include "formats/scene_files.h"
#include "peer.h"
#include "render/renderer.h"

#include <stdio.h>

enum { DEVICES_MOST = 4, PEERS_MOST = 3, RECORDED_MOST = 1 << 14, TRIAL_ROUNDS = 2 };
#define RACE_MARGIN 1.1

/* After the trials, a round draws its pictures again and again for this long, as a short one's time is rough.
 */
#define PICTURES_SECONDS 1.5

static const Calls CALLS[] = {
#if EMBREE_VERSION == 3
    {"stream", FORM_STREAM, COHERENT_NONE},         {"stream,coherent-eye", FORM_STREAM, COHERENT_EYE},
    {"stream,coherent", FORM_STREAM, COHERENT_ALL},
#endif

    {"packet", FORM_PACKET, COHERENT_NONE},         {"packet,coherent-eye", FORM_PACKET, COHERENT_EYE},
    {"packet,coherent", FORM_PACKET, COHERENT_ALL}, {"single", FORM_SINGLE, COHERENT_NONE}};
enum { CALLS_KINDS = COUNT_OF(CALLS) };

/* Each set-up's best time so far at one task, or zero. */
typedef struct {
    double quickest[PEERS_MOST * CALLS_KINDS];
} Race;

typedef struct {
    Scene scene;
    View view;
    int threads, devices;
    Renderer renderers[DEVICES_MOST];
    Pack pack, rebuilt;
    Peer peers[PEERS_MOST]; /* the first is unsorted, at Embree's default build quality */
    int peer_count;
    Race pictures, replays[RAYS_DIFFUSE + 1];
    Film film, truth;
    Recording recording;
    Error error;
} Bench;

/* A scene that Embree cannot hold gets no peer. */
static bool add_peer(Bench *b, bool sorted, enum RTCBuildQuality quality) {
    Peer *peer = &b->peers[b->peer_count];
    const World world = pack_world(&b->pack, &b->view);
    if (!peer_open(peer, &b->scene, &b->pack, b->threads, &b->error))
        return true;
    if (sorted && !peer_sort(peer, &world, &b->error))
        return false;
    peer_build(peer, quality);
    b->peer_count++;
    return true;
}

/* High quality splits triangles, so a shadow ray could pass through one piece of glass twice. */
static bool add_peers(Bench *b) {
    const bool filtered = (pack_features(&b->pack, &b->view) & FEATURE_TRANSPARENCY) != 0;
    return add_peer(b, false, RTC_BUILD_QUALITY_MEDIUM) &&
           (b->peer_count == 0 ||
            ((!filtered || add_peer(b, true, RTC_BUILD_QUALITY_MEDIUM)) &&
             (b->peers[1].clear_triangles || add_peer(b, filtered, RTC_BUILD_QUALITY_HIGH))));
}

static bool set_up(Bench *b, char **argv) {
    Error *error = &b->error;
    if (!scene_load(argv[1], &b->scene, error))
        return false;
    b->scene.settings.width = b->scene.settings.height = (int)strtol(argv[2], NULL, 10);
    b->scene.settings.samples = 1;
    const Camera camera = camera_first(&b->scene, &b->scene.settings);
    b->view = view_make(&b->scene, &camera, &b->scene.settings);
    const Tile area = {0, 0, b->view.settings.width, b->view.settings.height};
    b->pack = b->rebuilt = (Pack){.width = LANES, .threads = b->threads};
    bool ok = film_create(&b->film, area, FILM_LINEAR, error) &&
              film_create(&b->truth, area, FILM_LINEAR, error) && pack_update(&b->pack, &b->scene, error);
    for (int i = 0; ok && i < b->devices; i++) {
        const RendererOptions options = {argv[5 + i], {.threads = b->threads}, ACCEL_BVH};
        ok = renderer_open(&b->renderers[i], &options, error) &&
             renderer_prepare(&b->renderers[i], &b->scene, &b->view, error) &&
             renderer_trace(&b->renderers[i], &b->view, &b->truth, 0, 1, NULL, error) == RENDER_DONE;
    }
    const Rays rays = renderer_rays(&b->renderers[0]);
    printf("rays %llu\n", (unsigned long long)rays_total(&rays));
    return ok && add_peers(b);
}

/* After the trial rounds, only the set-ups that could win go on, so that there is time for more rounds. */
static bool race_has(const Race *race, int set_up, bool trial) {
    for (size_t i = 0; !trial && i < COUNT_OF(race->quickest); i++)
        if (race->quickest[i] > 0 && race->quickest[set_up] > RACE_MARGIN * race->quickest[i])
            return false;
    return true;
}

static void race_record(Race *race, int set_up, double seconds) {
    double *quickest = &race->quickest[set_up];
    *quickest = *quickest > 0 ? fmin(*quickest, seconds) : seconds;
}

static bool time_pictures(Bench *b, char **names, bool trial) {
    for (int i = 0; i < b->devices; i++) {
        film_clear(&b->film);
        const double start = clock_now();
        if (renderer_trace(&b->renderers[i], &b->view, &b->film, 0, 1, NULL, &b->error) != RENDER_DONE)
            return false;
        printf("trace/%s %.6f\n", names[i], clock_now() - start);
        printf("wrong/%s %.6f\n", names[i], film_compare(&b->film, &b->truth, 0.01, NULL).differing);
    }
    for (int i = 0; i < b->peer_count * CALLS_KINDS; i++) {
        if (!race_has(&b->pictures, i, trial))
            continue;
        Rays rays;
        film_clear(&b->film);
        const double start = clock_now();
        peer_render(&b->peers[i / CALLS_KINDS], CALLS[i % CALLS_KINDS], &b->view, &b->film, b->threads, NULL,
                    &rays);
        const double seconds = clock_now() - start;
        race_record(&b->pictures, i, seconds);
        printf("trace/embree/%s,%d %.6f\n", CALLS[i % CALLS_KINDS].name, i / CALLS_KINDS, seconds);
        printf("wrong/embree/%d %.6f\nrays/embree %llu\n", i,
               film_compare(&b->film, &b->truth, 0.01, NULL).differing,
               (unsigned long long)rays_total(&rays));
    }
    return true;
}

static void time_traversal(Bench *b, bool trial) {
    static const char *const KINDS[] = {NULL, "closest", "shadow", "diffuse"};
    for (RayKind kind = RAYS_SECONDARY; kind <= RAYS_DIFFUSE; kind++) {
        printf("%s/cpu %.6f\n", KINDS[kind], replay(&b->peers[0], NULL, &b->view, &b->recording, kind));
        for (int i = 0; i < b->peer_count * CALLS_KINDS; i++) {
            if (!race_has(&b->replays[kind], i, trial))
                continue;
            const double seconds =
                replay(&b->peers[i / CALLS_KINDS], &CALLS[i % CALLS_KINDS], &b->view, &b->recording, kind);
            race_record(&b->replays[kind], i, seconds);
            printf("%s/embree/%d %.6f\n", KINDS[kind], i, seconds);
        }
    }
}

/* Images are no part of a tree, and both sides use the same ones, so the new pack borrows them. */
static void swap_images(Pack *a, Pack *b) {
    const Pack kept = *a;
    a->images = b->images;
    a->buffers[BUFFER_texels] = b->buffers[BUFFER_texels];
    b->images = kept.images;
    b->buffers[BUFFER_texels] = kept.buffers[BUFFER_texels];
}

/* Each side frees its last build just before its next. A virtual machine gives back pages that have been free
 * for a while, and they then cost far more to touch. */
static bool time_builds(Bench *b) {
    pack_free(&b->rebuilt);
    swap_images(&b->rebuilt, &b->pack);
    const double start = clock_now();
    const bool ok = pack_update(&b->rebuilt, &b->scene, &b->error);
    printf("build/cpu %.6f\n", clock_now() - start);
    swap_images(&b->rebuilt, &b->pack);
    if (b->peer_count > 0) {
        peer_build(&b->peers[0], RTC_BUILD_QUALITY_MEDIUM);
        printf("build/embree %.6f\n", b->peers[0].build_seconds);
    }
    return ok;
}

int main(int argc, char **argv) {
    static Bench b;
    if (argc < 6 || argc > 5 + DEVICES_MOST) {
        fputs("usage: embree-peer SCENE SIDE THREADS ROUNDS DEVICE...\n", stderr);
        return 2;
    }
    b.threads = (int)strtol(argv[3], NULL, 10);
    b.devices = argc - 5;
    b.recording = (Recording){.batches = system_alloc_aligned(RECORDED_MOST * sizeof(Batch)),
                              .capacity = RECORDED_MOST};
    bool ok = (b.recording.batches || FAIL_MEMORY(&b.error)) && set_up(&b, argv);
    if (ok && b.peer_count > 0) {
        Rays rays;
        peer_render(&b.peers[0], CALLS[0], &b.view, &b.film, 1, &b.recording, &rays);
        const World world = pack_world(&b.pack, &b.view);
        recording_add_bounces(&world, &b.recording);
    }
    for (long round = 0; ok && round < strtol(argv[4], NULL, 10); round++) {
        const bool trial = round < TRIAL_ROUNDS;
        const double end = clock_now() + (trial ? 0 : PICTURES_SECONDS);
        do
            ok = time_pictures(&b, argv + 5, trial);
        while (ok && clock_now() < end);
        ok = ok && time_builds(&b);
        if (b.peer_count > 0)
            time_traversal(&b, trial);
    }
    if (!ok)
        fprintf(stderr, "%s\n", b.error.message);
    for (int i = 0; i < b.devices; i++)
        renderer_close(&b.renderers[i]);
    pack_free(&b.rebuilt);
    for (int i = 0; i < PEERS_MOST; i++)
        peer_close(&b.peers[i]);
    return !ok;
}
