/* Paths as strings. They are UTF-8, and use / on every system. */
#ifndef BASE_PATH_H
#define BASE_PATH_H

#include <stdbool.h>

enum { PATH_SIZE = 4096 };

/* A path that does not fit is empty, and so names no file. */
typedef struct {
    char text[PATH_SIZE];
} Path;

/* Windows takes a backslash too. */
bool path_is_separator(char c);
Path path_of(const char *text);

/* `name` inside `folder`, unless `name` is absolute. */
Path path_join(const char *folder, const char *name);

/* "." for a bare name. */
Path path_folder(const char *path);
const char *path_name(const char *path);

/* With its dot; empty if there is none. */
const char *path_extension(const char *path);
bool path_has_extension(const char *path, const char *extension);

/* The name without its folder and extension. */
Path path_stem(const char *path);

/* Puts `tag` before the extension. */
Path path_tagged(const char *path, const char *tag);

/* The way from `folder` to `path`, both absolute; `path` itself if they share only the root. */
Path path_relative(const char *folder, const char *path);

#endif
