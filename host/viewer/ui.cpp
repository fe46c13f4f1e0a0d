#include "viewer/ui.h"

#define GLFW_INCLUDE_NONE
#include <GLFW/glfw3.h>
#include <algorithm>
#include <backends/imgui_impl_glfw.h>
#include <backends/imgui_impl_opengl3.h>
#include <cmath>
#include <cstdio>
#include <cstring>
#include <deque>
#include <imgui.h>
#include <vector>

#if IMGUI_VERSION_NUM < 19090
#define ImGuiCol_TabSelected ImGuiCol_TabActive
#endif

namespace {

constexpr int SETTLING_FRAMES = 5;

struct Event {
    enum { Key, Character, Button, Cursor, Scroll } kind;
    int code, action;
    ImVec2 at;
};

struct {
    GLFWwindow *window = nullptr;
    std::deque<Event> events;
    ImVec2 cursor{-1, -1};
    bool buttons[3] = {}, keys[GLFW_KEY_LAST + 1] = {};
    int key = 0;
    ImGuiID typing = 0; /* the number that is being typed into */
    bool typing_starts = false;
    ImGuiID typing_next = 0;      /* the one that Tab is going to */
    std::vector<ImGuiID> numbers; /* those of the last frame, in order */
    int settling = 0;             /* frames for which keys wait, since the focus may be on its way */
    ImGuiID list = 0;             /* the one that arrow keys move through */
    bool menu_open = false, menu_closing = false;
    ImGuiID editing = 0; /* the text box whose text is in `text` */
    char text[4096] = "";
} ui; /* NOLINT(cert-err58-cpp): an empty queue; if that fails, so would anything */

bool held(int left) { return ui.keys[left] || ui.keys[left + GLFW_KEY_RIGHT_SHIFT - GLFW_KEY_LEFT_SHIFT]; }
bool ctrl_held() { return held(GLFW_KEY_LEFT_CONTROL) || held(GLFW_KEY_LEFT_SUPER); }

/* ImGui's back end asks for the mouse and the modifiers as they are now, which may be many events later. */
void feed_state() {
    ImGuiIO &io = ImGui::GetIO();
#if IMGUI_VERSION_NUM < 18700
    io.MousePos = ui.cursor;
    std::copy(std::begin(ui.buttons), std::end(ui.buttons), io.MouseDown);
#else
#if IMGUI_VERSION_NUM < 18823
    const ImGuiKey modifiers[] = {ImGuiKey_ModShift, ImGuiKey_ModCtrl, ImGuiKey_ModAlt, ImGuiKey_ModSuper};
#else
    const ImGuiKey modifiers[] = {ImGuiMod_Shift, ImGuiMod_Ctrl, ImGuiMod_Alt, ImGuiMod_Super};
#endif
    io.ConfigInputTrickleEventQueue = false; /* feed_events does that */
    for (int i = 0; i < 4; i++)
        io.AddKeyEvent(modifiers[i], held(GLFW_KEY_LEFT_SHIFT + i));
    io.AddMousePosEvent(ui.cursor.x, ui.cursor.y);
    for (int i = 0; i < 3; i++)
        io.AddMouseButtonEvent(i, ui.buttons[i]);
#endif
}

bool is_typing() { return ui.typing != 0 || ImGui::GetIO().WantTextInput; }

void press_enter_next() {
    ui.events.push_front({Event::Key, GLFW_KEY_ENTER, GLFW_RELEASE, {}});
    ui.events.push_front({Event::Key, GLFW_KEY_ENTER, GLFW_PRESS, {}});
}

void feed_key(const Event &e) {
    const bool pressed = e.action == GLFW_PRESS;
    const auto number = std::find(ui.numbers.begin(), ui.numbers.end(), ui.typing);
    if (pressed && e.code == GLFW_KEY_TAB && number != ui.numbers.end()) {
        const size_t count = ui.numbers.size(), at = static_cast<size_t>(number - ui.numbers.begin());
        ui.typing_next = ui.numbers[(at + (held(GLFW_KEY_LEFT_SHIFT) ? count - 1 : 1)) % count];
        press_enter_next();
    } else if (pressed && e.code == GLFW_KEY_ESCAPE && ui.menu_open) {
        ui.menu_closing = true;
    } else {
        ImGui_ImplGlfw_KeyCallback(ui.window, e.code, 0, e.action, 0);
        ui.keys[e.code] = pressed;
        ui.key = pressed ? e.code : 0;
        if (pressed && (ctrl_held() || e.code >= GLFW_KEY_ESCAPE) && e.code < GLFW_KEY_LEFT_SHIFT)
            ui.settling = SETTLING_FRAMES;
    }
}

/* Delivers events up to the first that changes a key or a button. A press waits for the move before it to be
 * seen, and a key for the text before it and for the focus to settle. */
void feed_events() {
    ui.key = 0;
    ui.menu_closing = false;
    ui.settling = std::max(ui.settling - 1, 0);
    for (bool first = true; !ui.events.empty(); first = false) {
        const Event e = ui.events.front();
        const bool printable = e.kind == Event::Key && e.code > GLFW_KEY_SPACE && e.code < GLFW_KEY_ESCAPE;
        const bool is_text = printable && ImGui::GetIO().WantTextInput && !ctrl_held();
        const bool decisive = e.kind == Event::Button || (e.kind == Event::Key && !is_text);
        const bool needs_focus =
            e.kind == Event::Character || (e.kind == Event::Key && e.action == GLFW_PRESS);
        if ((decisive && !first) || (needs_focus && ui.settling > 0))
            return;
        ui.events.pop_front();
        switch (e.kind) {
        case Event::Key: feed_key(e); break;
        case Event::Character: ImGui_ImplGlfw_CharCallback(ui.window, static_cast<unsigned>(e.code)); break;
        case Event::Button:
            ui.buttons[e.code] = e.action == GLFW_PRESS;
            ui.settling = SETTLING_FRAMES;
            break;
        case Event::Cursor: ui.cursor = e.at; break;
        case Event::Scroll: ImGui_ImplGlfw_ScrollCallback(ui.window, e.at.x, e.at.y); break;
        }
        if (decisive)
            return;
    }
}

/* Called inside any menu, so that Esc closes it and does nothing else. */
void end_menu() {
    ui.menu_open = true;
    if (ui.menu_closing)
        ImGui::CloseCurrentPopup();
}

void apply_style(float scale) {
    ImGuiStyle style;
    ImGui::StyleColorsDark(&style);
    style.WindowPadding = {10, 8};
    style.FramePadding = {7, 4};
    style.ItemSpacing = {6, 5};
    style.FrameRounding = style.GrabRounding = style.PopupRounding = 3;
    style.WindowBorderSize = 0;
    const auto paint = [&](std::initializer_list<ImGuiCol> parts, ImU32 color) {
        for (const ImGuiCol part : parts)
            style.Colors[part] = ImGui::ColorConvertU32ToFloat4(color);
    };
    paint({ImGuiCol_Text}, UI_TEXT);
    paint({ImGuiCol_TextDisabled}, UI_DIM);
    paint({ImGuiCol_WindowBg, ImGuiCol_MenuBarBg}, 0xff2a2422);
    paint({ImGuiCol_PopupBg}, 0xff322b28);
    paint({ImGuiCol_FrameBg, ImGuiCol_Tab}, 0xff1d1816);
    paint({ImGuiCol_Button, ImGuiCol_HeaderHovered, ImGuiCol_FrameBgHovered, ImGuiCol_TitleBg,
           ImGuiCol_TitleBgActive},
          0xff4c423c);
    paint({ImGuiCol_Header, ImGuiCol_TabSelected, ImGuiCol_FrameBgActive}, 0xff7c5632);
    paint({ImGuiCol_ButtonHovered, ImGuiCol_TabHovered}, 0xff96683c);
    paint({ImGuiCol_ModalWindowDimBg}, 0x90000000);
    paint({ImGuiCol_PlotLines}, UI_ACCENT);
    paint({ImGuiCol_PlotHistogram}, 0xffb07840);
    style.ScaleAllSizes(scale);
#if IMGUI_VERSION_NUM >= 19200
    style.FontSizeBase = 15 * scale;
#endif
    ImGui::GetStyle() = style;
}

/* A selectable row whose text is drawn apart from its id. */
bool plain_row(int index, const char *text, const char *note, bool chosen) {
    ImGui::PushID(index);
    const ImVec2 start = ImGui::GetCursorScreenPos();
    const float room = ImGui::GetContentRegionAvail().x;
    if (note && ImGui::CalcTextSize(text).x + ImGui::CalcTextSize(note).x + ui_em() / 4 > room)
        note = nullptr; /* the name matters more */
    const float right = start.x + room - (note ? ImGui::CalcTextSize(note).x : 0);
    ImGui::PushStyleColor(ImGuiCol_HeaderHovered,
                          ImGui::GetColorU32(chosen ? ImGuiCol_Header : ImGuiCol_HeaderHovered));
    const bool clicked = ImGui::Selectable("##row", chosen, ImGuiSelectableFlags_AllowDoubleClick);
    ImGui::PopStyleColor();
    const ImVec4 clip{start.x, start.y, right - ui_em() / 4, start.y + 2 * ui_em()};
    ImGui::GetWindowDrawList()->AddText(nullptr, 0, start, UI_TEXT, text, nullptr, 0, &clip);
    if (note)
        ImGui::GetWindowDrawList()->AddText({right, start.y}, UI_DIM, note);
    ImGui::PopID();
    return clicked;
}

} // namespace

