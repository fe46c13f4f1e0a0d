#include "base/path.h"

#include "base/text.h"

#define PATH_PRINT(path, ...)                                                                                \
    if (!text_format((path).text, PATH_SIZE, __VA_ARGS__))                                                   \
    (path).text[0] = '\0'

bool path_is_separator(char c) {
#ifdef _WIN32
    return c == '/' || c == '\\';
#else
    return c == '/';
#endif
}

static bool is_absolute(const char *path) {
#ifdef _WIN32
    if (path[0] && path[1] == ':')
        return true;
#endif
    return path_is_separator(path[0]);
}

Path path_of(const char *text) {
    Path path;
    PATH_PRINT(path, "%s", text);
    return path;
}

Path path_join(const char *folder, const char *name) {
    if (is_absolute(name) || folder[0] == '\0' || strcmp(folder, ".") == 0)
        return path_of(name);
    Path path;
    PATH_PRINT(path, "%s%s%s", folder, path_is_separator(folder[strlen(folder) - 1]) ? "" : "/", name);
    return path;
}

const char *path_name(const char *path) {
    const char *name = path + strlen(path);
    while (name > path && !path_is_separator(name[-1]))
        name--;
    return name;
}

Path path_folder(const char *path) {
    const int size = (int)(path_name(path) - path);
    Path folder;
    PATH_PRINT(folder, "%.*s", size > 1 ? size - 1 : 1, size > 0 ? path : ".");
    return folder;
}

const char *path_extension(const char *path) {
    const char *dot = strrchr(path_name(path), '.');
    return dot ? dot : path + strlen(path);
}

bool path_has_extension(const char *path, const char *extension) {
    return text_equal_folded(path_extension(path), extension);
}

Path path_stem(const char *path) {
    Path stem;
    PATH_PRINT(stem, "%.*s", (int)(path_extension(path) - path_name(path)), path_name(path));
    return stem;
}

Path path_tagged(const char *path, const char *tag) {
    Path tagged;
    PATH_PRINT(tagged, "%.*s%s%s", (int)(path_extension(path) - path), path, tag, path_extension(path));
    return tagged;
}

Path path_relative(const char *folder, const char *path) {
    const Path from = path_join(folder, "_");
    size_t shared = 0;
    for (size_t i = 0; from.text[i] && from.text[i] == path[i]; i++)
        shared = path[i] == '/' ? i + 1 : shared;
    if (shared <= strcspn(path, "/") + 1 && strchr(from.text + shared, '/'))
        return path_of(path);
    Path way = path_of(path + shared);
    for (const char *c = from.text + shared; *c; c++)
        if (*c == '/')
            way = path_join("..", way.text);
    return way;
}
