#include "apps/lib/dialling/cty.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "apps/lib/base/report.h"
#include "apps/lib/text/text_file.h"

static const char installed[] = "/usr/share/hamradio-files/cty.dat";

bool cty_open(td_countries **countries, const char *path)
{
    td_error error = {0};
    *countries = NULL;
    if (path ? strcmp(path, "none") == 0 : access(installed, F_OK) != 0)
        return true;
    char *text = text_file_read(path ? path : installed, TD_MAX_COUNTRIES_BYTES, &error);
    const bool read = text && td_countries_parse(countries, text, strlen(text), &error) == TD_OK;
    free(text);
    if (!read)
        report_error(path ? path : installed, &error);
    return read || !path;
}