void ui_open(GLFWwindow *window) {
    ui.window = window;
    ImGui::CreateContext();
    ImGui::GetIO().IniFilename = nullptr;
    ImGui_ImplGlfw_InitForOpenGL(window, false);
    ImGui_ImplOpenGL3_Init("#version 330 core");
    glfwSetKeyCallback(window, [](GLFWwindow *, int key, int, int action, int) {
        if (key > 0 && key <= GLFW_KEY_LAST && action != GLFW_REPEAT)
            ui.events.push_back({Event::Key, key, action, {}});
    });
    glfwSetCharCallback(window, [](GLFWwindow *, unsigned code) {
        ui.events.push_back({Event::Character, static_cast<int>(code), 0, {}});
    });
    glfwSetMouseButtonCallback(window, [](GLFWwindow *, int button, int action, int) {
        if (button < 3)
            ui.events.push_back({Event::Button, button, action, {}});
    });
    glfwSetCursorPosCallback(window, [](GLFWwindow *, double x, double y) {
        ui.events.push_back({Event::Cursor, 0, 0, {static_cast<float>(x), static_cast<float>(y)}});
    });
    glfwSetScrollCallback(window, [](GLFWwindow *, double x, double y) {
        ui.events.push_back({Event::Scroll, 0, 0, {static_cast<float>(x), static_cast<float>(y)}});
    });
}

