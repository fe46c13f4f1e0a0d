/* The window and its loop, which sleeps unless there is input or a new picture. */
#include "base/system.h"

#include "formats/override.h"
#include "viewer/blit.h"
#include "viewer/editor/navigate.h"
#include "viewer/gl.h"
#include "viewer/replay.h"

#include <signal.h>

#define IDLE_SECONDS 0.5
#define FRAME_GAP_SECONDS 0.008 /* bounds the drawing rate where there is no vertical sync */

/* ImGui needs a few frames to settle its layout after any input. */
enum { SETTLING_FRAMES = 3 };

typedef struct {
    App app;
    GLFWwindow *handle;
    Blit blit;
    LivePicture picture;
    Replay replay;
    float scale;
    int frames_owed;
    double drawn_at, shown_at;
    char title[512];
} Window;

static char glfw_message[256];
static volatile sig_atomic_t interrupted;

static void on_interrupt(void) { interrupted = 1; }

static void on_glfw_error(int code, const char *message) {
    (void)code;
    text_format(glfw_message, sizeof glfw_message, "%s", message);
}

static void on_refresh(GLFWwindow *handle) {
    ((Window *)glfwGetWindowUserPointer(handle))->frames_owed = SETTLING_FRAMES;
}

static void on_close(GLFWwindow *handle) {
    App *app = &((Window *)glfwGetWindowUserPointer(handle))->app;
    app_do(app, ACTION_QUIT);
    on_refresh(handle);
}

static void on_drop(GLFWwindow *handle, int count, const char **paths) {
    App *app = &((Window *)glfwGetWindowUserPointer(handle))->app;
    if (count > 0 && app->dialog == DIALOG_NONE)
        files_dropped(app, paths[0]);
    on_refresh(handle);
}

static const char *find_font(void) {
    static const char *const FONTS[] = {
        "/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf",
        "/usr/share/fonts/dejavu-sans-fonts/DejaVuSans.ttf",
        "/usr/share/fonts/TTF/DejaVuSans.ttf",
        "/usr/share/fonts/truetype/noto/NotoSans-Regular.ttf",
        "/System/Library/Fonts/Supplemental/Arial.ttf",
        "C:/Windows/Fonts/segoeui.ttf",
    };
    for (size_t i = 0; i < COUNT_OF(FONTS); i++)
        if (file_exists(FONTS[i]))
            return FONTS[i];
    return NULL;
}

/* A replay's window is as large as its picture. */
static void choose_size(const ViewerOptions *options, int *width, int *height) {
    Scene sized = {.settings = {.width = 1280, .height = 720}};
    Error ignored = {0};
    for (const Override *o = options->overrides; o->key; o++)
        if (strcmp(o->key, "size") == 0)
            scene_override(&sized, o->key, o->value, NULL, &ignored);
    *width = options->replay ? sized.settings.width : 1400;
    *height = options->replay ? sized.settings.height : 860;
}

/* On a dense screen GLFW enlarges the window, perhaps past the screen's edges. */
static void fit_to_screen(GLFWwindow *handle) {
    int x, y, room_wide = 0, room_high = 0, width, height;
    if (glfwGetPrimaryMonitor())
        glfwGetMonitorWorkarea(glfwGetPrimaryMonitor(), &x, &y, &room_wide, &room_high);
    glfwGetWindowSize(handle, &width, &height);
    if (room_wide > 0 && room_high > 0 && (width > room_wide || height > room_high))
        glfwSetWindowSize(handle, MIN(width, room_wide), MIN(height, room_high));
}

static bool open_window(Window *w, Error *error) {
    int width, height;
    choose_size(w->app.options, &width, &height);
    glfwWindowHint(GLFW_CONTEXT_VERSION_MAJOR, 3);
    glfwWindowHint(GLFW_CONTEXT_VERSION_MINOR, 3);
    glfwWindowHint(GLFW_OPENGL_PROFILE, GLFW_OPENGL_CORE_PROFILE);
    glfwWindowHint(GLFW_OPENGL_FORWARD_COMPAT, GLFW_TRUE);
    glfwWindowHint(GLFW_SCALE_TO_MONITOR, !w->app.options->replay);
    glfwWindowHint(GLFW_DEPTH_BITS, 0);
    glfwWindowHint(GLFW_STENCIL_BITS, 0);
    /* These tie the window to glasswing.desktop, and so to its icon. */
    glfwWindowHintString(GLFW_X11_CLASS_NAME, "glasswing");
    glfwWindowHintString(GLFW_X11_INSTANCE_NAME, "glasswing");
#ifdef GLFW_WAYLAND_APP_ID
    glfwWindowHintString(GLFW_WAYLAND_APP_ID, "glasswing");
#endif
    w->handle = glfwCreateWindow(width, height, "Glasswing", NULL, NULL);
    if (w->handle)
        glfwMakeContextCurrent(w->handle);
    if (!w->handle || !GL_LOAD())
        return FAIL(error, "cannot open an OpenGL 3.3 window (%s). `glasswing render` needs none",
                    glfw_message);
    if (!w->app.options->replay)
        fit_to_screen(w->handle);
    glfwSwapInterval(!w->app.options->replay);
    glfwSetWindowUserPointer(w->handle, w);
    glfwSetWindowRefreshCallback(w->handle, on_refresh);
    glfwSetWindowCloseCallback(w->handle, on_close);
    glfwSetDropCallback(w->handle, on_drop);
    w->app.scheme = blit_scheme();
    return blit_open(&w->blit, error);
}

