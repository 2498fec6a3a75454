#include "vectors/scoring/replay.h"

#include <string.h>

#include "apps/lib/base/report.h"
#include "vectors/scoring/shell.h"

typedef struct run {
    manifest *list;
    decoder *tested;
    const td_plan *plan;
} run;

static bool play(void *context, size_t index)
{
    const run *job = context;
    recording *row = &job->list->recordings[index];
    td_profile profile = job->tested->profile;
    hearing result = {0};
    td_error error;
    if ((!row->expected.profile ||
         td_profile_parse(&profile, row->expected.profile, &error) == TD_OK) &&
        hear_recording(&result, job->tested, row->path, &profile, job->plan, &error)) {
        row->found = findings_of(&result, &row->expected, job->plan != NULL);
    } else if (!shell_interrupted()) {
        row->fault = must(strdup(error.message));
        report_error(row->path, &error);
    }
    hearing_free(&result);
    return !shell_interrupted();
}

bool replay_run(manifest *list, decoder *tested, const td_plan *plan, pool_settings pool)
{
    return pool_run(play, &(run){list, tested, plan}, list->count, pool);
}

replay_result replay_result_of(const recording *row)
{
    return row->fault ? REPLAY_ERROR : row->found.differences.count ? REPLAY_FAIL : REPLAY_PASS;
}

void replay_tally(const manifest *list, size_t counts[REPLAY_RESULTS])
{
    memset(counts, 0, REPLAY_RESULTS * sizeof *counts);
    for (size_t i = 0; i < list->count; i++)
        counts[replay_result_of(&list->recordings[i])]++;
}
