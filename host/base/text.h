/* Building and comparing strings. */
#ifndef BASE_TEXT_H
#define BASE_TEXT_H

#include "base/array.h"
#include "base/error.h"

/* A string under construction. Zeroed is empty. Check `failed` once, at the end. */
typedef struct {
    char *items;
    size_t count, capacity;
    bool failed;
} Text;

void text_append(Text *text, const char *from, size_t size);
void text_add(Text *text, const char *string);
PRINTF_LIKE(2) void text_printf(Text *text, const char *format, ...);

/* Adds `string` as a quoted JSON string. */
void text_add_json(Text *text, const char *string);

/* Adds the names, which end at a null, as "a, b or c". */
void text_add_choices(Text *text, const char *const *names);

/* Never null. */
const char *text_string(const Text *text);
void text_free(Text *text);

char *text_copy(const char *string);

/* snprintf that cuts at a whole UTF-8 character, and says whether everything fitted. */
PRINTF_LIKE(3) bool text_format(char *buffer, size_t size, const char *format, ...);

/* Copies the first item of a comma-separated list, and returns the rest; null after the last. */
const char *text_next_item(const char *list, char *item, size_t size);

/* Ignores the case of ASCII letters, whatever the locale. */
bool text_equal_folded(const char *a, const char *b);

/* The index of `name` among `names`, which end at a null; -1 if absent. */
int text_find(const char *const *names, const char *name);

/* The edit distance, ignoring case, between the first few dozen bytes of two names. */
int text_distance(const char *a, const char *b);

/* The name that `wrong` is most likely a misspelling of. `names` holds at least one. */
const char *text_nearest(const char *const *names, const char *wrong);

#endif
