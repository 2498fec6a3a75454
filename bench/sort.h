#ifndef BENCH_SORT_H
#define BENCH_SORT_H

#include <stdlib.h>

static inline int ascending(const void *left, const void *right)
{
    const double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

static inline void sort_doubles(double *values, size_t count)
{
    qsort(values, count, sizeof *values, ascending);
}

#endif
