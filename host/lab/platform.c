#include "lab/platform.h"

#include "base/file.h"

#include <stdarg.h>

#ifdef __linux__
#include <sched.h>
#elif defined(_WIN32)
#include <windows.h>
#endif

enum { CPUS_MOST = 1024 };

/* A core whose top speed is under this share of the fastest's is an efficient one. */
#define EFFICIENT_SHARE 0.85

typedef struct {
    char text[64];
} Fact;

static const char *root(void) { return getenv("GLASSWING_SYSFS") ? getenv("GLASSWING_SYSFS") : "/sys"; }

/* A file's first line; empty if it cannot be read. */
PRINTF_LIKE(1) static Fact fact(const char *format, ...) {
    Fact found = {""};
    char name[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(name, sizeof name, format, arguments);
    va_end(arguments);
    FILE *stream = fopen(path_join(root(), name).text, "r");
    if (stream && fgets(found.text, sizeof found.text, stream))
        found.text[strcspn(found.text, "\n")] = '\0';
    if (stream)
        fclose(stream);
    return found;
}

static double number_of(Fact found) { return (double)strtoull(found.text, NULL, 10); }

typedef enum { RANK_FAST, RANK_EFFICIENT, RANK_SIBLING, RANK_ABSENT } Rank;

static void rank_cpus(Rank *ranks) {
    double speeds[CPUS_MOST], fastest = 0;
    for (int i = 0; i < CPUS_MOST; i++) {
        const Fact siblings = fact("devices/system/cpu/cpu%d/topology/thread_siblings_list", i);
        ranks[i] = !*siblings.text ? RANK_ABSENT : (int)number_of(siblings) == i ? RANK_FAST : RANK_SIBLING;
        speeds[i] = ranks[i] == RANK_FAST
                        ? number_of(fact("devices/system/cpu/cpu%d/cpufreq/cpuinfo_max_freq", i))
                        : 0;
        fastest = MAX(fastest, speeds[i]);
    }
    for (int i = 0; i < CPUS_MOST; i++)
        ranks[i] = ranks[i] == RANK_FAST && speeds[i] < EFFICIENT_SHARE * fastest ? RANK_EFFICIENT : ranks[i];
}

static const char *power_source(void) {
#ifdef _WIN32
    SYSTEM_POWER_STATUS status;
    if (GetSystemPowerStatus(&status) && status.ACLineStatus <= 1)
        return status.ACLineStatus ? "mains" : "battery";
#endif
    Folder supplies = {0};
    bool plugged = false, draining = false;
    folder_list(path_join(root(), "class/power_supply").text, &supplies, &(Error){0});
    for (size_t i = 0; i < supplies.count; i++) {
        const char *name = supplies.items[i].name;
        if (strcmp(fact("class/power_supply/%s/scope", name).text, "Device") == 0) /* a mouse, say */
            continue;
        plugged |= number_of(fact("class/power_supply/%s/online", name)) > 0;
        draining |= strcmp(fact("class/power_supply/%s/status", name).text, "Discharging") == 0;
    }
    folder_free(&supplies);
    return plugged ? "mains" : draining ? "battery" : "";
}

void platform_describe(Run *run) {
    Rank ranks[CPUS_MOST];
    rank_cpus(ranks);
    for (int i = 0; i < CPUS_MOST; i++)
        run->efficient_cores += ranks[i] == RANK_EFFICIENT;
    run->efficient_cores = MIN(run->efficient_cores, run->cores - 1);
    const Fact profile = fact("firmware/acpi/platform_profile"),
               governor = fact("devices/system/cpu/cpu0/cpufreq/scaling_governor");
    text_format(run->profile, sizeof run->profile, "%s", *profile.text ? profile.text : governor.text);
    text_format(run->power, sizeof run->power, "%s", power_source());
}

bool platform_pin(int threads) {
#ifdef __linux__
    static cpu_set_t allowed;
    static Rank ranks[CPUS_MOST];
    if (CPU_COUNT(&allowed) == 0) {
        sched_getaffinity(0, sizeof allowed, &allowed);
        rank_cpus(ranks);
    }
    cpu_set_t chosen;
    CPU_ZERO(&chosen);
    for (Rank rank = RANK_FAST; rank <= RANK_ABSENT; rank++)
        for (size_t i = 0; i < CPUS_MOST && CPU_COUNT(&chosen) < threads; i++)
            if (ranks[i] == rank && CPU_ISSET(i, &allowed))
                CPU_SET(i, &chosen);
    return sched_setaffinity(0, sizeof chosen, threads > 0 ? &chosen : &allowed) == 0;
#else
    (void)threads;
    return false;
#endif
}

Energy platform_energy(void) {
    Energy energy = {0};
    for (int i = 0; i < PACKAGES_MOST; i++) {
        if (strncmp(fact("class/powercap/intel-rapl:%d/name", i).text, "package", 7) != 0)
            continue;
        energy.joules[energy.count] = 1e-6 * number_of(fact("class/powercap/intel-rapl:%d/energy_uj", i));
        energy.ranges[energy.count++] =
            1e-6 * number_of(fact("class/powercap/intel-rapl:%d/max_energy_range_uj", i));
    }
    return energy;
}

double energy_between(const Energy *before, const Energy *after) {
    double sum = 0;
    for (int i = 0; i < MIN(before->count, after->count); i++)
        sum += after->joules[i] - before->joules[i] +
               (after->joules[i] < before->joules[i] ? after->ranges[i] : 0);
    return MAX(sum, 0);
}
