#include "bench/bench.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "apps/lib/base/report.h"
#include "bench/sort.h"

settings bench = {.speech_folder = "/usr/share/asterisk/sounds/en_US_f_Allison",
                  .music_folder = "/usr/share/asterisk/moh"};

line *result_add(result *out, bool ours, const char *format, ...)
{
    line *added = &out->lines[out->count++];
    *added = (line){.ours = ours};
    va_list values;
    va_start(values, format);
    vsnprintf(added->who, sizeof added->who, format, values);
    va_end(values);
    return added;
}

spread spread_of(double *values, size_t count)
{
    sort_doubles(values, count);
    return (spread){(values[(count - 1) / 2] + values[count / 2]) / 2, values[0],
                    values[count - 1]};
}

double run_length_s(double full_s)
{
    return bench.quick ? full_s / 20 : full_s;
}

void give_up(const char *format, ...)
{
    char message[1024];
    va_list values;
    va_start(values, format);
    vsnprintf(message, sizeof message, format, values);
    va_end(values);
    exit(refuse("%s", message));
}
