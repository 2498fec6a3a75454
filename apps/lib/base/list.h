/* Arrays that grow. One starts as {0}, and is ended by freeing its `item`. */
#ifndef APPS_LIB_BASE_LIST_H
#define APPS_LIB_BASE_LIST_H

#include <stdlib.h>

#include "apps/lib/base/report.h"

#define LIST(type)                                                                                 \
    struct {                                                                                       \
        type *item;                                                                                \
        size_t count;                                                                              \
    }

/* Makes room for one more item. The room doubles whenever `count` reaches a power of two. */
static inline void *list_room(void *items, size_t count, size_t item_size)
{
    return count & (count - 1) ? items : must(reallocarray(items, 2 * count + 1, item_size));
}

#define LIST_ADD(list, value)                                                                      \
    do {                                                                                           \
        (list)->item = list_room((list)->item, (list)->count, sizeof *(list)->item);               \
        (list)->item[(list)->count++] = (value);                                                   \
    } while (0)

#define LIST_SORT(list, compare)                                                                   \
    ((list)->count ? qsort((list)->item, (list)->count, sizeof *(list)->item, compare) : (void)0)

#endif
