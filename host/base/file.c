#include "base/file.h"

#include "base/encoding.h"
#include "base/hash.h"
#include "base/system.h"
#include "base/thread.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdatomic.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#ifdef _WIN32
#include <io.h>
#include <windows.h>
#define fsync _commit
#define fchmod(descriptor, mode) ((void)(descriptor), (void)(mode))
#define mkdir(path, mode) mkdir(path)
#else
#define O_BINARY 0
#endif

bool file_measure(const char *path, uint64_t limit, uint64_t *size, Error *error) {
    struct stat status;
    if (stat(path, &status) != 0)
        return FAIL(error, "%s: cannot read: %s", path, strerror(errno));
    if (!S_ISREG(status.st_mode))
        return FAIL(error, "%s: cannot read: it is %s", path,
                    S_ISDIR(status.st_mode) ? "a folder" : "not a regular file");
    if ((uint64_t)status.st_size > limit)
        return FAIL(error, "%s: the file is over the limit of %llu MiB", path,
                    (unsigned long long)(limit >> 20));
    *size = (uint64_t)status.st_size;
    return true;
}

/* Most of the time to read a cached file goes on filling fresh memory, which every core can do at once. */
enum { READ_PIECE_BYTES = 8 << 20 };

typedef struct {
    const char *path;
    unsigned char *data;
    size_t size;
    atomic_int failure; /* an errno */
} Reading;

/* Returns the bytes that it got. */
static size_t read_from(Reading *r, size_t start, size_t size) {
    FILE *stream = fopen(r->path, "rb");
    const bool placed = stream && (start == 0 || fseeko(stream, (off_t)start, SEEK_SET) == 0);
    const size_t count = placed ? fread(r->data + start, 1, size, stream) : 0;
    if (!placed || ferror(stream))
        atomic_store(&r->failure, errno ? errno : EIO);
    if (stream)
        fclose(stream);
    return count;
}

static void read_piece(void *context, size_t piece) {
    Reading *r = context;
    const size_t start = piece * READ_PIECE_BYTES, size = MIN(r->size - start, READ_PIECE_BYTES);
    if (read_from(r, start, size) < size)
        atomic_compare_exchange_strong(&r->failure, &(int){0}, EIO);
}

bool file_read(const char *path, uint64_t limit, Bytes *bytes, Error *error) {
    uint64_t size;
    if (!file_measure(path, limit, &size, error))
        return false;
    if (!ARRAY_RESERVE(bytes, (size_t)size + 1) || !bytes->items)
        return FAIL(error, "%s: out of memory", path);
    Reading r = {path, bytes->items, (size_t)size, 0};
    bytes->count = r.size;
    if (r.size > READ_PIECE_BYTES)
        thread_share(system_threads(), (r.size - 1) / READ_PIECE_BYTES + 1, read_piece, &r);
    else /* the system's own small files may be shorter than they say */
        bytes->count = read_from(&r, 0, r.size);
    bytes->items[bytes->count] = '\0';
    const int failure = atomic_load(&r.failure);
    return failure == 0 || FAIL(error, "%s: cannot read: %s", path, strerror(failure));
}

bool file_read_text(const char *path, uint64_t limit, Bytes *bytes, Error *error) {
    return file_read(path, limit, bytes, error) && encoding_normalise(bytes, path, error);
}

static FILE *open_temporary(NewFile *file, const struct stat *replaced) {
    static atomic_int serial;
    char name[64];
    text_format(name, sizeof name, ".glasswing-%d-%d.tmp", system_process_id(), atomic_fetch_add(&serial, 1));
    file->temporary = path_join(path_folder(file->target.text).text, name);
    remove(file->temporary.text); /* a killed process with our number may have left one */
    const int descriptor = open(file->temporary.text, O_WRONLY | O_CREAT | O_EXCL | O_BINARY, 0666);
    if (descriptor < 0)
        return NULL;
    if (replaced)
        fchmod(descriptor, replaced->st_mode & 0777);
    FILE *stream = fdopen(descriptor, "wb");
    if (!stream) {
        close(descriptor);
        remove(file->temporary.text);
    }
    return stream;
}

bool file_begin(NewFile *file, const char *path, Error *error) {
    struct stat status;
    const bool exists = stat(path, &status) == 0;
    const bool nameable = exists || errno != ENAMETOOLONG;
    *file = (NewFile){.target = exists && S_ISREG(status.st_mode) ? file_resolve(path) : path_of(path)};
    if (exists && !S_ISREG(status.st_mode))
        file->stream = fopen(path, "wb");
    else if (nameable && (!exists || access(path, W_OK) == 0))
        file->stream = open_temporary(file, exists ? &status : NULL);
    return file->stream || FAIL(error, "%s: cannot write: %s", path, strerror(errno));
}

void file_put(NewFile *file, const void *data, size_t size) {
    if (file->failure == 0 && size > 0 && fwrite(data, 1, size, file->stream) != size)
        file->failure = errno ? errno : EIO;
}