/* False while the window is minimised. The scale follows it from one screen to another. */
static bool measure(Window *w) {
    int width, height, pixels_wide, pixels_high;
    float content_scale = 1;
    glfwGetWindowSize(w->handle, &width, &height);
    glfwGetFramebufferSize(w->handle, &pixels_wide, &pixels_high);
    glfwGetWindowContentScale(w->handle, &content_scale, NULL);
    if (width <= 0 || height <= 0 || pixels_wide <= 0 || pixels_high <= 0)
        return false;
    const float density = (float)pixels_wide / (float)width,
                scale = CLAMP(fminf(content_scale / density, floorf((float)width / 175) / 4), 1,
                              4); /* the layout needs 700 units */
    if (fabsf(scale - w->scale) + fabsf(density - w->app.density) > 0.01F)
        ui_set_font(find_font(), scale, density);
    w->scale = scale;
    w->app.density = density;
    w->app.window = (UiPoint){(float)width, (float)height};
    return true;
}

static void submit(App *app) {
    const Document *document = &app->document;
    const Settings *settings = &document->now.scene.settings;
    if (app->loader.kind == CHORE_SCENE && app->load_reason == LOAD_FIRST)
        return;
    LiveRequest request = {.devices = app->devices, .scheme = app->scheme};
    request.camera = app->final_render
                         ? document->eye
                         : navigate_fitted_eye(document, app->viewport.width / app->viewport.height);
    request.final = app->final_render;
    request.width = request.final ? settings->width : (int)(app->viewport.width * app->density);
    request.height = request.final ? settings->height : (int)(app->viewport.height * app->density);
    request.outlined = document_object(document) && !request.final ? document->now.selection.index : -1;
    if (request.final)
        request.devices.names[1][0] = '\0';
    if (document->now.id == app->submitted_id && live_requests_equal(&request, &app->submitted))
        return;
    const uint64_t count =
        live_submit(app->live, document->now.id != app->submitted_id ? &document->now.scene : NULL, &request,
                    &app->error);
    if (!app_check(app, count != 0))
        return;
    app->requests = count;
    app->submitted = request;
    app->submitted_id = document->now.id;
    app->submitted_at = clock_now();
}

/* A frame's time is the gap between pictures while they follow each other, and else the time to trace one. */
static void count_frame(Window *w) {
    App *app = &w->app;
    const double now = clock_now(), gap = now - w->shown_at;
    const double seconds =
        app->status.phase <= LIVE_MOVING && gap < 3 * app->status.seconds ? gap : app->status.seconds;
    w->shown_at = now;
    app->frame_times[app->frame_count++ % GRAPH_FRAMES] = (float)(1e3 * seconds);
    app->frames_per_second =
        app->frames_per_second > 0 ? 1 / (0.7 / app->frames_per_second + 0.3 * seconds) : 1 / seconds;
}

static void set_title(Window *w) {
    const App *app = &w->app;
    char title[sizeof w->title];
    text_format(title, sizeof title, "%s%s - Glasswing - %.0f fps on %s%s",
                *app->document.path.text ? path_name(app->document.path.text) : "New scene",
                document_is_modified(&app->document) ? "*" : "", app->frames_per_second,
                *app->status.devices[0] ? app->status.devices[0] : app->devices.names[0],
                app->status.phase == LIVE_DONE && app->status.request == app->requests ? " - done" : "");
    if (strcmp(title, w->title) != 0)
        glfwSetWindowTitle(w->handle, title);
    memcpy(w->title, title, sizeof title);
}

