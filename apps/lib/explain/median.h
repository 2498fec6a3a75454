/* The median of any number of values, in fixed memory, to a 400th of their range. */
#ifndef APPS_LIB_EXPLAIN_MEDIAN_H
#define APPS_LIB_EXPLAIN_MEDIAN_H

#include <stdint.h>

enum { MEDIAN_STEPS = 400 };

/* Set the range, and leave the rest 0. A value outside it counts as its end. */
typedef struct median {
    double lowest, highest;
    uint32_t count, counts[MEDIAN_STEPS + 1];
} median;

void median_add(median *values, double value);

/* NAN if there are none. */
double median_of(const median *values);

/* The range of the middle half. */
double median_spread(const median *values);

#endif
