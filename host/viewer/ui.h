/* The few parts of Dear ImGui that the editor uses, for C. Sizes are in window coordinates. Text is always
 * shown as it is: never as a format, nor with ImGui's "##" rule. */
#ifndef VIEWER_UI_H
#define VIEWER_UI_H

#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

struct GLFWwindow;

typedef struct {
    float x, y;
} UiPoint;
typedef struct {
    float x, y, width, height;
} UiRect;

/* Red in the low byte. */
typedef unsigned UiColor;
#define UI_TEXT 0xffeae6e4U
#define UI_DIM 0xffa89c96U
#define UI_ACCENT 0xff40b0ffU
#define UI_ERROR 0xff8080ffU
#define UI_SHADOW 0xa0000000U

void ui_open(struct GLFWwindow *window);

/* `font` may be null. `scale` enlarges everything; `density` is framebuffer pixels to a window unit. */
void ui_set_font(const char *font, float scale, float density);
void ui_close(void);
void ui_begin_frame(void);
void ui_end_frame(void);

/* The height of a line of text, which all layout is measured in. */
float ui_em(void);
float ui_row_height(void);

/* Input is fed to ImGui a step a frame, so that none is lost however slow frames are. */
bool ui_input_waits(void);

typedef struct {
    UiPoint at, moved, wheel;
    bool down[3], pressed[3], released[3];
    bool dragged;    /* the left button has moved since it was pressed */
    bool over_panel; /* or otherwise wanted by a widget */
    bool ctrl, shift, typing, widget_active;
    int key; /* GLFW's code for one that was pressed in this frame, or 0 */
} UiInput;

UiInput ui_input(void);
bool ui_key_is_down(int key);

/* Enters what is being typed, over the next few frames. False if nothing is. */
bool ui_finish_typing(void);

/* Containers. Call an end function after any panel, and after the others only if they began. A panel of
 * zero height fits its contents and grows upwards from its y. */
void ui_panel_begin(const char *id, UiRect place, bool is_bar);
void ui_panel_end(void);
bool ui_menu_bar_begin(void);
void ui_menu_bar_end(void);
bool ui_menu_begin(const char *label);
void ui_menu_end(void);
bool ui_menu_item(const char *label, const char *shortcut, bool checked, bool enabled);
bool ui_plain_item(int index, const char *text); /* a menu item for users' own text */
bool ui_dropdown_begin(const char *label);       /* a button that opens a menu */
void ui_dropdown_end(void);
void ui_dialog_begin(const char *title, float width);
void ui_dialog_end(bool close);
bool ui_tabs_begin(void);
void ui_tabs_end(void);
bool ui_tab_begin(const char *label, bool bring_forward);
void ui_tab_end(void);
void ui_id_push(const char *id);
void ui_id_pop(void);
void ui_disable_begin(bool disabled);
void ui_disable_end(void);

/* Layout and text */
void ui_same_line(void);
void ui_column(float x); /* the same line, at x */
void ui_separator(void);
float ui_room(void);
float ui_gap(void);
void ui_next_width(float width);
void ui_text(UiColor color, const char *text);
void ui_paragraph(UiColor color, const char *text);
void ui_tooltip(const char *text); /* for the last widget */

/* Widgets return true when they are used. */
bool ui_button(const char *label, float width);
bool ui_toggle(const char *label, bool is_on);
bool ui_checkbox(const char *label, bool *value);
bool ui_combo(const char *id, int *chosen, int count, const char *(*name)(const void *user, int index),
              const void *user);
bool ui_slider(const char *id, double *value, double low, double high, bool logarithmic);
bool ui_color(const char *id, float *srgb);
void ui_progress(float fraction, const char *text);
void ui_plot(const float *values, int count, int first, float top, UiPoint size);

/* True once the text is entered or left. With `live`, true only on Enter, and `text` follows each key. */
bool ui_text_box(const char *id, char *text, size_t size, bool live, bool take_focus);

/* Drag it to change the value, or click it to type; then the text is in `typed`, for the caller to check. */
typedef enum { UI_UNTOUCHED, UI_DRAGGED, UI_TYPED } UiEdit;
enum { UI_TYPED_SIZE = 64 };
UiEdit ui_number(const char *id, double *value, double speed, char *typed);

/* A scrolling list that draws only the rows in sight. Returns the one that was clicked or that an arrow key
 * moved to, or -1. */
typedef struct {
    char text[256];
    const char *note;
} UiRow;
int ui_list(const char *id, float height, int count, int chosen,
            void (*describe)(const void *user, int index, UiRow *row), const void *user, bool *double_click);

/* Drawing over the picture and under the panels */
void ui_draw_line(UiPoint from, UiPoint to, UiColor color, float thickness);
void ui_draw_box(UiRect place, UiColor left, UiColor right);
void ui_draw_disk(UiPoint centre, float radius, UiColor color);
void ui_draw_label(UiPoint centre, UiColor color, const char *text);

#ifdef __cplusplus
}
#endif

#endif
