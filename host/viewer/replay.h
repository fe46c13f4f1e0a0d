/* Flies the camera along a fixed path, and reports how smooth or how sharp the view was. */
#ifndef VIEWER_REPLAY_H
#define VIEWER_REPLAY_H

#include "viewer/app.h"
#include "viewer/blit.h"

typedef struct {
    double start, last_shown;
    ARRAY(double) intervals, scales;
} Replay;

/* Call it after each frame is drawn; `shown` is the picture in it, if that is new. Ends the app at the end.
 */
void replay_step(Replay *replay, App *app, const LivePicture *shown);
void replay_free(Replay *replay);

/* Once the scene has loaded, flies the whole path with no clock and a fixed share of the pixels, compares
 * what the window would show with whole frames, and ends the app. */
void replay_compare(App *app, Blit *blit);

#endif
