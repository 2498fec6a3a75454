/* A whole kamailio.cfg: the fixed part in kamailio.cfg, and the routes PLAN, TRUNKS and LISTED. */
#include <string.h>

#include "apps/lib/export/build.h"

extern const char kamailio_fixed_part[];

enum { NUMBERS_A_LINE = 10 };

static bool fail_iax(td_error *error, const char *address)
{
    return fail(error, "the trunk of %s is IAX, and Kamailio speaks only SIP", address);
}

static bool is_all_sip(const exchange *office, td_error *error)
{
    for (size_t i = 0; i < office->trunks.count; i++)
        if (office->trunks.item[i].far_end.iax)
            return fail_iax(error, office->trunks.item[i].route);
    for (size_t i = 0; i < office->lines.count; i++)
        if (office->lines.item[i].far_end.iax)
            return fail_iax(error, office->lines.item[i].address);
    return true;
}

static void write_trunk_name(FILE *out, const trunk *way)
{
    fputs("TRUNK_", out);
    for (const char *c = way->via; *c; c++)
        fputc(*c == '-' ? '_' : *c, out);
}

static void write_head(FILE *out, const exchange *office)
{
    fputs("#!KAMAILIO\n# ", out);
    write_title(out, office);
    fputs(".\n# Written by `tonedial plan export`.\n", out);
    if (office->gateway)
        fputs("#!define GATEWAY\n", out);
    const char *heading =
        "\n# Exchanges that the directory has no route to: each is \"HOST:PORT\".\n";
    for (size_t i = 0; i < office->trunks.count; i++) {
        if (*office->trunks.item[i].route)
            continue;
        fprintf(out, "%s#!trydef ", heading);
        write_trunk_name(out, &office->trunks.item[i]);
        fputs(" \"\"\n", out);
        heading = "";
    }
}

static void write_treatment(FILE *out, const branch *way)
{
    if (way->drop)
        fprintf(out, "        $var(number) = $(var(number){s.strip,%zu});\n", way->drop);
    if (*way->add)
        fprintf(out, "        $var(number) = \"%s\" + $var(number);\n", way->add);
    if (*way->via)
        fprintf(out, "        $var(via) = \"%s\";\n", way->via);
    if (way->listed_only)
        fputs("        $var(listed_only) = 1;\n", out);
    if (*way->extensions)
        fprintf(out, "        $var(extensions) = \"%s\";\n", way->extensions);
    fputs("        return;\n    }\n", out);
}

/* One regular expression for each treatment, with a pattern a line. */
static void write_plan(FILE *out, const exchange *office)
{
    const pattern_syntax syntax = {{{key_set_of('*'), "[*]"}}};
    const branch *all = office->branches.item;
    fputs("\nroute[PLAN] {\n", out);
    for (size_t i = 0; i < office->branches.count; i++) {
        const bool first = i == 0 || !branches_agree(&all[i - 1], &all[i]);
        const bool last = i + 1 == office->branches.count || !branches_agree(&all[i], &all[i + 1]);
        char text[PATTERN_TEXT_SIZE];
        if (first) {
            fputs("    # ", out);
            write_words(out, all[i].shape.rule->name);
            fputs("\n    if ($var(number) =~ \"^(\"\n", out);
        }
        pattern_text(text, &all[i].shape, &syntax);
        fprintf(out, "            \"%s%s\n", text, last ? ")$\") {" : "|\"");
        if (last)
            write_treatment(out, &all[i]);
    }
    fputs("    route(REFUSE);\n}\n", out);
}

static void write_host_variable(FILE *out, const trunk_parts *far_end)
{
    fputs("        $var(host) = \"", out);
    write_host(out, far_end);
    fputs("\";\n", out);
}

static void write_trunk(FILE *out, const trunk *way)
{
    const size_t length = strlen(way->prefix);
    fprintf(out, "    if ($var(via) == \"%s\"", way->via);
    if (length)
        fprintf(out, " && $(var(number){s.substr,0,%zu}) == \"%s\"", length, way->prefix);
    fputs(length ? ") { # " : ") {", out);
    write_words(out, length ? way->route : "");
    fputc('\n', out);
    if (way->strip)
        fprintf(out, "        $var(number) = $(var(number){s.strip,%zu});\n", length);
    if (*way->route) {
        write_host_variable(out, &way->far_end);
    } else {
        fputs("        $var(host) = ", out);
        write_trunk_name(out, way);
        fputs(";\n", out);
    }
    fputs("        route(SEND);\n    }\n", out);
}

