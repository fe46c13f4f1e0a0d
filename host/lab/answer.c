#include "lab/answer.h"

#include "lab/sustained.h"
#include "lab/threads.h"

#include <math.h>

/* A change of speed within an experiment that is worth a warning. */
#define DRIFT 0.1

static bool same_device(const Cell *a, const Cell *b) {
    return strcmp(a->device, b->device) == 0 && strcmp(a->variant, b->variant) == 0;
}

/* The cell of `like`'s experiment, scene and size on `device`'s device. Null unless it has a score. */
static const Cell *same_picture(const Run *run, const Cell *like, const Cell *device) {
    FOR_EACH_CELL (cell, run, like->experiment)
        if (same_device(cell, device) && cell_has_score(cell) && strcmp(cell->scene, like->scene) == 0 &&
            cell->width == like->width && cell->height == like->height)
            return cell;
    return NULL;
}

/* How many times as fast `a`'s device is as `b`'s, over the pictures that both have. Returns their number. */
static size_t lead_of(const Run *run, const Cell *a, const Cell *b, Estimate *lead) {
    const Cell *pairs[STATISTICS_FIT_MOST];
    size_t count = 0;
    FOR_EACH_CELL (cell, run, EXPERIMENT_DEVICES) {
        if (count < STATISTICS_FIT_MOST && same_device(cell, a) && cell_has_score(cell) &&
            same_picture(run, cell, b)) {
            pairs[count++] = same_picture(run, cell, b);
            pairs[count++] = cell;
        }
    }
    *lead = count > 0 ? estimate_ratio(pairs, count) : (Estimate){0};
    return count / 2;
}

/* A cell of the fastest device with the built-in kernel, apart from `except`'s. */
static const Cell *fastest(const Run *run, const Cell *except) {
    const Cell *best = NULL;
    Estimate lead;
    FOR_EACH_CELL (cell, run, EXPERIMENT_DEVICES)
        if (cell_has_score(cell) && !*cell->variant && strcmp(cell->device, "reference") != 0 &&
            !(except && same_device(cell, except)) &&
            (!best || (!same_device(cell, best) && lead_of(run, cell, best, &lead) > 0 && lead.median > 1)))
            best = cell;
    return best;
}

static void say_fastest(const Run *run, Text *out) {
    const Cell *best = fastest(run, NULL), *next = best ? fastest(run, best) : NULL;
    Estimate lead;
    const size_t scenes = next ? lead_of(run, best, next, &lead) : 0;
    if (scenes > 0)
        text_printf(
            out,
            lead.low > 1
                ? "The fastest device is %s: it is %s times as fast as %s, over %zu scene%s. "
                : "No device is clearly the fastest: %s is %s times as fast as %s, over %zu scene%s. ",
            device_label(run, best).text, with_interval(lead).text, device_label(run, next).text, scenes,
            scenes == 1 ? "" : "s");
    else if (best)
        text_printf(out, "%s traces %s million rays a second on the scene %s. ", device_label(run, best).text,
                    figure(best->rays / median_of(best) / 1e6).text, best->scene);
    FOR_EACH_CELL (cell, run, EXPERIMENT_DEVICES) {
        if (strcmp(cell->variant, OWN_KERNEL) != 0 ||
            strcmp(cell->scene, first_cell(run, EXPERIMENT_DEVICES)->scene) != 0)
            continue;
        Cell built_in = *cell;
        built_in.variant[0] = '\0';
        if (lead_of(run, cell, &built_in, &lead) > 0)
            text_printf(out, "On %s, the " OWN_KERNEL " is %s times as fast as the built-in one. ",
                        cell->device, with_interval(lead).text);
        else
            text_printf(out, "On %s, the " OWN_KERNEL " has no score. ", cell->device);
    }
}

static void say_worth(const Run *run, Text *out) {
    const Cell *one = threads_one(run, "cpu"), *all = threads_all(run);
    bool any_gpu = false;
    for (size_t i = 0; i < run->devices.count; i++)
        any_gpu |= run->devices.items[i].gpu;
    if (!cell_has_score(one) || !all)
        return;
    FOR_EACH_CELL (cell, run, EXPERIMENT_THREADS)
        if (run_device(run, cell->device)->gpu && cell_has_score(cell))
            text_printf(
                out,
                "In a long render, where launches cost nothing, %s is worth %s single CPU threads, and is "
                "%s times as fast as all %d together. ",
                device_label(run, cell).text,
                with_interval(estimate_ratio((const Cell *[]){one, cell}, 2)).text,
                with_interval(estimate_ratio((const Cell *[]){all, cell}, 2)).text, all->threads);
    if (all != one)
        text_printf(out, "On cpu, %d threads are %s times as fast as one. ", all->threads,
                    with_interval(estimate_ratio((const Cell *[]){one, all}, 2)).text);
    text_add(out, any_gpu ? "" : "No GPU was measured. ");
}

