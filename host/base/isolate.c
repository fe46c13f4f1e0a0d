#include "base/isolate.h"

#ifdef _WIN32

bool isolate_run(IsolatedTask task, const void *context, Allowance allowance, Bytes *output, Error *error) {
    (void)allowance;
    return task(context, output, error);
}

void isolate_hold(void) {}
void isolate_release(void) {}

#else

#include "base/thread.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

static Monitor gate = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER};
static int holders;

void isolate_hold(void) {
    monitor_enter(&gate);
    holders++;
    monitor_leave(&gate);
}

void isolate_release(void) {
    monitor_enter(&gate);
    holders--;
    monitor_wake(&gate);
    monitor_leave(&gate);
}

/* Sent ahead of the output or the message. Without it, the child died. */
typedef struct {
    uint64_t size;
    uint64_t succeeded;
} Reply;

static void restrict_self(Allowance allowance) {
    const struct rlimit time = {allowance.seconds, allowance.seconds + 1}, no_core = {0, 0};
    setrlimit(RLIMIT_CPU, &time);
    setrlimit(RLIMIT_CORE, &no_core);
    FILE *usage = fopen("/proc/self/statm", "r");
    char pages[64];
    struct rlimit memory;
    if (usage && fgets(pages, sizeof pages, usage) && getrlimit(RLIMIT_AS, &memory) == 0) {
        const uint64_t wanted =
            strtoull(pages, NULL, 10) * (uint64_t)sysconf(_SC_PAGESIZE) + allowance.memory;
        memory.rlim_cur = MIN(memory.rlim_cur, wanted);
        setrlimit(RLIMIT_AS, &memory);
    }
    /* Drivers and hosts install handlers that a child must not run. */
    static const int SIGNALS[] = {SIGINT, SIGTERM, SIGSEGV, SIGBUS, SIGABRT, SIGFPE, SIGILL, SIGXCPU};
    for (size_t i = 0; i < COUNT_OF(SIGNALS); i++)
        signal(SIGNALS[i], SIG_DFL);
    close(STDERR_FILENO);
}

static bool transfer(int descriptor, void *data, size_t size, bool sending) {
    for (char *at = data; size > 0;) {
        const size_t step = MIN(size, (size_t)1 << 30);
        const ssize_t moved = sending ? write(descriptor, at, step) : read(descriptor, at, step);
        if (moved == 0 || (moved < 0 && errno != EINTR))
            return false;
        at += MAX(moved, 0);
        size -= (size_t)MAX(moved, 0);
    }
    return true;
}

static _Noreturn void run_child(IsolatedTask task, const void *context, Allowance allowance, int pipe_end) {
    Bytes output = {0};
    Error error = {0};
    restrict_self(allowance);
    const bool ok = task(context, &output, &error);
    Reply reply = {ok ? output.count : sizeof error.message, ok};
    _exit(!(transfer(pipe_end, &reply, sizeof reply, true) &&
            transfer(pipe_end, ok ? (void *)output.items : error.message, reply.size, true)));
}

/* Called inside the gate, so that no other process starts meanwhile and keeps the pipe open. */
static bool start_child(IsolatedTask task, const void *context, Allowance allowance, pid_t *child,
                        int *pipe_end, Error *error) {
    int ends[2];
    if (pipe(ends) != 0)
        return FAIL(error, "cannot make a pipe: %s", strerror(errno));
    *child = fork();
    if (*child == 0) {
        monitor_leave(&gate);
        close(ends[0]);
        run_child(task, context, allowance, ends[1]);
    }
    close(ends[1]);
    *pipe_end = ends[0];
    if (*child < 0)
        close(ends[0]);
    return *child > 0 || FAIL_MEMORY(error);
}

bool isolate_run(IsolatedTask task, const void *context, Allowance allowance, Bytes *output, Error *error) {
    pid_t child = -1;
    int pipe_end = -1;
    monitor_enter(&gate);
    while (holders > 0)
        monitor_wait(&gate, 1);
    const bool started = start_child(task, context, allowance, &child, &pipe_end, error);
    monitor_leave(&gate);
    if (!started)
        return false;
    Reply reply = {0};
    const bool answered = transfer(pipe_end, &reply, sizeof reply, false);
    const bool room = answered && ARRAY_RESERVE(output, reply.size + 1);
    const bool whole = room && transfer(pipe_end, output->items, reply.size, false);
    close(pipe_end);
    int status = 0;
    while (waitpid(child, &status, 0) < 0 && errno == EINTR)
        continue;
    if (answered && !room)
        return FAIL_MEMORY(error);
    if (!whole)
        return FAIL(error, "the library that handles this format %s; the file is damaged or memory ran out",
                    WIFSIGNALED(status) && WTERMSIG(status) == SIGXCPU ? "never finished" : "gave up");
    output->count = reply.size;
    return reply.succeeded || FAIL(error, "%s", (const char *)output->items);
}

#endif
