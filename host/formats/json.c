#include "formats/json.h"

#include "base/encoding.h"
#include "base/file.h"
#include "scene/limits.h"

#include <errno.h>

static const char *text_of(const Json *json) { return (const char *)json->text.items; }

static bool fail_at(const Json *json, const char *place, const char *cause) {
    return FAIL(json->error, "%s:%d: %s", json->name, encoding_line(text_of(json), place), cause);
}

/* The closing quote of the string that opens at `at`, or the end of its line. */
static size_t string_size(const char *at) {
    size_t size = 1;
    while (at[size] && at[size] != '"' && at[size] != '\n')
        size += at[size] == '\\' && at[size + 1] ? 2 : 1;
    return size;
}

/* The size of the comment or no-break space at `at`; zero if there is none, or if it never ends. */
static size_t filler_size(const char *at) {
    if (at[0] == '\xc2' && at[1] == '\xa0')
        return 2;
    if (at[0] == '#' || (at[0] == '/' && at[1] == '/'))
        return strcspn(at, "\n");
    const char *end = at[0] == '/' && at[1] == '*' ? strstr(at + 2, "*/") : NULL;
    return end ? (size_t)(end + 2 - at) : 0;
}

/* Blanks out comments and trailing commas, keeping every line where it is, and applies the limits. */
static bool clean(Json *json) {
    char *last = NULL, *before_last = NULL;
    int depth = 0, commas = 0;
    for (char *at = (char *)json->text.items; *at; at++) {
        const size_t filler = filler_size(at);
        for (size_t i = 0; i < filler; i++)
            at[i] = at[i] == '\n' ? '\n' : ' ';
        if ((unsigned char)*at <= ' ')
            continue;
        if (*at == '/' && at[1] == '*')
            return fail_at(json, at, "this comment is never closed");
        if (*at == '"' && *(at += string_size(at)) != '"')
            return fail_at(json, at, "a string is not closed by the end of its line");
        if ((*at == ']' || *at == '}') && before_last && *last == ',' && !strchr("[{,", *before_last))
            *last = ' ';
        depth += (*at == '[' || *at == '{') - (*at == ']' || *at == '}');
        commas += *at == ',' || *at == '[';
        if (depth > LIMIT_NESTING)
            return fail_at(json, at, "brackets are nested more deeply than the limit of 32");
        if (commas > LIMIT_JSON_VALUES)
            return fail_at(json, at, "there are more values than the limit of 64 million");
        before_last = last;
        last = at;
    }
    return last || fail_at(json, text_of(json), "the file is empty; the least it can hold is {}");
}

static bool is_digit(char c) { return c >= '0' && c <= '9'; }

static bool explain_syntax(const Json *json, const char *at) {
    const char *text = text_of(json);
    if (at[0] == '\0' || at[1 + strspn(at + 1, " \t\n")] == '\0')
        return fail_at(json, at, "the JSON ends too soon or in the wrong way; check the closing brackets");
    if (at - text >= 3 && at[-2] == ',' && is_digit(at[-3]) && is_digit(at[-1]))
        return fail_at(json, at, "a number holds a comma; write decimals with a point");
    const char *start = at;
    while (start > text && at - start < 16 && start[-1] != '\n')
        start--;
    start += strspn(start, " \t");
    return FAIL(json->error,
                "%s:%d: this is not valid JSON, near `%.*s`; look for a missing comma or bracket, or a name "
                "not in straight double quotes",
                json->name, encoding_line(text, at), (int)MIN(strcspn(start, "\n"), 40), start);
}

/* What was not UTF-8 may have gone with the comments. */
static bool recode_legacy(Json *json) {
    if (encoding_is_utf8(text_of(json)))
        return true;
    const CodePage page = encoding_guess(text_of(json));
    Text text = {0};
    encoding_add(&text, text_of(json), page);
    error_warn(json->error, "%s: the names in it are not UTF-8; reading them as Windows-%d", json->name,
               page == CODE_PAGE_CYRILLIC ? 1251 : 1252);
    free(json->text.items);
    json->text = (Bytes){(unsigned char *)text.items, text.count, text.capacity};
    return !text.failed || FAIL(json->error, "%s: out of memory", json->name);
}

/* Shift-JIS, GBK and Big5 use the backslash's byte within their characters, which breaks strings. */
static bool blame_encoding(const Json *json, bool is_utf8) {
    const Error cause = *json->error;
    return is_utf8
               ? false
               : FAIL(json->error, "%.2000s. The file is not UTF-8, which may be the cause: save it as UTF-8",
                      cause.message);
}

static bool parse(Json *json) {
    const bool is_utf8 = encoding_is_utf8(text_of(json));
    if (!clean(json) || (!is_utf8 && !recode_legacy(json)))
        return blame_encoding(json, is_utf8);
    const char *end = text_of(json);
    errno = 0;
    json->root = cJSON_ParseWithLengthOpts(text_of(json), json->text.count + 1, &end, false);
    if (!json->root)
        return errno == ENOMEM ? FAIL(json->error, "%s: out of memory", json->name)
                               : explain_syntax(json, end) || blame_encoding(json, is_utf8);
    if (!cJSON_IsObject(json->root))
        return fail_at(json, text_of(json), "the file must hold one JSON object, in braces");
    end += strspn(end, " \t\n\f\v");
    return *end == '\0' || fail_at(json, end, "there is text after the last brace");
}

