/* Time that passes, as opposed to the sample clock. */
#ifndef APPS_COMMON_CLOCK_H
#define APPS_COMMON_CLOCK_H

#include <time.h>

double seconds_on(clockid_t clock);

/* From some moment in the past. It never jumps. */
double clock_seconds(void);

#endif