/* Says at what size a figure, which is `from` at one cell and `to` at the next, passes 1. Both the figure and
 * the size are taken to grow by equal factors. */
static void say_size_between(const Cell *small, double from, const Cell *large, double to, Text *out) {
    const double height =
        small->height * pow((double)large->height / small->height, log(from) / log(from / to));
    text_printf(out, "about %.0f x %.0f", height * large->width / large->height, height);
}

static void say_overtaking(const Run *run, const Cell *gpu, Text *out) {
    const Cell *behind = NULL, *ahead = NULL, cpu = {.device = "cpu"};
    FOR_EACH_CELL (cell, run, EXPERIMENT_SIZES) {
        if (!same_device(cell, gpu) || !cell_has_score(cell) || !same_picture(run, cell, &cpu))
            continue;
        const bool wins = median_of(cell) < median_of(same_picture(run, cell, &cpu));
        behind = wins ? behind : cell;
        ahead = !wins ? NULL : ahead ? ahead : cell;
    }
    if (behind && ahead) {
        text_printf(out, "%s overtakes cpu at ", gpu->device);
        say_size_between(behind, median_of(behind) / median_of(same_picture(run, behind, &cpu)), ahead,
                         median_of(ahead) / median_of(same_picture(run, ahead, &cpu)), out);
        text_add(out, ". ");
    } else if (behind || ahead) {
        text_printf(out,
                    ahead ? "%s is ahead of cpu at every size tried, from %d x %d. "
                          : "%s is still behind cpu at %d x %d, the largest size tried on both. ",
                    gpu->device, (ahead ? ahead : behind)->width, (ahead ? ahead : behind)->height);
    }
}

static void say_size_holding(const Run *run, const Cell *device, int rate, Text *out) {
    const Cell *holds = NULL, *fails = NULL;
    FOR_EACH_CELL (cell, run, EXPERIMENT_SIZES) {
        if (same_device(cell, device) && cell_has_score(cell) && !fails)
            *(median_of(cell) * rate <= 1 ? &holds : &fails) = cell;
    }
    text_printf(out, "%d frames a second ", rate);
    if (holds && fails) {
        text_add(out, "up to ");
        say_size_between(holds, median_of(holds) * rate, fails, median_of(fails) * rate, out);
    } else if (holds) {
        text_printf(out, "at %d x %d, the largest size timed", holds->width, holds->height);
    } else {
        text_add(out, "at no size tried");
    }
}

static void say_sizes(const Run *run, Text *out) {
    const Cell *last = NULL;
    FOR_EACH_CELL (cell, run, EXPERIMENT_SIZES) {
        if (!cell_has_score(cell) || (last && same_device(cell, last)))
            continue;
        last = cell;
        if (run_device(run, cell->device)->gpu)
            say_overtaking(run, cell, out);
        text_printf(out, "On the scene %s, %s holds ", cell->scene, cell->device);
        say_size_holding(run, cell, 30, out);
        text_add(out, ", and ");
        say_size_holding(run, cell, 60, out);
        text_add(out, ". ");
    }
}

/* Noise moves cells both ways, and throttling moves most of an experiment's one way. */
static double slowing_during(const Run *run, Experiment experiment) {
    double factors[REPEATS_MOST];
    size_t count = 0;
    FOR_EACH_CELL (cell, run, (int)experiment)
        if (cell_has_score(cell) && count < COUNT_OF(factors))
            factors[count++] = cell_slowing(cell);
    statistics_sort(factors, count);
    return count > 0 ? statistics_quantile(factors, count, experiment == EXPERIMENT_SUSTAINED ? 1 : 0.5) : 1;
}

static void warn_of_drift(const Run *run, Text *out) {
    bool warned = false;
    for (int experiment = 0; experiment < EXPERIMENT_COUNT; experiment++) {
        const double factor = slowing_during(run, (Experiment)experiment);
        if (fabs(log(factor)) <= DRIFT)
            continue;
        text_printf(out, "%s %s by %.0f%% during the %s experiment", warned ? "; it" : "Warning: speed",
                    factor > 1 ? "fell" : "rose", 100 * fabs(1 / factor - 1), EXPERIMENT_NAMES[experiment]);
        warned = true;
    }
    if (warned)
        text_add(out, ". The machine may be throttling or busy. ");
}

void analyse_answer(const Analysis *a) {
    Text *out = &a->report->answer;
    const size_t start = out->count;
    if (*a->of)
        text_printf(out, "%s: ", a->run->name);
    say_fastest(a->run, out);
    say_worth(a->run, out);
    say_sizes(a->run, out);
    if (strcmp(a->run->power, "battery") == 0)
        text_add(out, "Warning: the machine ran on its battery. ");
    warn_of_drift(a->run, out);
    for (size_t i = start; i < out->count; i++) /* only this may end a paragraph, and no name */
        out->items[i] = (char)(i + 1 == out->count ? '\n' : out->items[i] == '\n' ? ' ' : out->items[i]);
}
