#include "vectors/reports/junit.h"

#include "apps/lib/text/escape.h"

static void attribute(FILE *out, const char *name, const char *value)
{
    fprintf(out, " %s=\"", name);
    write_html(out, value);
    fputc('"', out);
}

void junit_begin(FILE *out, const char *suite, size_t tests, size_t failures, size_t errors)
{
    fputs("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n<testsuite", out);
    attribute(out, "name", suite);
    fprintf(out, " tests=\"%zu\" failures=\"%zu\" errors=\"%zu\">\n", tests, failures, errors);
}

void junit_case(FILE *out, const char *group, const char *name, const char *element,
                const char *message)
{
    fputs("  <testcase", out);
    attribute(out, "classname", group);
    attribute(out, "name", name);
    fputc('>', out);
    if (element) {
        fprintf(out, "<%s", element);
        attribute(out, "message", message);
        fputs("/>", out);
    }
    fputs("</testcase>\n", out);
}

void junit_end(FILE *out)
{
    fputs("</testsuite>\n</testsuites>\n", out);
}
