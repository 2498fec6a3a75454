/* An event handler that fills an array, so that a detector never has to call into Python: that
 * would take the interpreter's lock, and cost more than hearing the key did. */
#include <stdlib.h>

#include <tonedial/event.h>

typedef struct gathered {
    td_event *events;
    size_t count, room;
    uint32_t with_key_downs;
    uint32_t out_of_memory;
} gathered;

TD_API td_event_handler gather_event;
TD_API void gather_free(gathered *all);

void gather_event(void *context, const td_event *event)
{
    gathered *all = context;
    if (event->type != TD_KEY_UP && !(event->type == TD_KEY_DOWN && all->with_key_downs))
        return;
    if (all->count == all->room) {
        const size_t room = 2 * all->room + 16;
        td_event *events = realloc(all->events, room * sizeof *events);
        if (!events) {
            all->out_of_memory = 1;
            return;
        }
        all->events = events;
        all->room = room;
    }
    all->events[all->count++] = *event;
}

void gather_free(gathered *all)
{
    free(all->events);
}
