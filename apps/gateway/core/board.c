#include "core/board.h"

#include <pthread.h>
#include <stdlib.h>
#include <sys/queue.h>

#include "core/memory.h"

/* Each type has its own ring, so that a spate of near misses pushes out no decision. */
enum { RINGS = 3, KEPT = 64 }; /* more keys than the longest number has */
static const gw_record_type kept_types[RINGS] = {RECORD_KEY_DOWN, RECORD_NEAR_MISS,
                                                 RECORD_DECISION};

typedef struct ring {
    size_t count;
    struct note {
        uint64_t number;
        char *line;
    } notes[KEPT];
} ring;

struct board_entry {
    TAILQ_ENTRY(board_entry) link;
    gw_board *board;
    board_channel channel;
    bool shown;
    ring rings[RINGS];
};

struct gw_board {
    pthread_mutex_t lock;
    TAILQ_HEAD(, board_entry) entries;
    size_t count;
    uint64_t last_number;
    board_output *outputs;
    size_t output_count;
    uint64_t shown_ns; /* by uv_hrtime */
};

const char *source_state_name(source_state state)
{
    static const char *const names[] = {"starting", "up", "down", "ended"};
    return names[state];
}

gw_board *board_create(void)
{
    gw_board *board = must_alloc(sizeof *board);
    pthread_mutex_init(&board->lock, NULL);
    TAILQ_INIT(&board->entries);
    /* From the time of day, so that a page that stays open across a restart goes on getting news.
     */
    board->last_number = (uint64_t)time(NULL) * 1000000;
    return board;
}

board_entry *board_add(gw_board *board, const char *name, const char *input)
{
    board_entry *entry = must_alloc(sizeof *entry);
    entry->board = board;
    entry->channel = (board_channel){.input = input};
    snprintf(entry->channel.name, sizeof entry->channel.name, "%s", name);
    pthread_mutex_lock(&board->lock);
    TAILQ_INSERT_TAIL(&board->entries, entry, link);
    board->count++;
    pthread_mutex_unlock(&board->lock);
    return entry;
}

void board_remove(board_entry *entry)
{
    if (!entry)
        return;
    pthread_mutex_lock(&entry->board->lock);
    TAILQ_REMOVE(&entry->board->entries, entry, link);
    entry->board->count--;
    pthread_mutex_unlock(&entry->board->lock);
    for (size_t r = 0; r < RINGS; r++)
        for (size_t i = 0; i < KEPT; i++)
            free(entry->rings[r].notes[i].line);
    free(entry);
}

void board_show(board_entry *entry, const board_facts *facts, gw_record *record)
{
    size_t r = record ? 0 : RINGS;
    while (r < RINGS && kept_types[r] != record->type)
        r++;
    char *line = r < RINGS ? must_copy(record_line(record)) : NULL;
    pthread_mutex_lock(&entry->board->lock);
    entry->channel.facts = *facts;
    entry->shown = true;
    if (r < RINGS) {
        ring *kept = &entry->rings[r];
        struct note *oldest = &kept->notes[kept->count++ % KEPT];
        free(oldest->line);
        *oldest = (struct note){++entry->board->last_number, line};
    }
    pthread_mutex_unlock(&entry->board->lock);
}

void board_show_outputs(gw_board *board, board_output *outputs, size_t count)
{
    pthread_mutex_lock(&board->lock);
    free(board->outputs);
    board->outputs = outputs;
    board->output_count = count;
    board->shown_ns = uv_hrtime();
    pthread_mutex_unlock(&board->lock);
}

board_output *board_outputs(gw_board *board, size_t *count, double *age_s)
{
    pthread_mutex_lock(&board->lock);
    board_output *outputs = must_alloc(board->output_count * sizeof *outputs);
    for (*count = 0; *count < board->output_count; ++*count)
        outputs[*count] = board->outputs[*count];
    *age_s = (double)(uv_hrtime() - board->shown_ns) / 1e9;
    pthread_mutex_unlock(&board->lock);
    return outputs;
}

board_channel *board_channels(gw_board *board, size_t *count)
{
    pthread_mutex_lock(&board->lock);
    board_channel *channels = must_alloc(board->count * sizeof *channels);
    *count = 0;
    for (board_entry *each = TAILQ_FIRST(&board->entries); each; each = TAILQ_NEXT(each, link))
        if (each->shown)
            channels[(*count)++] = each->channel;
    pthread_mutex_unlock(&board->lock);
    return channels;
}

uint64_t board_write_records(gw_board *board, uint64_t after, FILE *out)
{
    const char *separator = "";
    fputc('[', out);
    pthread_mutex_lock(&board->lock);
    for (board_entry *each = TAILQ_FIRST(&board->entries); each; each = TAILQ_NEXT(each, link)) {
        for (const ring *kept = each->rings; kept < each->rings + RINGS; kept++) {
            for (size_t i = 0; i < KEPT; i++) {
                const struct note *note = &kept->notes[(kept->count + i) % KEPT];
                if (note->number > after) {
                    fprintf(out, "%s%s", separator, note->line);
                    separator = ",";
                }
            }
        }
    }
    const uint64_t last = board->last_number;
    pthread_mutex_unlock(&board->lock);
    fputc(']', out);
    return last;
}
