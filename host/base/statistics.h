/* The statistics behind the benchmarks. */
#ifndef BASE_STATISTICS_H
#define BASE_STATISTICS_H

#include <stdbool.h>
#include <stddef.h>

void statistics_sort(double *values, size_t count);

/* Of one or more sorted values, interpolating between neighbours. */
double statistics_quantile(const double *sorted, size_t count, double fraction);

typedef struct {
    double median, low, high;
    double confidence; /* that the true median lies from low to high; under 0.95 with five values or fewer */
} Estimate;

/* The interval runs between order statistics, so it assumes nothing about the distribution. */
Estimate statistics_estimate(const double *sorted, size_t count);

/* The chance that samples from one distribution would be ranked this far apart, either way: the exact
 * Mann-Whitney test, without correction for ties. At most STATISTICS_RANKED_MOST of each are used. */
enum { STATISTICS_RANKED_MOST = 50 };
double statistics_rank_test(const double *a, size_t a_count, const double *b, size_t b_count);

typedef struct {
    double intercept, slope;
} Line;

/* Least squares. False unless the xs differ. */
bool statistics_fit_line(const double *x, const double *y, size_t count, Line *line);

/* Amdahl's law, time = whole (serial + (1 - serial) / threads), fitted with `serial` held from 0 to 1. */
typedef struct {
    double whole, serial;
} Amdahl;

enum { STATISTICS_FIT_MOST = 128 };
bool statistics_fit_amdahl(const double *threads, const double *seconds, size_t count, Amdahl *fit);

/* The k in y = c x^k. */
bool statistics_fit_exponent(const double *x, const double *y, size_t count, double *exponent);

#endif
