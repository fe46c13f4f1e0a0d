/* Files and folders. */
#ifndef BASE_FILE_H
#define BASE_FILE_H

#include "base/path.h"
#include "base/text.h"

#include <stdint.h>
#include <stdio.h>

/* Fails unless `path` is a regular file of at most `limit` bytes. */
bool file_measure(const char *path, uint64_t limit, uint64_t *size, Error *error);

/* Reads all of such a file, and puts a null after it. The caller frees `bytes`, on failure too. */
bool file_read(const char *path, uint64_t limit, Bytes *bytes, Error *error);

/* The same, through encoding_normalise. */
bool file_read_text(const char *path, uint64_t limit, Bytes *bytes, Error *error);

/* A file being written beside its target, which it replaces only once it is whole. */
typedef struct {
    FILE *stream;
    Path target, temporary; /* no temporary for a device or a pipe */
    int failure;            /* the first errno */
} NewFile;

bool file_begin(NewFile *file, const char *path, Error *error);

/* Failures wait for file_commit. */
void file_put(NewFile *file, const void *data, size_t size);
bool file_commit(NewFile *file, Error *error);
void file_abandon(NewFile *file);

bool file_write(const char *path, const void *data, size_t size, Error *error);
bool file_write_text(const char *path, const Text *text, Error *error);

/* Finds out whether file_write would be allowed, leaving nothing behind. */
bool file_check_writable(const char *path, Error *error);

bool file_exists(const char *path);
bool file_is_folder(const char *path);
void file_remove(const char *path);

/* Changes when the file does; zero if it is missing. */
uint64_t file_stamp(const char *path);

/* When it was last written, in local time; empty if it is missing. */
void file_date(const char *path, char *text, size_t size);

/* Absolute, with links resolved. The file need not exist if its folder does. */
Path file_resolve(const char *path);
bool file_make_folders(const char *path, Error *error);

typedef struct {
    char *name;
    bool is_folder;
} FolderEntry;

typedef ARRAY(FolderEntry) Folder;

/* Folders first, then by name; without "." and "..". */
bool folder_list(const char *path, Folder *folder, Error *error);
void folder_free(Folder *folder);

#endif