void ui_set_font(const char *font, float scale, float density) {
    /* Latin with its accents, Greek, Cyrillic, Vietnamese and punctuation. */
    static const ImWchar RANGES[] = {0x20,   0x24f,  0x370,  0x52f,  0x1e00, 0x1eff,
                                     0x2010, 0x2026, 0x2116, 0x2116, 0};
    ImGuiIO &io = ImGui::GetIO();
    ImFontConfig config;
#if IMGUI_VERSION_NUM >= 19200 /* which draws glyphs at any size and density as they are needed */
    (void)density;
    config.SizePixels = 15 * scale;
    const bool loaded = !io.Fonts->Fonts.empty();
#else
    config.SizePixels = 15 * scale * density;
    const bool loaded = false;
    io.Fonts->Clear();
    io.FontGlobalScale = 1 / density;
    ImGui_ImplOpenGL3_DestroyDeviceObjects();
#endif
    if (!loaded && (!font || !io.Fonts->AddFontFromFileTTF(font, config.SizePixels, nullptr, RANGES)))
        io.Fonts->AddFontDefault(&config);
    apply_style(scale);
}

void ui_close() {
    ImGui_ImplOpenGL3_Shutdown();
    ImGui_ImplGlfw_Shutdown();
    ImGui::DestroyContext();
}

void ui_begin_frame() {
    feed_events();
    ui.numbers.clear();
    ui.menu_open = false;
    ImGui_ImplOpenGL3_NewFrame();
    ImGui_ImplGlfw_NewFrame();
    feed_state();

    ImGui::NewFrame();
}

void ui_end_frame() {
    if (std::find(ui.numbers.begin(), ui.numbers.end(), ui.typing) == ui.numbers.end())
        ui.typing = 0; /* its row has gone */
    ImGui::Render();
    ImGui_ImplOpenGL3_RenderDrawData(ImGui::GetDrawData());
}

float ui_em() { return ImGui::GetFontSize(); }
float ui_row_height() { return ImGui::GetFrameHeight(); }
bool ui_input_waits() { return !ui.events.empty() || ui.settling > 0; }

bool ui_finish_typing() {
    if (is_typing())
        press_enter_next();
    return is_typing();
}

bool ui_key_is_down(int key) { return ui.keys[key]; }

