#include "formats/locate.h"

#include "base/encoding.h"
#include "base/file.h"

static bool step_into(Path *path, const char *name) {
    const Path exact = path_join(path->text, name);
    if (file_exists(exact.text)) {
        *path = exact;
        return true;
    }
    Folder folder = {0};
    Error ignored = {0};
    bool found = false;
    folder_list(path->text, &folder, &ignored);
    for (size_t i = 0; i < folder.count && !found; i++) {
        found = text_equal_folded(folder.items[i].name, name);
        if (found)
            *path = path_join(path->text, folder.items[i].name);
    }
    folder_free(&folder);
    return found;
}

static bool follow(const char *folder, const char *way, Path *found) {
    *found = path_of(way[0] == '/' ? "/" : folder);
    for (way += strspn(way, "/"); *way; way += strspn(way, "/")) {
        Path part;
        const int size = (int)strcspn(way, "/");
        if (!text_format(part.text, PATH_SIZE, "%.*s", size, way) || !step_into(found, part.text))
            return false;
        way += size;
    }
    return !file_is_folder(found->text);
}

static void turn_backslashes(Path *path) {
    for (char *c = strchr(path->text, '\\'); c; c = strchr(c, '\\'))
        *c = '/';
}

static bool search(const char *folder, const char *name, Path *found) {
    Path way = path_of(name);
    turn_backslashes(&way);
    for (const char *rest = way.text; !follow(folder, rest, found); rest++) {
        rest = strchr(rest, '/');
        if (!rest)
            return follow(path_join(folder, "textures").text, path_name(way.text), found);
    }
    return true;
}

bool locate_file(const char *referrer, const char *name, Path *found) {
    const Path folder = path_folder(referrer);
    if (*name == '\0' || strlen(name) >= PATH_SIZE)
        return false;
    bool located = search(folder.text, name, found);
    for (int page = 0; page < 2 && !located && !encoding_is_utf8(name); page++) {
        Text decoded = {0};
        encoding_add(&decoded, name, (CodePage)page);
        located = !decoded.failed && search(folder.text, text_string(&decoded), found);
        text_free(&decoded);
    }
    return located;
}

Path locate_exactly(const char *folder, const char *name) {
    Path path = path_join(folder, name);
    if (strchr(name, '\\') && !file_exists(path.text))
        turn_backslashes(&path);
    return path;
}
