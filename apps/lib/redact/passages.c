#include "apps/lib/redact/passages.h"

#include <sys/param.h>

static int by_start(const void *one, const void *other)
{
    const passage *a = one, *b = other;
    return (a->from > b->from) - (a->from < b->from);
}

void passages_tidy(passages *list)
{
    LIST_SORT(list, by_start);
    size_t kept = 0;
    for (size_t i = 0; i < list->count; i++) {
        const passage next = list->item[i];
        if (kept && next.from <= list->item[kept - 1].to)
            list->item[kept - 1].to = MAX(list->item[kept - 1].to, next.to);
        else
            list->item[kept++] = next;
    }
    list->count = kept;
}

const passage *passage_after(const passages *list, uint64_t frame)
{
    size_t low = 0, high = list->count;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (list->item[middle].to > frame)
            high = middle;
        else
            low = middle + 1;
    }
    return low < list->count ? &list->item[low] : NULL;
}

bool passages_touch(const passages *list, uint64_t from, uint64_t to)
{
    const passage *next = passage_after(list, from);
    return next && next->from < to;
}