static void write_digits(FILE *out, const line *to)
{
    if (to->more_digits)
        fprintf(out,
                "        $var(digits) = \"0\";\n"
                "        if ($(var(number){s.len}) > %zu)\n"
                "            $var(digits) = $(var(number){s.strip,%zu});\n",
                strlen(to->number), strlen(to->number));
    else
        fputs("        $var(digits) = \"0\";\n", out);
}

static void write_line(FILE *out, const line *to)
{
    if (to->pbx)
        write_digits(out, to);
    if (to->type == LINE_FORWARD) {
        fprintf(out, "        $var(number) = \"%s\";\n        route(FORWARD);\n", to->to);
    } else if (to->type == LINE_PHONE) {
        fprintf(out, "        $var(phone) = \"%s\";\n        route(ADD_PHONE);\n", to->to);
    } else {
        if (to->pbx)
            fputs("        $var(phone) = $var(digits);\n", out);
        else
            fprintf(out, "        $var(phone) = \"%s\";\n",
                    *to->far_end.user ? to->far_end.user : to->to);
        write_host_variable(out, &to->far_end);
        fputs("        route(ADD_HOST);\n", out);
    }
    if (to->pbx)
        fputs("        $var(digits) = \"\";\n", out);
}

static void write_number(FILE *out, const line *lines, size_t count)
{
    if (lines->more_digits)
        fprintf(out, "    if ($(var(number){s.substr,0,%zu}) == ", strlen(lines->number));
    else
        fputs("    if ($var(number) == ", out);
    fprintf(out, "\"%s\") { # ", lines->number);
    write_words(out, lines->address);
    fputc('\n', out);
    for (size_t i = 0; i < count; i++)
        write_line(out, &lines[i]);
    fputs(lines->type == LINE_FORWARD ? "    }\n" : "        route(RING);\n    }\n", out);
}

static bool is_plain(const line *lines, size_t count)
{
    return count == 1 && lines->type == LINE_PHONE && !lines->pbx &&
           strcmp(lines->to, lines->number) == 0;
}

/* Numbers that just ring their own phone go in one list: a test of its own would cost each of them
 * some 5 kB of the 8 MB that Kamailio has by default. */
static void write_listed(FILE *out, const exchange *office)
{
    const line *all = office->lines.item;
    fputs("\nroute[LISTED] {\n", out);
    for (size_t i = 0, count; i < office->lines.count; i += count)
        if (!is_plain(&all[i], count = lines_of_number(office, &all[i])))
            write_number(out, &all[i], count);
    fputs("    if (in_list(\"$var(number)\", \"", out);
    for (size_t i = 0, count, plain = 0; i < office->lines.count; i += count)
        if (is_plain(&all[i], count = lines_of_number(office, &all[i])))
            fprintf(out, "%s%s,", plain++ % NUMBERS_A_LINE ? "" : "\"\n            \"",
                    all[i].number);
    fputs("-\", \",\")) {\n"
          "        $var(phone) = $var(number);\n"
          "        route(ADD_PHONE);\n"
          "        route(RING);\n"
          "    }\n}\n",
          out);
}

static void write_configuration(FILE *out, const exchange *office)
{
    write_head(out, office);
    fputs(kamailio_fixed_part, out);
    fputs("\nroute[TRUNKS] {\n", out);
    for (size_t i = 0; i < office->trunks.count; i++)
        write_trunk(out, &office->trunks.item[i]);
    fputs("    return;\n}\n", out);
    write_listed(out, office);
    write_plan(out, office);
}

bool export_kamailio(FILE *out, const export_job *job, td_error *error)
{
    exchange office;
    const bool built = exchange_build(&office, job, error) && is_all_sip(&office, error);
    if (built)
        write_configuration(out, &office);
    exchange_free(&office);
    return built;
}
