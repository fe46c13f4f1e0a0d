/* What the system says about the processor and itself. */
#include "base/system.h"

#include "base/text.h"

#include <stdio.h>
#include <unistd.h>

#ifdef _WIN32

#include <windows.h>

int system_threads(void) { return (int)MAX(GetActiveProcessorCount(ALL_PROCESSOR_GROUPS), 1); }

Machine system_machine(void) {
    Machine machine = {"unknown", "Windows", 0, system_threads()};
    DWORD size = sizeof machine.cpu;
    RegGetValueA(HKEY_LOCAL_MACHINE, "HARDWARE\\DESCRIPTION\\System\\CentralProcessor\\0",
                 "ProcessorNameString", RRF_RT_REG_SZ, NULL, machine.cpu, &size);
    SYSTEM_LOGICAL_PROCESSOR_INFORMATION parts[1024];
    size = sizeof parts;
    if (GetLogicalProcessorInformation(parts, &size))
        for (size_t i = 0; i < size / sizeof *parts; i++)
            machine.cores += parts[i].Relationship == RelationProcessorCore;
    machine.cores = machine.cores > 0 ? machine.cores : machine.threads;
    return machine;
}

#else

#include <sched.h>
#include <sys/utsname.h>
#ifdef __APPLE__
#include <sys/sysctl.h>
#endif

int system_threads(void) {
#ifdef __linux__
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
        return CPU_COUNT(&allowed);
#endif
    return (int)MAX(sysconf(_SC_NPROCESSORS_ONLN), 1);
}

/* What follows `key` on the first line of a system file that starts with it. */
static bool read_fact(const char *path, const char *key, char *value, size_t size) {
    FILE *stream = fopen(path, "r");
    char line[256];
    bool found = false;
    while (stream && !found && fgets(line, sizeof line, stream)) {
        found = strncmp(line, key, strlen(key)) == 0;
        if (found) {
            const char *start = line + strlen(key) + strspn(line + strlen(key), " \t:=\"");
            text_format(value, size, "%.*s", (int)strcspn(start, "\"\n"), start);
        }
    }
    if (stream)
        fclose(stream);
    return found;
}

/* Counts the logical cores that come first among their siblings. */
static int count_cores(void) {
    int cores = 0;
    for (int i = 0;; i++) {
        char path[96], siblings[64];
        text_format(path, sizeof path, "/sys/devices/system/cpu/cpu%d/topology/thread_siblings_list", i);
        if (!read_fact(path, "", siblings, sizeof siblings))
            return cores;
        cores += strtol(siblings, NULL, 10) == i;
    }
}

Machine system_machine(void) {
    Machine machine = {"", "", count_cores(), system_threads()};
    struct utsname names = {0};
    char release[96] = "";
    uname(&names);
    const bool named = read_fact("/etc/os-release", "PRETTY_NAME", release, sizeof release);
    /* The kernel's version without its build's tag. */
    text_format(machine.os, sizeof machine.os, "%s%s%s %.*s %s", release, named ? ", " : "", names.sysname,
                (int)strspn(names.release, "0123456789."), names.release, names.machine);
    if (!read_fact("/proc/cpuinfo", "model name", machine.cpu, sizeof machine.cpu))
        text_format(machine.cpu, sizeof machine.cpu, "%s processor", names.machine);
#ifdef __APPLE__
    size_t size = sizeof machine.cpu;
    sysctlbyname("machdep.cpu.brand_string", machine.cpu, &size, NULL, 0);
    size = sizeof machine.cores;
    sysctlbyname("hw.physicalcpu", &machine.cores, &size, NULL, 0);
#endif
    machine.cores = machine.cores > 0 ? MIN(machine.cores, machine.threads) : machine.threads;
    return machine;
}

#endif