UiInput ui_input() {
    const ImGuiIO &io = ImGui::GetIO();
    UiInput input = {};
    input.at = {io.MousePos.x, io.MousePos.y};
    input.moved = {io.MouseDelta.x, io.MouseDelta.y};
    input.wheel = {io.MouseWheelH, io.MouseWheel};
    for (int i = 0; i < 3; i++) {
        input.down[i] = io.MouseDown[i];
        input.pressed[i] = io.MouseClicked[i];
        input.released[i] = io.MouseReleased[i];
    }
    input.dragged = io.MouseDragMaxDistanceSqr[0] > 16;
    input.over_panel = io.WantCaptureMouse;
    input.ctrl = ctrl_held();
    input.shift = held(GLFW_KEY_LEFT_SHIFT);
    input.typing = is_typing();
    input.widget_active = ImGui::IsAnyItemActive();
    input.key = ui.key;
    return input;
}

void ui_panel_begin(const char *id, UiRect place, bool is_bar) {
    ImGui::SetNextWindowPos({place.x, place.y}, 0, {0, place.height > 0 ? 0.0F : 1.0F});
    ImGui::SetNextWindowSize({place.width, place.height});
    ImGui::Begin(id, nullptr,
                 ImGuiWindowFlags_NoTitleBar | ImGuiWindowFlags_NoResize | ImGuiWindowFlags_NoMove |
                     ImGuiWindowFlags_NoFocusOnAppearing |
                     (is_bar ? ImGuiWindowFlags_NoScrollbar | ImGuiWindowFlags_NoScrollWithMouse : 0));
}

void ui_panel_end() { ImGui::End(); }
bool ui_menu_bar_begin() { return ImGui::BeginMainMenuBar(); }
void ui_menu_bar_end() { ImGui::EndMainMenuBar(); }
bool ui_menu_begin(const char *label) { return ImGui::BeginMenu(label); }
void ui_menu_end() {
    end_menu();
    ImGui::EndMenu();
}
bool ui_menu_item(const char *label, const char *shortcut, bool checked, bool enabled) {
    return ImGui::MenuItem(label, shortcut, checked, enabled);
}

bool ui_plain_item(int index, const char *text) {
    const ImVec2 start = ImGui::GetCursorPos();
    ImGui::Dummy({ImGui::CalcTextSize(text).x + ui_em(), 0}); /* which widens the menu to fit */
    ImGui::SetCursorPos(start);
    return plain_row(index, text, nullptr, false);
}

bool ui_dropdown_begin(const char *label) {
    if (ImGui::Button(label))
        ImGui::OpenPopup(label);
    if (ImGui::IsPopupOpen(label))
        ImGui::SetNextWindowPos({ImGui::GetItemRectMin().x, ImGui::GetItemRectMax().y});
    return ImGui::BeginPopup(label);
}

void ui_dialog_begin(const char *title, float width) {
    if (!ImGui::IsPopupOpen(title))
        ImGui::OpenPopup(title);
    ImGui::SetNextWindowPos(ImGui::GetMainViewport()->GetCenter(), 0, {0.5F, 0.5F});
    ImGui::SetNextWindowSize({std::min(width, ImGui::GetIO().DisplaySize.x), 0});
    ImGui::BeginPopupModal(title, nullptr, ImGuiWindowFlags_NoResize | ImGuiWindowFlags_NoMove);
}

void ui_dialog_end(bool close) {
    if (close)
        ImGui::CloseCurrentPopup();
    ImGui::EndPopup();
}

void ui_dropdown_end() {
    end_menu();
    ImGui::EndPopup();
}
bool ui_tabs_begin() { return ImGui::BeginTabBar("tabs"); }
void ui_tabs_end() { ImGui::EndTabBar(); }

bool ui_tab_begin(const char *label, bool bring_forward) {
    if (!ImGui::BeginTabItem(label, nullptr, bring_forward ? ImGuiTabItemFlags_SetSelected : 0))
        return false;
    ImGui::BeginChild("page");
    return true;
}

void ui_tab_end() {
    ImGui::EndChild();
    ImGui::EndTabItem();
}

void ui_id_push(const char *id) { ImGui::PushID(id); }
void ui_id_pop() { ImGui::PopID(); }
void ui_disable_begin(bool disabled) { ImGui::BeginDisabled(disabled); }
void ui_disable_end() { ImGui::EndDisabled(); }
void ui_same_line() { ImGui::SameLine(); }
void ui_column(float x) { ImGui::SameLine(x); }
void ui_separator() { ImGui::Separator(); }
float ui_room() { return ImGui::GetContentRegionAvail().x; }
float ui_gap() { return ImGui::GetStyle().ItemSpacing.x; }
void ui_next_width(float width) { ImGui::SetNextItemWidth(width); }

