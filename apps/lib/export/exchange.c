#include "apps/lib/export/exchange.h"

#include <ctype.h>
#include <string.h>

static int compare_treatment(const branch *a, const branch *b)
{
    int order = (int)a->shape.rule->index - (int)b->shape.rule->index;
    order = order ? order : strcmp(a->via, b->via);
    order = order ? order : (int)a->drop - (int)b->drop;
    order = order ? order : strcmp(a->add, b->add);
    order = order ? order : a->listed_only - b->listed_only;
    return order ? order : strcmp(a->extensions, b->extensions);
}

int compare_branches(const void *left, const void *right)
{
    const branch *a = left, *b = right;
    const int order = compare_treatment(a, b);
    return order ? order : pattern_compare(&a->shape, &b->shape);
}

bool branches_agree(const branch *a, const branch *b)
{
    return compare_treatment(a, b) == 0;
}

size_t lines_of_number(const exchange *office, const line *first)
{
    const line *end = office->lines.item + office->lines.count, *next = first;
    while (next < end && strcmp(next->number, first->number) == 0)
        next++;
    return (size_t)(next - first);
}

const char *keys_sent(const td_decision *number)
{
    return *number->send ? number->send : number->keys;
}

void write_words(FILE *out, const char *text)
{
    for (const unsigned char *c = (const unsigned char *)text; *c; c++)
        if (isalnum(*c) || strchr(" ,.:-_/@()", *c))
            fputc(*c, out);
}

void write_title(FILE *out, const exchange *office)
{
    const char *title = td_plan_about(office->routing.plan)->title;
    write_words(out, *title ? title : "A numbering plan");
    fputs(*office->name ? ", for the exchange " : "", out);
    write_words(out, office->name);
}

void write_host(FILE *out, const trunk_parts *far_end)
{
    fputs(far_end->host, out);
    if (far_end->port)
        fprintf(out, ":%u", far_end->port);
}
