/* The editor's state, and the parts that draw and change it once a frame. */
#ifndef VIEWER_APP_H
#define VIEWER_APP_H

#include "base/file.h"
#include "viewer/editor/chore.h"
#include "viewer/editor/edits.h"
#include "viewer/editor/recent.h"
#include "viewer/ui.h"
#include "viewer/viewer.h"

typedef enum {
    ACTION_NONE,
    ACTION_NEW,
    ACTION_OPEN,
    ACTION_SAVE,
    ACTION_SAVE_AS,
    ACTION_EXPORT,
    ACTION_QUIT,
    ACTION_UNDO,
    ACTION_REDO,
    ACTION_DUPLICATE,
    ACTION_DELETE,
    ACTION_DROP,
    ACTION_MOVE, /* these three choose the handles */
    ACTION_ROTATE,
    ACTION_SCALE,
    ACTION_SNAP,
    ACTION_ADD_MODEL,
    ACTION_ADD_LIGHT,
    ACTION_FRAME,
    ACTION_SIDE, /* these three look along X, Y and Z */
    ACTION_TOP,
    ACTION_FRONT,
    ACTION_PROJECTION,
    ACTION_PANELS,
    ACTION_RENDER,
    ACTION_HELP,
    ACTION_OPEN_FILE, /* the one in App.pending_path */
    ACTION_LEAVE_RENDER,
    ACTION_TEXTURE, /* for the map in App.map_kind */
    ACTION_PANORAMA,
    ACTION_COUNT
} Action;

typedef enum {
    DIALOG_NONE,
    DIALOG_PICKER,
    DIALOG_UNSAVED,
    DIALOG_UNEXPORTED,
    DIALOG_CONFLICT,
    DIALOG_RECOVER,
    DIALOG_HELP
} Dialog;
typedef enum { LOAD_FIRST, LOAD_CHOSEN, LOAD_AGAIN, LOAD_RECOVERED } LoadReason;
typedef enum { DRAG_NONE = -1, DRAG_X, DRAG_Y, DRAG_Z, DRAG_ALL, DRAG_VIEW } Drag;

enum { GRAPH_FRAMES = 120 };

typedef struct {
    Action purpose;
    Path folder, name;
    Folder entries;
    int chosen;
    bool focus_name, name_is_typed;
    int renames;   /* the name's box starts afresh after each */
    Path existing; /* the file that the Replace button would replace */
    Recent recent;
    char problem[512];
} Picker;

typedef struct {
    const ViewerOptions *options;
    void (*wake)(void);
    bool quit, failed;
    Error error;

    Document document;
    Chore loader, recorder, surveyor;
    LoadReason load_reason;
    uint64_t id_at_load; /* the document's, to notice edits made while a scene loads */
    uint64_t recorded_id;
    double chores_checked;
    int orphan; /* a process whose recovery copy is on offer */
    Path bundled_path;
    Folder bundled;

    Live *live;
    LiveDevices devices;
    DeviceList device_list;
    LiveStatus status;
    LiveRequest submitted;
    uint64_t submitted_id, requests;
    double submitted_at;
    bool final_render;
    SketchScheme scheme;
    bool unexported;     /* the final render is kept nowhere else */
    int difference_gain; /* zero shows the two sides in halves */
    const LivePicture *picture;
    Path export_path;                /* waits for the final render to be requested */
    float frame_times[GRAPH_FRAMES]; /* milliseconds, in a ring */
    int frame_count;
    double frames_per_second;

    UiPoint window;
    UiRect viewport;
    float density;
    bool panels_hidden, show_selection, picking_focus, keys_spent;
    Action tool; /* ACTION_MOVE, ACTION_ROTATE or ACTION_SCALE */
    bool snapping;
    Drag drag;
    /* As things were when the drag began. */
    Object drag_object;
    Vec3 drag_position, drag_centre;
    UiPoint drag_mouse;
    double drag_offset;

    Dialog dialog;
    Picker picker;
    int map_kind;
    Action pending;  /* waits for the answer about unsaved work */
    Action deferred; /* waits for a typed value to be entered */
    bool overridden; /* the options of the command line apply to the open file */
    Path pending_path;
    char message[ERROR_SIZE];
    bool message_is_error;
    double message_until;
} App;

/* actions.c */
typedef struct {
    const char *label, *shortcut;
    int key;
    bool ctrl, shift;
} ActionInfo;
extern const ActionInfo ACTIONS[ACTION_COUNT];
void app_do(App *app, Action action);
void app_handle_keys(App *app, const UiInput *input);
void app_say(App *app, const char *message, bool is_error);

/* Shows App.error unless `ok`. */
bool app_check(App *app, bool ok);

/* files.c */
void files_start(App *app);
void files_load(App *app, const char *path, LoadReason reason);
void files_open_asking(App *app, const char *path);
void files_picked(App *app, Action purpose, const char *path);
void files_dropped(App *app, const char *path);

/* Goes on with the pending action, unsaved work being dealt with. */
void files_proceed(App *app);

/* Collects finished chores, reloads and keeps the recovery copy. True if the window should be redrawn. */
bool files_poll(App *app);
void files_finish(App *app, bool keep_recovery);

/* dialogs.c, picker.c */
void dialogs_draw(App *app, const UiInput *input);
void picker_open(App *app, Action purpose);
void picker_draw(App *app, const UiInput *input);

/* layout.c, which also sets App.viewport */
void layout_draw(App *app);

/* The inspector's pages. */
void selection_panel(App *app);
void material_panel(App *app);
void camera_panel(App *app);
void camera_chooser(App *app);
void render_panel(App *app);
void quality_buttons(App *app);

/* handles.c. Draws the selection's handles and follows their drags; true if one has the mouse. */
bool handles_follow(App *app, const View *view, const UiInput *input);

/* viewport.c. Where a point of the scene is in the window; false if it is behind the eye. */
bool viewport_place(const App *app, const View *view, Vec3 point, UiPoint *at);

/* True while keys keep the eye moving. */
bool viewport_handle(App *app, const UiInput *input, double seconds);

#endif