void ui_text(UiColor color, const char *text) {
    ImGui::AlignTextToFramePadding();
    ImGui::TextColored(ImGui::ColorConvertU32ToFloat4(color), "%s", text);
}

void ui_paragraph(UiColor color, const char *text) {
    ImGui::PushTextWrapPos();
    ImGui::TextColored(ImGui::ColorConvertU32ToFloat4(color), "%s", text);
    ImGui::PopTextWrapPos();
}

void ui_tooltip(const char *text) {
    if (ImGui::IsItemHovered())
        ImGui::SetTooltip("%s", text);
}

bool ui_button(const char *label, float width) { return ImGui::Button(label, {width, 0}); }
bool ui_toggle(const char *label, bool is_on) {
    ImGui::PushStyleColor(ImGuiCol_Button, ImGui::GetColorU32(is_on ? ImGuiCol_Header : ImGuiCol_Button));
    const bool pressed = ImGui::Button(label);
    ImGui::PopStyleColor();
    return pressed;
}

bool ui_checkbox(const char *label, bool *value) { return ImGui::Checkbox(label, value); }

bool ui_combo(const char *id, int *chosen, int count, const char *(*name)(const void *user, int index),
              const void *user) {
    const int before = *chosen;
    const ImVec2 start = ImGui::GetCursorScreenPos(), padding = ImGui::GetStyle().FramePadding;
    const ImVec4 clip{start.x, start.y, start.x + ImGui::CalcItemWidth() - ui_row_height(),
                      start.y + ui_row_height()};
    bool clicked = false;
    if (ImGui::BeginCombo(id, "", ImGuiComboFlags_HeightLarge)) {
        for (int i = 0; i < count; i++) {
            if (plain_row(i, name(user, i), nullptr, i == before)) {
                *chosen = i;
                clicked = true;
            }
        }
        end_menu();
        ImGui::EndCombo();
    }
    if (before >= 0 && before < count)
        ImGui::GetWindowDrawList()->AddText(nullptr, 0, {start.x + padding.x, start.y + padding.y},
                                            ImGui::GetColorU32(ImGuiCol_Text), name(user, before), nullptr, 0,
                                            &clip);
    return clicked;
}

bool ui_slider(const char *id, double *value, double low, double high, bool logarithmic) {
    return ImGui::SliderScalar(id, ImGuiDataType_Double, value, &low, &high, "",
                               ImGuiSliderFlags_NoInput | ImGuiSliderFlags_NoRoundToFormat |
                                   (logarithmic ? ImGuiSliderFlags_Logarithmic : 0));
}

bool ui_color(const char *id, float *srgb) {
    return ImGui::ColorEdit3(
        id, srgb, ImGuiColorEditFlags_NoInputs | ImGuiColorEditFlags_NoLabel | ImGuiColorEditFlags_NoOptions);
}
void ui_progress(float fraction, const char *text) { ImGui::ProgressBar(fraction, {-1, 0}, text); }
void ui_plot(const float *values, int count, int first, float top, UiPoint size) {
    ImGui::PlotLines("##plot", values, count, first, nullptr, 0, top, {size.x, size.y});
}

bool ui_text_box(const char *id, char *text, size_t size, bool live, bool take_focus) {
    const ImGuiID own = ImGui::GetID(id);
    const size_t room = std::min(size, sizeof ui.text);
    if (take_focus) {
        ImGui::SetWindowFocus(); /* or 1.90 goes on looking in the list that was clicked last */
        ImGui::SetKeyboardFocusHere();
    }
    if (live)
        return ImGui::InputText(id, text, size,
                                ImGuiInputTextFlags_EnterReturnsTrue | ImGuiInputTextFlags_AutoSelectAll);
    if (ui.editing == own)
        std::snprintf(text, room, "%s", ui.text);
    if (ImGui::InputText(id, text, room, ImGuiInputTextFlags_AutoSelectAll)) {
        ui.editing = own;
        std::snprintf(ui.text, room, "%s", text);
    }
    const bool entered = ui.editing == own && !ImGui::IsItemActive();
    ui.editing = entered ? 0 : ui.editing;
    return entered && ui.key != GLFW_KEY_ESCAPE;
}

