#include "formats/obj_scan.h"

#include "base/number.h"
#include "base/system.h"
#include "base/thread.h"
#include "scene/limits.h"

#include <limits.h>

enum { STRETCH_BYTES = 1 << 18, STRETCHES_MOST = 16 };

typedef struct {
    ObjStretch stretches[STRETCHES_MOST];
    size_t count;
} Round;

typedef struct {
    const char *text;
    Round *scanning, *scanned;
    bool (*take)(void *context, const ObjStretch *stretch);
    void *context;
    bool ok;
} Scan;

static inline const char *scan_index(const char *at, int *index) {
    const bool backwards = *at == '-';
    long long number = 0;
    for (at += *at == '-' || *at == '+'; *at >= '0' && *at <= '9' && number < INT_MAX; at++)
        number = number * 10 + (*at - '0');
    while (*at >= '0' && *at <= '9')
        at++;
    *index = (int)(backwards ? -MIN(number, INT_MAX) : MIN(number, INT_MAX));
    return at;
}

const char *obj_scan_corner(const char *at, ObjCorner *corner) {
    *corner = (ObjCorner){0};
    at = scan_index(at, &corner->position);
    if (*at == '/')
        at = scan_index(at + 1, &corner->uv);
    corner->names_normal = *at == '/';
    return corner->names_normal ? scan_index(at + 1, &corner->normal) : at;
}

static ObjKind kind_of(const char *word) {
    if (word[0] == 'f' && word[1] == ' ')
        return OBJ_FACE;
    if (word[0] != 'v')
        return OBJ_TEXT;
    return word[1] == ' '                     ? OBJ_VERTEX
           : word[1] == 'n' && word[2] == ' ' ? OBJ_NORMAL
           : word[1] == 't' && word[2] == ' ' ? OBJ_UV
                                              : OBJ_TEXT;
}

/* Returns how far it got. */
static const char *scan_statement(const char *at, ObjStatement *s) {
    const ObjKind kind = kind_of(at);
    s->start = at;
    s->kind = OBJ_TEXT;
    s->count = 0;
    if (kind == OBJ_TEXT)
        return at;
    for (at += 2;; s->count++) {
        while (lexer_is_blank(*at))
            at++;
        if (lexer_ends_word(*at))
            break;
        if (s->count == (kind == OBJ_FACE ? OBJ_CORNERS_MOST : OBJ_NUMBERS_MOST))
            return at;
        at = kind == OBJ_FACE ? obj_scan_corner(at, &s->corners[s->count])
                              : number_read(at, &s->numbers[s->count]);
        if (!lexer_ends_word(*at) || (kind != OBJ_FACE && !(fabs(s->numbers[s->count]) <= LIMIT_COORDINATE)))
            return at;
    }
    s->kind = s->count >= (kind == OBJ_UV ? 2 : 3) ? kind : OBJ_TEXT;
    return at;
}

/* Every stretch but the first starts at the end of a line. */
static void scan_stretch(void *context, size_t index) {
    const Scan *scan = context;
    ObjStretch stretch =
        scan->scanning->stretches[index]; /* a copy, as its neighbours share its cache lines */
    Lexer lexer = {.at = stretch.start};
    stretch.statements.count = 0;
    for (bool first = lexer.at == scan->text; first || (lexer.at < stretch.end && lexer_next_line(&lexer));
         first = false) {
        if (lexer_has_more(&lexer)) {
            stretch.out_of_memory = !ARRAY_RESERVE(&stretch.statements, stretch.statements.count + 1);
            if (stretch.out_of_memory)
                break;
            lexer.at = scan_statement(lexer.at, &stretch.statements.items[stretch.statements.count++]);
        }
        lexer_skip_line(&lexer);
    }
    scan->scanning->stretches[index] = stretch;
}

static void take_round(void *context) {
    Scan *scan = context;
    for (size_t i = 0; scan->ok && i < scan->scanned->count; i++)
        scan->ok = scan->take(scan->context, &scan->scanned->stretches[i]);
}

/* Marks out up to `most` stretches from `next` on, and returns where they end. */
static const char *round_mark(Round *round, size_t most, const char *next, const char *end) {
    for (round->count = 0; next < end && round->count < most; round->count++) {
        ObjStretch *stretch = &round->stretches[round->count];
        stretch->start = next;
        next += MIN(end - next, STRETCH_BYTES);
        stretch->end = next += strcspn(next, "\n");
    }
    return next;
}

bool obj_scan(const char *text, bool (*take)(void *context, const ObjStretch *stretch), void *context) {
    const int threads = system_threads();
    const char *next = text, *end = text + strlen(text);
    Round rounds[2] = {0};
    Scan scan = {text, &rounds[0], &rounds[1], take, context, true};
    do {
        Round *spare = scan.scanned;
        scan.scanned = scan.scanning;
        scan.scanning = spare;
        next = round_mark(spare, (size_t)MIN(4 * threads, STRETCHES_MOST), next, end);
        thread_share_beside(scan.scanned->count > 0 ? take_round : NULL, threads, spare->count, scan_stretch,
                            &scan);
    } while (scan.ok && scan.scanning->count > 0);
    for (size_t i = 0; i < STRETCHES_MOST; i++) {
        free(rounds[0].stretches[i].statements.items);
        free(rounds[1].stretches[i].statements.items);
    }
    return scan.ok;
}
