#include "lab/own_kernel.h"

#include "base/file.h"

enum { FILE_BYTES_MOST = 1 << 22, SOURCE_BYTES_MOST = 1 << 24, NESTING_MOST = 40 };

typedef struct {
    const char *folder;
    Text *source, seen; /* the headers that are not to be expanded again, each between newlines */
    Error *error;
} Expansion;

/* `#line` makes the driver's errors name the researcher's own files. */
static bool expand(Expansion *e, const char *name, int nesting) {
    static const char INCLUDE[] = "#include \"kernels/";
    char key[PATH_SIZE];
    Bytes bytes = {0};
    text_format(key, sizeof key, "\n%s\n", name);
    if (strstr(text_string(&e->seen), key))
        return true;
    const Path path = path_join(e->folder, name);
    bool ok = ((nesting < NESTING_MOST && e->source->count < SOURCE_BYTES_MOST) ||
               FAIL(e->error, "%s: it includes itself, and has no guard", path.text)) &&
              file_read_text(path.text, FILE_BYTES_MOST, &bytes, e->error);
    const char *line = ok ? (const char *)bytes.items : "";
    if (strstr(line, "#ifndef KERNELS_"))
        text_add(&e->seen, key);
    text_printf(e->source, "#line 1 \"%s\"\n", name);
    for (int number = 1; ok && *line; number++) {
        const size_t size = strcspn(line, "\n");
        if (strncmp(line, INCLUDE, strlen(INCLUDE)) == 0) {
            text_format(key, sizeof key, "%.*s", (int)strcspn(line + strlen(INCLUDE), "\"\n"),
                        line + strlen(INCLUDE));
            ok = expand(e, key, nesting + 1);
            text_printf(e->source, "#line %d \"%s\"", number + 1, name);
        } else if (strncmp(line, "#include <", 10) != 0) {
            text_append(e->source, line, size);
        }
        text_add(e->source, "\n");
        line += size + (line[size] != '\0');
    }
    free(bytes.items);
    return ok;
}

bool own_kernel_read(const char *folder, Text *source, Error *error) {
    Expansion e = {folder, source, .error = error};
    text_add(&e.seen, "\nlanes/lanes_c.h\n");
    const bool ok = expand(&e, "kernel.cl", 0) && (!(source->failed || e.seen.failed) || FAIL_MEMORY(error));
    text_free(&e.seen);
    return ok;
}
