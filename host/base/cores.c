#include "base/cores.h"

#if defined(__linux__) && defined(__GLIBC__)

#include <sched.h>

CoreBar core_bar_make(pthread_attr_t *attributes) {
    CoreBar bar = {false};
    const int own = sched_getcpu();
    if (own < 0 || sched_getaffinity(0, sizeof bar.allowed, &bar.allowed) != 0)
        return bar;
    cpu_set_t others = bar.allowed;
    CPU_CLR((size_t)own, &others);
    bar.set = CPU_COUNT(&others) > 0 && pthread_attr_setaffinity_np(attributes, sizeof others, &others) == 0;
    return bar;
}

void core_bar_lift(const CoreBar *bar, pthread_t thread) {
    if (bar->set)
        pthread_setaffinity_np(thread, sizeof bar->allowed, &bar->allowed);
}

#else

CoreBar core_bar_make(pthread_attr_t *attributes) {
    (void)attributes;
    return (CoreBar){false};
}

void core_bar_lift(const CoreBar *bar, pthread_t thread) { (void)bar, (void)thread; }

#endif
