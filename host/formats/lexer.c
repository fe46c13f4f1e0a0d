#include "formats/lexer.h"

#include "base/file.h"
#include "base/number.h"
#include "scene/limits.h"

#include <stdarg.h>

enum { WARNINGS_MOST = 10, QUOTED_MOST = 40 };

/* A joined line's end becomes a vertical tab: space to the readers, and still a line to lexer_line. */
static void join_lines(char *text) {
    const char *line = text;
    for (char *slash = strchr(text, '\\'); slash; slash = strchr(slash + 1, '\\')) {
        char *end = slash + 1 + strspn(slash + 1, " \t");
        if (*end != '\n')
            continue;
        const char *start = slash;
        while (start > line && start[-1] != '\n')
            start--;
        if (!memchr(start, '#', (size_t)(slash - start))) {
            *slash = ' ';
            *end = '\v';
        }
        line = end + 1;
    }
}

bool lexer_open(Lexer *lexer, const char *path, Error *error) {
    *lexer = (Lexer){.path = path, .error = error};
    if (!file_read_text(path, LIMIT_MODEL_BYTES, &lexer->bytes, error))
        return false;
    char *text = (char *)lexer->bytes.items;
    join_lines(text);
    for (char *space = strstr(text, "\xc2\xa0"); space; space = strstr(space, "\xc2\xa0"))
        if (space++ == text ||
            (unsigned char)space[-2] < 0x80) /* a no-break space, not part of a legacy name */
            space[-1] = space[0] = ' ';
    lexer->text = lexer->at = text;
    return true;
}

void lexer_close(Lexer *lexer) { ARRAY_FREE(&lexer->bytes); }

void lexer_skip_line(Lexer *lexer) {
    if (*lexer->at != '\n')
        lexer->at += strcspn(lexer->at, "\n");
}

static bool skip_blanks(Lexer *lexer) {
    while (lexer_is_blank(*lexer->at))
        lexer->at++;
    return !lexer_ends_word(*lexer->at);
}

bool lexer_next_line(Lexer *lexer) {
    lexer_skip_line(lexer);
    if (*lexer->at == '\0')
        return false;
    lexer->at++;
    if (*lexer->at == '\xef' && strncmp(lexer->at, "\xef\xbb\xbf", 3) == 0) /* files were joined here */
        lexer->at += 3;
    return true;
}

bool lexer_next_statement(Lexer *lexer) {
    while (!skip_blanks(lexer))
        if (!lexer_next_line(lexer))
            return false;
    return true;
}

bool lexer_has_more(Lexer *lexer) {
    return lexer->across_lines ? lexer_next_statement(lexer) : skip_blanks(lexer);
}

Word lexer_word(Lexer *lexer) {
    lexer_has_more(lexer);
    const char *start = lexer->at;
    while (!lexer_ends_word(*lexer->at))
        lexer->at++;
    return (Word){start, (int)MIN(lexer->at - start, QUOTED_MOST)};
}

bool word_is(Word word, const char *text) {
    int i = 0;
    while (i < word.size && text[i] && (word.start[i] | 0x20) == (text[i] | 0x20))
        i++;
    return i == word.size && text[i] == '\0';
}

void lexer_rest(Lexer *lexer, Text *name) {
    skip_blanks(lexer);
    const char *start = lexer->at, *end = start;
    /* A hash may be part of a name, as in "Material #25"; one with space on both sides opens a comment. */
    while (*end && *end != '\n' &&
           !(*end == '#' && end > start && lexer_is_blank(end[-1]) && lexer_ends_word(end[1])))
        end++;
    lexer->at = end;
    while (end > start && lexer_is_blank(end[-1]))
        end--;
    const int quoted = end - start >= 2 && *start == '"' && end[-1] == '"' &&
                       !memchr(start + 1, '"', (size_t)(end - start - 2));
    name->count = 0;
    text_append(name, start + quoted, (size_t)(end - start - quoted - quoted));
}

bool lexer_number_follows(Lexer *lexer) {
    double ignored;
    return lexer_has_more(lexer) && number_read(lexer->at, &ignored) != lexer->at;
}

static bool explain_number(Lexer *lexer, const char *what) {
    const Word word = lexer_word(lexer);
    if (word.size == 0)
        return LEXER_FAIL(lexer, "%s: a number is missing", what);
    if (memchr(word.start, ',', (size_t)word.size))
        return LEXER_FAIL(
            lexer, "%s: \"%.*s\" holds a comma; write decimals with a point, and put spaces between numbers",
            what, word.size, word.start);
    return LEXER_FAIL(lexer, "%s: \"%.*s\" is not a number within %g", what, word.size, word.start,
                      LIMIT_COORDINATE);
}

bool lexer_number(Lexer *lexer, const char *what, double *value) {
    lexer_has_more(lexer);
    const char *end = number_read(lexer->at, value);
    if (end == lexer->at || !lexer_ends_word(*end) || !(fabs(*value) <= LIMIT_COORDINATE))
        return explain_number(lexer, what);
    lexer->at = end;
    return true;
}

bool lexer_vector(Lexer *lexer, const char *what, Vec3 *vector) {
    return lexer_number(lexer, what, &vector->x) && lexer_number(lexer, what, &vector->y) &&
           lexer_number(lexer, what, &vector->z);
}

bool lexer_lenient_number(Lexer *lexer, const char *what, double *value) {
    skip_blanks(lexer);
    const char *at = lexer->at + (*lexer->at == '-' || *lexer->at == '+');
    const bool windows = at[0] == '1' && at[1] == '.' && at[2] == '#'; /* 1.#QNAN, 1.#IND */
    if (!windows && (*at | 0x20) != 'n' && (*at | 0x20) != 'i')
        return lexer_number(lexer, what, value);
    lexer->at += strcspn(lexer->at, " \t\v\n");
    *value = (double)NAN;
    return true;
}

int lexer_line(const Lexer *lexer) {
    const char *end = lexer->at;
    while (*lexer->at == '\0' && end > lexer->text && end[-1] == '\n')
        end--;
    int line = 1;
    for (const char *c = lexer->text; c < end; c++)
        line += *c == '\n' || *c == '\v';
    return line;
}

void lexer_warn(Lexer *lexer, const char *format, ...) {
    if (lexer->warnings > WARNINGS_MOST)
        return;
    char message[ERROR_SIZE] = "further warnings about this file are not shown";
    va_list arguments;
    va_start(arguments, format);
    if (lexer->warnings++ < WARNINGS_MOST)
        vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    error_warn(lexer->error, "%s:%d: %s", lexer->path, lexer_line(lexer), message);
}
