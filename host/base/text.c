#include "base/text.h"

#include <stdarg.h>
#include <stdio.h>

static bool make_room(Text *text, size_t size) {
    text->failed = text->failed || !ARRAY_RESERVE(text, text->count + size + 1);
    return !text->failed;
}

void text_append(Text *text, const char *from, size_t size) {
    if (!make_room(text, size))
        return;
    memcpy(text->items + text->count, from, size);
    text->count += size;
    text->items[text->count] = '\0';
}

void text_add(Text *text, const char *string) { text_append(text, string, strlen(string)); }

void text_printf(Text *text, const char *format, ...) {
    va_list arguments, again;
    va_start(arguments, format);
    va_copy(again, arguments);
    const int size = vsnprintf(NULL, 0, format, arguments);
    if (size >= 0 && make_room(text, (size_t)size))
        text->count += (size_t)vsnprintf(text->items + text->count, (size_t)size + 1, format, again);
    va_end(again);
    va_end(arguments);
}

void text_add_json(Text *text, const char *string) {
    text_add(text, "\"");
    for (const char *c = string; *c; c++) {
        if (*c == '"' || *c == '\\')
            text_printf(text, "\\%c", *c);
        else if ((unsigned char)*c < ' ')
            text_printf(text, "\\u%04x", (unsigned)*c);
        else
            text_append(text, c, 1);
    }
    text_add(text, "\"");
}

void text_add_choices(Text *text, const char *const *names) {
    for (int i = 0; names[i]; i++)
        text_printf(text, "%s%s", i == 0 ? "" : names[i + 1] ? ", " : " or ", names[i]);
}

const char *text_string(const Text *text) { return text->items ? text->items : ""; }

void text_free(Text *text) {
    free(text->items);
    *text = (Text){0};
}

char *text_copy(const char *string) {
    const size_t size = strlen(string) + 1;
    char *copy = malloc(size);
    return copy ? memcpy(copy, string, size) : NULL;
}

bool text_format(char *buffer, size_t size, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const int needed = vsnprintf(buffer, size, format, arguments);
    va_end(arguments);
    if (needed >= 0 && (size_t)needed < size)
        return true;
    size_t end = strlen(buffer);
    while (end > 0 && ((unsigned char)buffer[end - 1] & 0xc0) == 0x80)
        end--;
    buffer[end > 0 && (unsigned char)buffer[end - 1] >= 0xc0 ? end - 1 : end] = '\0';
    return false;
}

static int fold(char c) { return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c; }

const char *text_next_item(const char *list, char *item, size_t size) {
    const size_t length = strcspn(list, ",");
    text_format(item, size, "%.*s", (int)MIN(length, size), list);
    return list[length] ? list + length + 1 : NULL;
}

bool text_equal_folded(const char *a, const char *b) {
    for (; *a && fold(*a) == fold(*b); a++)
        b++;
    return *a == *b;
}

int text_find(const char *const *names, const char *name) {
    for (int i = 0; names[i]; i++)
        if (strcmp(names[i], name) == 0)
            return i;
    return -1;
}

int text_distance(const char *a, const char *b) {
    enum { LONGEST = 48 };
    const int a_size = (int)MIN(strlen(a), LONGEST), b_size = (int)MIN(strlen(b), LONGEST);
    int row[LONGEST + 1];
    for (int j = 0; j <= LONGEST; j++)
        row[j] = j;
    for (int i = 1; i <= a_size; i++) {
        int diagonal = row[0]++;
        for (int j = 1; j <= b_size; j++) {
            const int swapped = diagonal + (fold(a[i - 1]) != fold(b[j - 1])),
                      shifted = MIN(row[j], row[j - 1]) + 1;
            diagonal = row[j];
            row[j] = MIN(swapped, shifted);
        }
    }
    return row[b_size];
}

const char *text_nearest(const char *const *names, const char *wrong) {
    const char *best = names[0];
    for (int i = 1; names[i]; i++)
        if (text_distance(names[i], wrong) < text_distance(best, wrong))
            best = names[i];
    return best;
}