static bool replace(const char *from, const char *to) {
#ifdef _WIN32
    errno = EACCES;
    return MoveFileExA(from, to, MOVEFILE_REPLACE_EXISTING) != 0;
#else
    return rename(from, to) == 0;
#endif
}

bool file_commit(NewFile *file, Error *error) {
    const bool staged = file->temporary.text[0] != '\0';
    /* Only a file that takes another's place has to be on the disk first. */
    if (file->failure == 0 && (fflush(file->stream) != 0 || (staged && file_exists(file->target.text) &&
                                                             fsync(fileno(file->stream)) != 0)))
        file->failure = errno;
    if (fclose(file->stream) != 0 && file->failure == 0)
        file->failure = errno;
    file->stream = NULL;
    if (file->failure == 0 && staged && !replace(file->temporary.text, file->target.text))
        file->failure = errno;
    if (file->failure == 0)
        return true;
    file_abandon(file);
    return FAIL(error, "%s: cannot write: %s", file->target.text, strerror(file->failure));
}

void file_abandon(NewFile *file) {
    if (file->stream)
        fclose(file->stream);
    file->stream = NULL;
    if (file->temporary.text[0])
        remove(file->temporary.text);
}

bool file_write(const char *path, const void *data, size_t size, Error *error) {
    NewFile file;
    if (!file_begin(&file, path, error))
        return false;
    file_put(&file, data, size);
    return file_commit(&file, error);
}

bool file_write_text(const char *path, const Text *text, Error *error) {
    return text->failed ? FAIL(error, "%s: out of memory", path)
                        : file_write(path, text->items, text->count, error);
}

bool file_check_writable(const char *path, Error *error) {
    struct stat status;
    if (stat(path, &status) == 0 && S_ISFIFO(status.st_mode)) /* opening it would end its reader's input */
        return true;
    NewFile file;
    if (!file_begin(&file, path, error))
        return false;
    file_abandon(&file);
    return true;
}

bool file_exists(const char *path) { return access(path, F_OK) == 0; }

bool file_is_folder(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

void file_remove(const char *path) { remove(path); }

uint64_t file_stamp(const char *path) {
    struct stat status;
    if (stat(path, &status) != 0)
        return 0;
    int64_t facts[4] = {status.st_mtime, status.st_size, (int64_t)status.st_ino, 0};
#if defined(__APPLE__)
    facts[3] = status.st_mtimespec.tv_nsec;
#elif !defined(_WIN32)
    facts[3] = status.st_mtim.tv_nsec;
#endif
    return hash_bytes(0, facts, sizeof facts);
}

void file_date(const char *path, char *text, size_t size) {
    struct stat status;
    const struct tm *local = stat(path, &status) == 0 ? localtime(&status.st_mtime) : NULL;
    if (!local || strftime(text, size, "%Y-%m-%d at %H:%M", local) == 0)
        text[0] = '\0';
}

static bool resolve(const char *path, Path *resolved) {
#ifdef _WIN32
    if (!_fullpath(resolved->text, path, PATH_SIZE))
        return false;
    for (char *c = strchr(resolved->text, '\\'); c; c = strchr(c, '\\'))
        *c = '/';
    return true;
#else
    return realpath(path, resolved->text) != NULL;
#endif
}

Path file_resolve(const char *path) {
    Path resolved;
    if (resolve(path, &resolved))
        return resolved;
    return resolve(path_folder(path).text, &resolved) ? path_join(resolved.text, path_name(path))
                                                      : path_of(path);
}

bool file_make_folders(const char *path, Error *error) {
    Path partial = path_of(path);
    for (char *c = partial.text; *c; c++) {
        if (!path_is_separator(*c))
            continue;
        *c = '\0';
        mkdir(partial.text, 0777);
        *c = '/';
    }
    return file_is_folder(path) || mkdir(path, 0777) == 0 ||
           FAIL(error, "%s: cannot make the folder: %s", path, strerror(errno));
}

static int compare_entries(const void *left, const void *right) {
    const FolderEntry *a = left, *b = right;
    return a->is_folder != b->is_folder ? b->is_folder - a->is_folder : strcmp(a->name, b->name);
}

bool folder_list(const char *path, Folder *folder, Error *error) {
    DIR *listing = opendir(path);
    if (!listing)
        return FAIL(error, "%s: cannot list: %s", path, strerror(errno));
    bool ok = true;
    for (const struct dirent *found; ok && (found = readdir(listing));) {
        if (strcmp(found->d_name, ".") == 0 || strcmp(found->d_name, "..") == 0)
            continue;
        const FolderEntry entry = {text_copy(found->d_name),
                                   file_is_folder(path_join(path, found->d_name).text)};
        ok = (entry.name && ARRAY_PUSH(folder, entry)) || FAIL_MEMORY(error);
        if (!ok)
            free(entry.name);
    }
    closedir(listing);
    if (folder->count > 0)
        qsort(folder->items, folder->count, sizeof *folder->items, compare_entries);
    return ok;
}

void folder_free(Folder *folder) {
    for (size_t i = 0; i < folder->count; i++)
        free(folder->items[i].name);
    ARRAY_FREE(folder);
}
