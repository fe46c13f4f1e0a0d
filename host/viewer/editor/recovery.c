#include "viewer/editor/recovery.h"

#include "base/file.h"
#include "base/system.h"
#include "formats/scene_files.h"

static const char PREFIX[] = "recovery-";

static Path file_for(int process, const char *extension) {
    Path folder;
    char name[48];
    text_format(name, sizeof name, "%s%d%s", PREFIX, process, extension);
    return system_user_folder(FOLDER_STATE, &folder) ? path_join(folder.text, name) : path_of("");
}

bool recovery_write(int process, const Scene *scene, const Origin *origin, Error *error) {
    const Path copy = file_for(process, ".json");
    if (!*copy.text)
        return FAIL(error, "there is no home folder to keep it in");
    return file_write(file_for(process, ".origin").text, origin->path.text, strlen(origin->path.text),
                      error) &&
           file_write(file_for(process, ".stamp").text, &origin->stamp, sizeof origin->stamp, error) &&
           scene_save(scene, copy.text, error);
}

void recovery_remove(int process) {
    file_remove(file_for(process, ".json").text);
    file_remove(file_for(process, ".origin").text);
    file_remove(file_for(process, ".stamp").text);
}

int recovery_find_orphan(void) {
    Path path;
    Folder folder = {0};
    Error ignored = {0};
    int orphan = 0;
    if (system_user_folder(FOLDER_STATE, &path))
        folder_list(path.text, &folder, &ignored);
    for (size_t i = 0; i < folder.count && orphan == 0; i++) {
        const char *name = folder.items[i].name;
        const int process = strncmp(name, PREFIX, strlen(PREFIX)) == 0 && path_has_extension(name, ".json")
                                ? (int)strtol(name + strlen(PREFIX), NULL, 10)
                                : 0;
        /* This is asked at the start, so a copy with our own number is an earlier process's. */
        orphan = process > 0 && (process == system_process_id() || !system_process_is_alive(process))
                     ? process
                     : 0;
    }
    folder_free(&folder);
    return orphan;
}

void recovery_paths(int process, Path *copy, Origin *origin) {
    Bytes path = {0}, stamp = {0};
    Error ignored = {0};
    *copy = file_for(process, ".json");
    *origin = (Origin){path_of(file_read(file_for(process, ".origin").text, PATH_SIZE, &path, &ignored)
                                   ? (const char *)path.items
                                   : "")};
    if (file_read(file_for(process, ".stamp").text, sizeof origin->stamp, &stamp, &ignored))
        memcpy(&origin->stamp, stamp.items, stamp.count);
    free(path.items);
    free(stamp.items);
}
