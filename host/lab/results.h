/* What a benchmark measured, as results.json keeps it. docs/benchmarking.md describes the format. */
#ifndef LAB_RESULTS_H
#define LAB_RESULTS_H

#include "base/statistics.h"
#include "base/text.h"

enum { RESULTS_VERSION = 1, NAME_SIZE = 256, REPEATS_MOST = 1000 };

typedef enum {
    EXPERIMENT_DEVICES,
    EXPERIMENT_THREADS,
    EXPERIMENT_SCALING,
    EXPERIMENT_ACCEL,
    EXPERIMENT_LANES,
    EXPERIMENT_DEPTH,
    EXPERIMENT_SIZES,
    EXPERIMENT_RAYS,
    EXPERIMENT_FORMS,
    EXPERIMENT_SUSTAINED,
    EXPERIMENT_COUNT
} Experiment;
typedef enum { CELL_NOT_RUN, CELL_OK, CELL_SKIPPED, CELL_WRONG, CELL_FAILED } CellStatus;
extern const char *const EXPERIMENT_NAMES[], *const STATUS_NAMES[];

#define OWN_KERNEL "edited kernel"

/* One timed configuration. */
typedef struct {
    int experiment, status;
    char scene[NAME_SIZE], device[16];
    int threads, lanes, accel, width, height, depth, samples, objects;
    double rays;                           /* in one picture */
    double load, build, compile, transfer; /* seconds */
    int pixels_checked, pixels_wrong;
    char note[NAME_SIZE];
    char variant[24];                    /* OWN_KERNEL, or a form of the GPU kernel with its work-group */
    int frames;                          /* pictures in each timed sample */
    double joules;                       /* for one picture; zero where the system does not say */
    ARRAY(double) trace;                 /* seconds for one picture, in the order measured */
    int form, group_width, group_height; /* what `variant` stands for, while the cell is measured */
} Cell;

typedef struct {
    char name[16], description[NAME_SIZE], driver[NAME_SIZE], kind[64];
    bool gpu;
} RunDevice;

typedef struct {
    char name[NAME_SIZE], hash[24], integrator[16];
    double triangles, spheres;
    Text picture; /* a PNG in base64, or empty */
} RunScene;

/* One run on one machine. */
typedef struct {
    char name[NAME_SIZE], cpu[NAME_SIZE], os[NAME_SIZE], compiler[NAME_SIZE], glasswing[32], date[32];
    char command[2048], power[16], profile[64];
    int cores, threads, repeats;
    int efficient_cores; /* among `cores` */
    bool pinned;
    double limit; /* seconds a picture, past which a cell is skipped */
    bool complete;
    ARRAY(RunDevice) devices;
    ARRAY(RunScene) scenes;
    ARRAY(Cell) cells;
} Run;

typedef ARRAY(Run) Results;

/* Appends the runs in a results file, or in the one in a folder. */
bool results_read(const char *path, Results *results, Error *error);
bool results_write(const Results *results, const char *path, Error *error);

/* One row for each timed sample, and one for each cell without any. */
void results_csv(const Results *results, Text *csv);
void results_free(Results *results);

const RunDevice *run_device(const Run *run, const char *name);
const RunScene *run_scene(const Run *run, const char *name);

/* Only a right picture gets a score. */
static inline bool cell_has_score(const Cell *cell) {
    return cell && cell->status == CELL_OK && cell->trace.count > 0;
}
Estimate cell_estimate(const Cell *cell);

/* Whether the cell has a score whose interval is wider than `share` of its median. */
bool cell_is_looser(const Cell *cell, double share);

/* The share beyond which a time is marked as noisy. */
#define NOISY 0.2

#endif
