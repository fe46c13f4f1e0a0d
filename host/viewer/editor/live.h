/* The render thread. It keeps a picture of the latest request: coarse and quick while requests keep coming,
 * refined once they stop, and then it sleeps. */
#ifndef VIEWER_EDITOR_LIVE_H
#define VIEWER_EDITOR_LIVE_H

#include "base/path.h"
#include "viewer/editor/sketch.h"

enum { SIDES = 2, LAYER_OUTLINE = SIDES, LAYERS };

typedef struct {
    char names[SIDES][64]; /* the second is empty unless the view is split */
    int threads, lanes, accel;
} LiveDevices;

typedef struct {
    LiveDevices devices;
    Camera camera;
    int width, height;
    int outlined;        /* an object's index, or -1 */
    bool final;          /* go straight to the full picture */
    SketchScheme scheme; /* for moving frames */
} LiveRequest;

typedef enum { LIVE_PREPARING, LIVE_MOVING, LIVE_REFINING, LIVE_DONE, LIVE_FAILED } LivePhase;

typedef struct {
    int phase;
    int samples;     /* in the picture */
    double progress; /* towards all of them */
    double seconds;  /* that the last frame or pass took, all told */
    double side_seconds[SIDES], rays_per_second[SIDES];
    char devices[SIDES][16];
    bool standing_in[SIDES]; /* `cpu` traces while the chosen device compiles */
    Difference difference;   /* between the sides as shown, from 0 to 1 */
    uint64_t pictures;       /* made so far */
    uint64_t request;        /* the count of requests when the one behind this status was made */
    Costs costs;             /* of the first side */
} LiveStatus;

/* RGBA8 images of one size, null where absent: each side's picture, and white where the outlined object is.
 */
typedef struct {
    int width, height;
    uint32_t *layers[LAYERS];
    Sketch
        sketch; /* if its grid has samples, it stands for the first layer, which it would fill at that size */
    uint64_t scene; /* differs after any edit */
} LivePicture;

bool live_requests_equal(const LiveRequest *a, const LiveRequest *b);

typedef struct Live Live;

/* `wake` is called from the render thread whenever there is news. */
Live *live_start(void (*wake)(void), Error *error);
void live_finish(Live *live);

/* `scene` is copied; it may be null if it has not changed. Returns the count of requests, or 0 on failure. */
uint64_t live_submit(Live *live, const Scene *scene, const LiveRequest *request, Error *error);

/* Stops refining, and keeps the picture as it is. */
void live_stop(Live *live);

/* Writes the picture of a final request, once that is done or stopped. The outcome comes as a message. */
void live_export(Live *live, const char *path);

LiveStatus live_status(Live *live);

/* Swaps a new picture into `picture`, which starts zeroed; false if there is none. */
bool live_take_picture(Live *live, LivePicture *picture);
void live_picture_free(LivePicture *picture);

/* Between the two sides of a split picture. */
Difference live_picture_difference(const LivePicture *picture);

/* Writes a split picture as the window shows it: in halves, or for a `gain` over 0 as their difference. */
bool live_picture_write(const LivePicture *picture, int gain, const char *path, Error *error);

/* False if none waits. `message` holds ERROR_SIZE bytes. */
bool live_take_message(Live *live, char *message, bool *is_error);

#endif
