#include "apps/lib/base/format.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>

#include "apps/lib/base/report.h"

char *format_text(const char *format, ...)
{
    char *text;
    va_list arguments;
    va_start(arguments, format);
    const int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    return must(length < 0 ? NULL : text);
}

double rounded(double value, int decimals)
{
    const double scale = pow(10, decimals);
    return round(value * scale) / scale + 0.0; /* adding 0 turns -0 into 0 */
}
