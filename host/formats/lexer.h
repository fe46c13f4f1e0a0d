/* Words and numbers from the line-based formats: OBJ, MTL and NFF. */
#ifndef FORMATS_LEXER_H
#define FORMATS_LEXER_H

#include "base/text.h"
#include "base/vec.h"

typedef struct {
    const char *path;
    const char *text, *at;
    Bytes bytes;
    bool across_lines; /* a line's end is just more space, as in NFF */
    int warnings;
    Error *error;
} Lexer;

typedef struct {
    const char *start;
    int size;
} Word;

/* Reads the file and joins lines that end in a backslash. Call lexer_close on failure too. */
bool lexer_open(Lexer *lexer, const char *path, Error *error);
void lexer_close(Lexer *lexer);

static inline bool lexer_is_blank(char c) { return c == ' ' || c == '\t' || c == '\v' || c == '\f'; }
static inline bool lexer_ends_word(char c) { return lexer_is_blank(c) || c == '\n' || c == '\0' || c == '#'; }

/* Skips space, and says whether anything but a comment is left on the line. */
bool lexer_has_more(Lexer *lexer);

/* Moves to the first word of the next statement; false at the end of the file. */
bool lexer_next_statement(Lexer *lexer);
void lexer_skip_line(Lexer *lexer);
/* Moves to the start of the next line; false if there is none. */
bool lexer_next_line(Lexer *lexer);

/* Empty at the end of the line. */
Word lexer_word(Lexer *lexer);

/* Ignores case. */
bool word_is(Word word, const char *text);

/* Puts the rest of the line, trimmed and unquoted, in `name`. */
void lexer_rest(Lexer *lexer, Text *name);

bool lexer_number_follows(Lexer *lexer);

/* A number within LIMIT_COORDINATE. `what` names it in a message. */
bool lexer_number(Lexer *lexer, const char *what, double *value);
bool lexer_vector(Lexer *lexer, const char *what, Vec3 *vector);

/* The same, but "nan", "inf" and the like read as NaN. */
bool lexer_lenient_number(Lexer *lexer, const char *what, double *value);

int lexer_line(const Lexer *lexer);

/* Only a file's first few warnings are given. */
PRINTF_LIKE(2) void lexer_warn(Lexer *lexer, const char *format, ...);

/* These put the file and line before the message, and are false. */
#define LEXER_LOCATE(lexer) FAIL_AT((lexer)->error, "%s:%d: ", (lexer)->path, lexer_line(lexer))
#define LEXER_FAIL(lexer, ...) (error_describe((lexer)->error, __VA_ARGS__), LEXER_LOCATE(lexer))

#endif