static void draw(Window *w) {
    App *app = &w->app;
    const double now = clock_now();
    const Dialog dialog = app->dialog;
    ui_begin_frame();
    UiInput input = ui_input();
    app_handle_keys(app, &input);
    input.key = app->dialog == dialog ? input.key : 0; /* the key that opened a dialog must not close it */
    layout_draw(app);
    const bool flying = viewport_handle(app, &input, now - w->drawn_at);
    dialogs_draw(app, &input);
    if (!input.down[0])
        document_end_gesture(&app->document);
    submit(app);
    if (*app->export_path.text)
        live_export(app->live, app->export_path.text);
    app->unexported = app->unexported && !*app->export_path.text;
    app->export_path.text[0] = '\0';
    const UiRect r = app->viewport;
    const float d = app->density;
    blit_draw(&w->blit,
              (Tile){(int)(r.x * d), (int)((app->window.y - r.y - r.height) * d), (int)(r.width * d),
                     (int)(r.height * d)},
              app->final_render, app->difference_gain);
    ui_end_frame();
    glfwSwapBuffers(w->handle);
    set_title(w);
    w->drawn_at = now;
    w->frames_owed = flying || app->deferred != ACTION_NONE ? SETTLING_FRAMES : w->frames_owed - 1;
}

/* True if a new picture came. */
static bool gather_news(Window *w) {
    App *app = &w->app;
    const LiveStatus before = app->status;
    char message[ERROR_SIZE];
    bool is_error, news = files_poll(app) || ui_input_waits();
    app->status = live_status(app->live);
    const bool new_picture = live_take_picture(app->live, &w->picture);
    if (new_picture) {
        blit_upload(&w->blit, &w->picture);
        count_frame(w);
    }
    if (live_take_message(app->live, message, &is_error)) {
        app_say(app, message, is_error);
        app->unexported = app->unexported || is_error;
        news = true;
    }
    const bool expired = *app->message && clock_now() > app->message_until;
    if (expired)
        app->message[0] = '\0';
    const bool progressed =
        app->status.phase != before.phase || (app->final_render && app->status.progress != before.progress);
    const bool waiting = app->status.phase == LIVE_PREPARING && clock_now() > w->drawn_at + IDLE_SECONDS / 2;
    w->frames_owed =
        news ? SETTLING_FRAMES : MAX(w->frames_owed, new_picture || expired || progressed || waiting);
    return new_picture;
}

static void loop(Window *w) {
    App *app = &w->app;
    w->frames_owed = SETTLING_FRAMES;
    for (bool visible = true; !app->quit && !interrupted;) {
        if (visible && (w->frames_owed > 0 || ui_input_waits())) {
            clock_sleep(fmax(w->drawn_at + FRAME_GAP_SECONDS - clock_now(), 0));
            glfwPollEvents();
        } else {
            glfwWaitEventsTimeout(IDLE_SECONDS);
        }
        const bool new_picture = gather_news(w);
        if (app->options->share > 0) {
            replay_compare(app, &w->blit);
            continue;
        }
        visible = measure(w);
        if (visible && app->options->replay &&
            new_picture) { /* the next frame is traced while this one is drawn */
            replay_step(&w->replay, app, &w->picture);
            submit(app);
        } else if (app->options->replay) {
            replay_step(&w->replay, app, NULL);
        }
        if (visible && w->frames_owed > 0)
            draw(w);
    }
}

ViewerResult viewer_run(const ViewerOptions *options, Error *error) {
    glfwSetErrorCallback(on_glfw_error);
    glfwInitHint(GLFW_COCOA_CHDIR_RESOURCES, GLFW_FALSE);
    if (!glfwInit()) {
        error_describe(error,
                       "there is no display to open a window on (%s). To make a picture without one, use: "
                       "glasswing render SCENE -o picture.png",
                       glfw_message);
        return VIEWER_FAILED;
    }
    Window *w = calloc(1, sizeof *w);
    bool ok = w || FAIL_MEMORY(error);
    if (ok) {
        App *app = &w->app;
        *app = (App){.options = options,
                     .wake = glfwPostEmptyEvent,
                     .devices = options->devices,
                     .panels_hidden = options->replay,
                     .picture = &w->picture,
                     .tool = ACTION_MOVE,
                     .drag = DRAG_NONE};
        ok = open_window(w, error) && (app->live = live_start(glfwPostEmptyEvent, error));
    }
    if (ok) {
        system_on_interrupt(on_interrupt);
        ui_open(w->handle);
        files_start(&w->app);
        loop(w);
        glfwHideWindow(w->handle); /* a driver may still be compiling, and cannot be stopped */
        ok = !w->app.failed || FAIL(error, "%s", w->app.error.message);
        files_finish(&w->app, interrupted);
        live_finish(w->app.live);
        live_picture_free(&w->picture);
        replay_free(&w->replay);
        ui_close();
    }
    free(w);
    glfwTerminate();
    return !ok ? VIEWER_FAILED : interrupted ? VIEWER_INTERRUPTED : VIEWER_CLOSED;
}