bool json_open(Json *json, const char *path, Error *error) {
    *json = (Json){.name = path, .error = error};
    return file_read_text(path, LIMIT_SCENE_BYTES, &json->text, error) && parse(json);
}

bool json_parse_bytes(Json *json, const char *name, const void *bytes, size_t size, Error *error) {
    *json = (Json){.name = name, .error = error};
    return (ARRAY_APPEND(&json->text, bytes, size) || FAIL_MEMORY(error)) &&
           encoding_normalise(&json->text, name, error) && parse(json);
}

bool json_parse(Json *json, const char *name, const char *text, Error *error) {
    return json_parse_bytes(json, name, text, strlen(text), error);
}

void json_close(Json *json) {
    cJSON_Delete(json->root);
    json->root = NULL;
    ARRAY_FREE(&json->text);
}

bool json_save(const cJSON *root, const char *path, Error *error) {
    char *printed = cJSON_Print(root);
    Text text = {.failed = !printed};
    text_printf(&text, "%s\n", printed ? printed : "");
    const bool ok = file_write_text(path, &text, error);
    text_free(&text);
    cJSON_free(printed);
    return ok;
}

/* Builds the path to `node`, and counts the keys and values that come before it in the text. */
static bool find_node(const cJSON *here, const cJSON *node, Text *path, size_t *tokens) {
    if (here == node)
        return true;
    *tokens += here->string ? 2 : 1;
    const size_t size = path->count;
    int index = 0;
    for (const cJSON *child = here->child; child; child = child->next, index++) {
        if (child->string)
            text_printf(path, "%s%.80s", size > 0 ? "." : "", child->string);
        else
            text_printf(path, "[%d]", index);
        if (find_node(child, node, path, tokens))
            return true;
        path->count = MIN(path->count, size);
    }
    return false;
}

void json_locate(const Json *json, const cJSON *node) {
    static const char BETWEEN[] = " \t\n\f\v,:]}";
    Text path = {0};
    size_t tokens = 0;
    find_node(json->root, node, &path, &tokens);
    const char *at = text_of(json) + strspn(text_of(json), BETWEEN);
    for (; tokens > 0 && *at; tokens--) {
        at += *at == '"' ? string_size(at) + 1 : *at == '[' || *at == '{' ? 1 : strcspn(at, BETWEEN);
        while (*at && ((unsigned char)*at <= ' ' || strchr(BETWEEN, *at)))
            at++;
    }
    error_locate(json->error, "%s:%d: %s%s", json->name, encoding_line(text_of(json), at), text_string(&path),
                 path.count > 0 ? ": " : "");
    text_free(&path);
}

bool json_expect(const Json *json, const cJSON *node, int types, const char *wanted) {
    if (node->type & types)
        return true;
    const char *found = cJSON_IsNumber(node)   ? "a number"
                        : cJSON_IsString(node) ? "a string"
                        : cJSON_IsArray(node)  ? "an array"
                        : cJSON_IsObject(node) ? "an object"
                        : cJSON_IsNull(node)   ? "null"
                                               : "true or false";
    return JSON_FAIL(json, node, "expected %s, not %s", wanted, found);
}

/* For a key that is no misspelling of any. */
static bool fail_with_keys(const Json *json, const cJSON *member, const char *const *keys) {
    Text list = {0};
    text_add_choices(&list, keys);
    error_describe(json->error, "unknown key \"%.80s\"; the keys here are %s. A comment goes after //",
                   member->string, text_string(&list));
    text_free(&list);
    return JSON_LOCATE(json, member);
}

bool json_check_keys(const Json *json, const cJSON *node, const char *const *keys) {
    if (!json_expect(json, node, cJSON_Object, "an object"))
        return false;
    uint64_t seen = 0;
    for (const cJSON *member = node->child; member; member = member->next) {
        const int index = text_find(keys, member->string);
        if (index < 0 && 2 * (size_t)text_distance(text_nearest(keys, member->string), member->string) >
                             strlen(member->string))
            return fail_with_keys(json, member, keys);
        if (index < 0)
            return JSON_FAIL(json, member, "unknown key \"%.80s\"; did you mean \"%s\"?", member->string,
                             text_nearest(keys, member->string));
        if (seen >> index & 1)
            return JSON_FAIL(json, member, "duplicate key \"%s\"", member->string);
        seen |= (uint64_t)1 << index;
    }
    return true;
}

const cJSON *json_get(const cJSON *object, const char *key) {
    return cJSON_GetObjectItemCaseSensitive(object, key);
}

bool json_numbers(const Json *json, const cJSON *node, int count, double *numbers) {
    char wanted[32];
    if (!cJSON_IsArray(node)) {
        text_format(wanted, sizeof wanted, "an array of %d numbers", count);
        return json_expect(json, node, cJSON_Array, wanted);
    }
    int found = 0;
    for (const cJSON *item = node->child; item; item = item->next, found++) {
        if (!json_expect(json, item, cJSON_Number, "a number"))
            return false;
        if (found < count)
            numbers[found] = item->valuedouble;
    }
    return found == count || JSON_FAIL(json, node, "expected %d numbers, not %d%s", count, found,
                                       found > count ? "; write decimals with a point, not a comma" : "");
}
