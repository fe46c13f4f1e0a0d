#include "viewer/editor/recent.h"

#include "base/file.h"
#include "base/system.h"

static Path list_file(void) {
    Path folder;
    return system_user_folder(FOLDER_STATE, &folder) ? path_join(folder.text, "recent") : path_of("");
}

/* The paths end at nulls, since a name may hold anything else. */
void recent_read(Recent *recent) {
    Bytes bytes = {0};
    recent->count = 0;
    if (file_read(list_file().text, sizeof recent->paths, &bytes, &(Error){0}))
        for (size_t at = 0; at < bytes.count && recent->count < RECENT_MOST;
             at += strlen((char *)bytes.items + at) + 1)
            if (file_exists((char *)bytes.items + at))
                recent->paths[recent->count++] = path_of((char *)bytes.items + at);
    free(bytes.items);
}

void recent_add(const char *path) {
    Recent recent;
    Text text = {0};
    recent_read(&recent);
    text_append(&text, path, strlen(path) + 1);
    for (int i = 0; i < MIN(recent.count, RECENT_MOST - 1); i++)
        if (strcmp(recent.paths[i].text, path) != 0)
            text_append(&text, recent.paths[i].text, strlen(recent.paths[i].text) + 1);
    file_write_text(list_file().text, &text, &(Error){0});
    text_free(&text);
}
