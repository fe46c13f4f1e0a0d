/* Flies the camera along a fixed path, and reports how smoothly the window kept up. */
#ifndef VIEWER_REPLAY_H
#define VIEWER_REPLAY_H

#include "viewer/app.h"

typedef struct {
    double start, last_shown;
    ARRAY(double) intervals, scales;
} Replay;

/* Call it after each frame is drawn; `shown` is the picture in it, if that is new. Ends the app at the end.
 */
void replay_step(Replay *replay, App *app, const LivePicture *shown);
void replay_free(Replay *replay);

#endif
