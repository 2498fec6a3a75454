/* Time that passes, as opposed to the sample clock. */
#ifndef APPS_LIB_BASE_CLOCK_H
#define APPS_LIB_BASE_CLOCK_H

#include <time.h>

double seconds_on(clockid_t clock);

/* From some moment in the past. It never jumps. */
double clock_seconds(void);

#endif
