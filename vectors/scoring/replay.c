#include "vectors/scoring/replay.h"

#include <string.h>

#include "apps/lib/base/report.h"
#include "vectors/scoring/shell.h"

typedef struct run {
    manifest *list;
    decoder *tested;
} run;

static bool play(void *context, size_t index)
{
    const run *job = context;
    recording *row = &job->list->recordings[index];
    td_error error;
    heard *keys = decoder_hear_file(job->tested, row->path, &error);
    if (keys) {
        row->heard = heard_text(keys);
        row->as_expected = heard_as_expected(keys, row->keys);
        heard_destroy(keys);
    } else if (!shell_interrupted()) {
        row->fault = must(strdup(error.message));
        report_error(row->path, &error);
    }
    return !shell_interrupted();
}

bool replay_run(manifest *list, decoder *tested, pool_settings pool)
{
    return pool_run(play, &(run){list, tested}, list->count, pool);
}

replay_result replay_result_of(const recording *row)
{
    return row->fault ? REPLAY_ERROR : row->as_expected ? REPLAY_PASS : REPLAY_FAIL;
}

void replay_tally(const manifest *list, size_t counts[REPLAY_RESULTS])
{
    memset(counts, 0, REPLAY_RESULTS * sizeof *counts);
    for (size_t i = 0; i < list->count; i++)
        counts[replay_result_of(&list->recordings[i])]++;
}
