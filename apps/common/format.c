#include "apps/common/format.h"

#include <stdarg.h>
#include <stdio.h>

#include "apps/common/report.h"

char *format_text(const char *format, ...)
{
    char *text;
    va_list arguments;
    va_start(arguments, format);
    const int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    return must(length < 0 ? NULL : text);
}
