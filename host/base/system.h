/* The clock, the process and the machine. */
#ifndef BASE_SYSTEM_H
#define BASE_SYSTEM_H

#include "base/error.h"
#include "base/path.h"

#include <stddef.h>

/* Seconds on a clock that never steps back. */
double clock_now(void);
void clock_sleep(double seconds);

typedef struct {
    char cpu[128], os[192];
    int cores, threads; /* physical and logical */
} Machine;

Machine system_machine(void);

/* The logical cores that this process may use. */
int system_threads(void);

int system_process_id(void);
bool system_process_is_alive(int id);
bool system_stderr_is_terminal(void);

/* The first Ctrl-C or termination request calls `handler`, in a signal's context. Any later one, a second
 * or more after that, ends the process. */
void system_on_interrupt(void (*handler)(void));

typedef enum { FOLDER_CACHE, FOLDER_STATE } UserFolder;

/* Our folder of that kind, made if need be. False where the user has none. */
bool system_user_folder(UserFolder kind, Path *folder);

/* The user's home folder; empty where there is none. */
Path system_home_folder(void);

/* The folder of the program or library that holds this code. */
Path system_own_folder(void);

/* A symbol from a shared library, which then stays loaded. */
void *system_load_symbol(const char *library, const char *symbol, Error *error);

/* The same for a function, whose address goes in the function pointer at `call`. */
bool system_load_call(const char *library, const char *name, void *call, Error *error);
/* A file that was built or installed along with this code. */
bool system_find_companion(const char *name, Path *path);
/* Runs `arguments[0]` in place of this program. It returns only on failure. */
bool system_become(char *const *arguments, Error *error);

/* Gets the terminal ready for UTF-8 and colour codes. */
void system_prepare_terminal(void);
/* True if the program was started by a double click or a drop on Windows, and has now closed the console
 * that came with that. */
bool system_leave_own_console(void);
/* Shows a message in a box, if the console was closed. */
void system_alert(const char *message);

/* Asks for huge pages under a large block, which then fills with far fewer faults. */
void system_prefer_huge_pages(void *memory, size_t size);

/* Rounds up a size that takes much of its last huge page, as only a whole one can be huge. This is for the
 * few blocks that are read all over. */
size_t system_in_huge_pages(size_t size);

/* As calloc, but on huge pages when it is large. */
void *system_alloc_zeroed(size_t count, size_t size);

/* Aligned to a cache line and, when large, on huge pages where the system has them. */
void *system_alloc_aligned(size_t size);
void system_free_aligned(void *memory);

#endif
