#include "base/statistics.h"

#include "base/array.h"

#include <math.h>

static int compare(const void *left, const void *right) {
    const double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

void statistics_sort(double *values, size_t count) {
    if (count > 1)
        qsort(values, count, sizeof *values, compare);
}

double statistics_quantile(const double *sorted, size_t count, double fraction) {
    const double place = fraction * (double)(count - 1);
    const size_t below = (size_t)place, above = MIN(below + 1, count - 1);
    return sorted[below] + (place - (double)below) * (sorted[above] - sorted[below]);
}

/* The median lies below the value at index k if at most k values do, which is a binomial tail. */
Estimate statistics_estimate(const double *sorted, size_t count) {
    double term = pow(0.5, (double)count), tail = term;
    size_t k = 0;
    for (; k + 1 < count / 2; k++) {
        term *= (double)(count - k) / (double)(k + 1);
        if (tail + term > 0.025)
            break;
        tail += term;
    }
    return (Estimate){statistics_quantile(sorted, count, 0.5), sorted[k], sorted[count - 1 - k],
                      1 - 2 * tail};
}

double statistics_rank_test(const double *a, size_t a_count, const double *b, size_t b_count) {
    const size_t m = MIN(a_count, STATISTICS_RANKED_MOST), n = MIN(b_count, STATISTICS_RANKED_MOST),
                 pairs = m * n;
    double u = 0;
    for (size_t i = 0; i < m; i++)
        for (size_t k = 0; k < n; k++)
            u += a[i] > b[k] ? 1 : a[i] == b[k] ? 0.5 : 0;
    /* The orderings with each U are the coefficients of a Gaussian binomial, built a factor at a time. */
    double ways[STATISTICS_RANKED_MOST * STATISTICS_RANKED_MOST + 1] = {1}, all = 1, tail = 0;
    const size_t lesser = (size_t)ceil(fmin(u, (double)pairs - u));
    for (size_t i = 1; i <= m; i++) {
        for (size_t s = lesser; s >= n + i; s--)
            ways[s] -= ways[s - n - i];
        for (size_t s = i; s <= lesser; s++)
            ways[s] += ways[s - i];
        all *= (double)(n + i) / (double)i;
    }
    for (size_t s = 0; s <= lesser; s++)
        tail += ways[s];
    return fmin(2 * tail / all, 1);
}

bool statistics_fit_line(const double *x, const double *y, size_t count, Line *line) {
    double mean_x = 0, mean_y = 0, xx = 0, xy = 0;
    for (size_t i = 0; i < count; i++) {
        mean_x += x[i] / (double)count;
        mean_y += y[i] / (double)count;
    }
    for (size_t i = 0; i < count; i++) {
        xx += (x[i] - mean_x) * (x[i] - mean_x);
        xy += (x[i] - mean_x) * (y[i] - mean_y);
    }
    if (!(xx > 1e-20))
        return false;
    *line = (Line){mean_y - xy / xx * mean_x, xy / xx};
    return true;
}

bool statistics_fit_amdahl(const double *threads, const double *seconds, size_t count, Amdahl *fit) {
    double shares[STATISTICS_FIT_MOST];
    Line line;
    count = MIN(count, STATISTICS_FIT_MOST);
    for (size_t i = 0; i < count; i++)
        shares[i] = 1 / threads[i];
    if (!statistics_fit_line(shares, seconds, count, &line))
        return false;
    fit->whole = line.intercept + line.slope;
    fit->serial = CLAMP(line.intercept / fit->whole, 0, 1);
    return fit->whole > 0;
}

bool statistics_fit_exponent(const double *x, const double *y, size_t count, double *exponent) {
    double log_x[STATISTICS_FIT_MOST], log_y[STATISTICS_FIT_MOST];
    Line line = {0};
    count = MIN(count, STATISTICS_FIT_MOST);
    for (size_t i = 0; i < count; i++) {
        log_x[i] = log(x[i]);
        log_y[i] = log(y[i]);
    }
    const bool ok = statistics_fit_line(log_x, log_y, count, &line);
    *exponent = line.slope;
    return ok;
}
