#include "base/system.h"

#include "base/file.h"
#include "base/isolate.h"

#include <errno.h>
#include <signal.h>
#include <stdint.h>
#include <time.h>
#include <unistd.h>

#ifdef _WIN32
#include <windows.h>
#else
#include <dlfcn.h>
#include <sys/mman.h>
#endif

double clock_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

void clock_sleep(double seconds) {
    const struct timespec span = {(time_t)seconds, (long)((seconds - (double)(time_t)seconds) * 1e9)};
    nanosleep(&span, NULL);
}

int system_process_id(void) { return (int)getpid(); }

static void (*interrupt_handler)(void);

/* Shells and `timeout` may deliver one request twice, hence the second's grace. */
static void on_signal(int number) {
    static volatile time_t first;
    const time_t now = time(NULL);
    if (first != 0 && now > first + 1)
        _exit(128 + number);
    first = first != 0 ? first : now;
    signal(number, on_signal);
    interrupt_handler(); /* NOLINT(bugprone-signal-handler): it only sets a flag */
}

void system_on_interrupt(void (*handler)(void)) {
    interrupt_handler = handler;
    signal(SIGINT, on_signal);
    signal(SIGTERM, on_signal);
#ifdef SIGXFSZ
    signal(SIGXFSZ, SIG_IGN); /* a file size limit then fails the write, as a full disk does */
#endif
}

Path system_home_folder(void) {
    const char *home = getenv("HOME") ? getenv("HOME") : getenv("USERPROFILE");
    return path_of(home ? home : "");
}

bool system_user_folder(UserFolder kind, Path *folder) {
    const char *chosen = getenv(kind == FOLDER_CACHE ? "XDG_CACHE_HOME" : "XDG_STATE_HOME"),
               *home = getenv("HOME");
    if (!chosen || !*chosen)
        chosen = getenv("LOCALAPPDATA");
    if (chosen && *chosen)
        *folder = path_join(chosen, "glasswing");
    else if (home && *home)
        *folder = path_join(home, kind == FOLDER_CACHE ? ".cache/glasswing" : ".local/state/glasswing");
    else
        return false;
    Error ignored = {0};
    return file_make_folders(folder->text, &ignored);
}

bool system_load_call(const char *library, const char *name, void *call, Error *error) {
    void *address = system_load_symbol(library, name, error);
    memcpy(call, &address, sizeof address);
    return address != NULL;
}

bool system_find_companion(const char *name, Path *path) {
    static const char *const PLACES[] = {".", GLASSWING_MODULES_FROM_PROGRAM, "glasswing"};
    for (size_t i = 0; i < COUNT_OF(PLACES); i++) {
        *path = path_join(path_join(system_own_folder().text, PLACES[i]).text, name);
        if (file_exists(path->text))
            return true;
    }
    return false;
}

bool system_become(char *const *arguments, Error *error) {
    execv(arguments[0], arguments);
    return FAIL(error, "%s: cannot run: %s", arguments[0], strerror(errno));
}

void *system_alloc_zeroed(size_t count, size_t size) {
    void *memory = calloc(count, size);
    if (memory)
        system_prefer_huge_pages(memory, count * size);
    return memory;
}

enum { CACHE_LINE = 64 };

enum { HUGE_PAGE = 2 << 20 };

size_t system_in_huge_pages(size_t size) {
    const size_t last = size % HUGE_PAGE;
    const bool worthwhile = size >= HUGE_PAGE / 2 && last >= HUGE_PAGE / 4;
    return worthwhile && size - last <= SIZE_MAX - HUGE_PAGE ? size - last + HUGE_PAGE : size;
}

#ifdef _WIN32

bool system_process_is_alive(int id) {
    HANDLE process = OpenProcess(SYNCHRONIZE, FALSE, (DWORD)id);
    const bool alive = process && WaitForSingleObject(process, 0) == WAIT_TIMEOUT;
    if (process)
        CloseHandle(process);
    return alive;
}

Path system_own_folder(void) {
    Path program = {""};
    GetModuleFileNameA(NULL, program.text, PATH_SIZE - 1);
    return path_folder(file_resolve(program.text).text);
}

void *system_load_symbol(const char *library, const char *symbol, Error *error) {
    HMODULE module = LoadLibraryA(library);
    const FARPROC found = module ? GetProcAddress(module, symbol) : NULL;
    void *address;
    memcpy(&address, &found, sizeof address);
    if (!address)
        error_describe(error, "%s: cannot load %s (error %lu)", library, symbol, GetLastError());
    return address;
}

void system_prefer_huge_pages(void *memory, size_t size) { (void)memory, (void)size; }
void *system_alloc_aligned(size_t size) { return _aligned_malloc(size, CACHE_LINE); }
void system_free_aligned(void *memory) { _aligned_free(memory); }

#else

bool system_process_is_alive(int id) { return kill(id, 0) == 0 || errno == EPERM; }

Path system_own_folder(void) {
    Dl_info own = {0};
    dladdr((const void *)&interrupt_handler, &own);
    /* For a program, dladdr gives only the name that it was started by. */
    const bool is_library = own.dli_fname && strncmp(path_name(own.dli_fname), "lib", 3) == 0;
    const bool use_proc = !own.dli_fname || (!is_library && file_exists("/proc/self/exe"));
    return path_folder(file_resolve(use_proc ? "/proc/self/exe" : own.dli_fname).text);
}

void *system_load_symbol(const char *library, const char *symbol, Error *error) {
    isolate_hold();
    void *module = dlopen(library, RTLD_NOW | RTLD_GLOBAL);
    /* Looking everywhere lets a preloaded library stand in front, as it would of one that is linked. */
    void *address = module ? dlsym(RTLD_DEFAULT, symbol) : NULL;
    if (!address)
        error_describe(error, "%s", dlerror());
    isolate_release();
    return address;
}

/* The advice starts at the block's first page. Otherwise it would split the block's mapping, which `realloc`
 * could then move only by copying. */
void system_prefer_huge_pages(void *memory, size_t size) {
#ifdef MADV_HUGEPAGE
    if (size >= HUGE_PAGE) {
        const size_t before = (uintptr_t)memory % (size_t)sysconf(_SC_PAGESIZE);
        madvise((char *)memory - before, before + size, MADV_HUGEPAGE);
    }
#else
    (void)memory, (void)size;
#endif
}

void *system_alloc_aligned(size_t size) {
    void *memory = NULL;
    if (posix_memalign(&memory, size >= HUGE_PAGE ? HUGE_PAGE : CACHE_LINE, size) != 0)
        return NULL;
    system_prefer_huge_pages(memory, size);
    return memory;
}

void system_free_aligned(void *memory) { free(memory); }

#endif