UiEdit ui_number(const char *id, double *value, double speed, char *typed) {
    const ImGuiID own = ImGui::GetID(id);
    ui.numbers.push_back(own);
    if (ui.typing == own) {
        std::snprintf(typed, UI_TYPED_SIZE, "%.9g", *value);
        const bool entered = ui_text_box(id, typed, UI_TYPED_SIZE, false, ui.typing_starts);
        const bool ended = entered || ImGui::IsItemDeactivated();
        ui.typing = ended ? ui.typing_next : own;
        ui.typing_starts = ended;
        ui.typing_next = ended ? 0 : ui.typing_next;
        return entered ? UI_TYPED : UI_UNTOUCHED;
    }
    ImGui::PushID("drag");
    const bool dragged =
        ImGui::DragScalar(id, ImGuiDataType_Double, value, static_cast<float>(speed), nullptr, nullptr,
                          std::fabs(*value) >= 9999.5 && std::fabs(*value) < 1e12 ? "%.0f" : "%.4g",
                          ImGuiSliderFlags_NoInput | ImGuiSliderFlags_NoRoundToFormat);
    ImGui::PopID();
    if (ImGui::IsItemDeactivated() && !ui_input().dragged) {
        ui.typing = own;
        ui.typing_starts = true;
    }
    return dragged ? UI_DRAGGED : UI_UNTOUCHED;
}

int ui_list(const char *id, float height, int count, int chosen,
            void (*describe)(const void *user, int index, UiRow *row), const void *user, bool *double_click) {
    int clicked = -1;
    ImGui::BeginChild(id, {0, height}, true);
    /* A choice made elsewhere is scrolled into sight. */
    int *seen = ImGui::GetStateStorage()->GetIntRef(ImGui::GetID("seen"), -1);
    const float top =
        static_cast<float>(chosen) * ImGui::GetTextLineHeightWithSpacing() - ImGui::GetScrollY();
    const bool is_new_choice = chosen >= 0 && chosen != *seen;
    if (is_new_choice && (top < 0 || top > ImGui::GetWindowHeight() - 2 * ui_em()))
        ImGui::SetScrollY(top + ImGui::GetScrollY() - ImGui::GetWindowHeight() / 2);
    *seen = chosen;
    ImGuiListClipper clipper;
    clipper.Begin(count);
    while (clipper.Step()) {
        for (int i = clipper.DisplayStart; i < clipper.DisplayEnd; i++) {
            UiRow row = {};
            describe(user, i, &row);
            clicked = plain_row(i, row.text, row.note, i == chosen) ? i : clicked;
        }
    }
    ImGui::EndChild();
    if (double_click) /* only where the first click chose this very row */
        *double_click = clicked >= 0 && clicked == chosen && ImGui::IsMouseDoubleClicked(0);
    ui.list = clicked >= 0 || (is_new_choice && double_click) ? ImGui::GetID(id) : ui.list;
    const bool has_keys = ImGui::IsPopupOpen("", ImGuiPopupFlags_AnyPopup)
                              ? ImGui::IsWindowFocused(ImGuiFocusedFlags_RootAndChildWindows)
                              : ui.list == ImGui::GetID(id) && !is_typing();
    const int step = ui.key == GLFW_KEY_DOWN ? 1 : ui.key == GLFW_KEY_UP ? -1 : 0;
    return has_keys && step != 0 && count > 0 ? std::min(std::max(chosen + step, 0), count - 1) : clicked;
}

void ui_draw_line(UiPoint from, UiPoint to, UiColor color, float thickness) {
    ImGui::GetBackgroundDrawList()->AddLine({from.x, from.y}, {to.x, to.y}, color, thickness);
}
void ui_draw_box(UiRect place, UiColor left, UiColor right) {
    ImGui::GetBackgroundDrawList()->AddRectFilledMultiColor(
        {place.x, place.y}, {place.x + place.width, place.y + place.height}, left, right, right, left);
}

void ui_draw_disk(UiPoint centre, float radius, UiColor color) {
    ImGui::GetBackgroundDrawList()->AddCircleFilled({centre.x, centre.y}, radius, color);
}

void ui_draw_label(UiPoint centre, UiColor color, const char *text) {
    const ImVec2 size = ImGui::CalcTextSize(text), start{centre.x - size.x / 2, centre.y - size.y / 2};
    const float margin = ui_em() / 4;
    ImGui::GetBackgroundDrawList()->AddRectFilled({start.x - 2 * margin, start.y - margin},
                                                  {start.x + size.x + 2 * margin, start.y + size.y + margin},
                                                  0xb0181412, margin);
    ImGui::GetBackgroundDrawList()->AddText(start, color, text);
}
