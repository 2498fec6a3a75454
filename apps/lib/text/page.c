#include "apps/lib/text/page.h"

#include <math.h>
#include <string.h>
#include <strings.h>
#include <tonedial/base.h>

#include "apps/lib/text/escape.h"

extern const char page_css[];

void page_begin(FILE *out, const char *command, const char *subject, const char *css)
{
    fputs("<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n"
          "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
          "<meta http-equiv=\"Content-Security-Policy\" "
          "content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">\n<title>",
          out);
    write_html(out, subject);
    fprintf(out, " - tonedial %s</title>\n<style>\n%s%s</style>\n<main>\n", command, page_css, css);
    fprintf(out, "<p class=\"command\">tonedial %s</p>\n<h1>", command);
    write_html(out, subject);
    fputs("</h1>\n", out);
}

void page_end(FILE *out)
{
    fprintf(out, "<p class=\"faint\">tonedial %s</p>\n</main>\n</html>\n", td_version());
}

double page_tick_step(double span, int intervals)
{
    const double least = span / intervals, decade = pow(10, floor(log10(least)));
    return decade * (least <= decade ? 1 : least <= 2 * decade ? 2 : least <= 5 * decade ? 5 : 10);
}

bool may_name_a_page(const char *path)
{
    const char *dot = strrchr(basename(path), '.');
    return !dot || !strcasecmp(dot, ".html") || !strcasecmp(dot, ".htm");
}
