#include "apps/cli/inputs.h"

#include <string.h>

bool inputs_gather(input_list *inputs, listener *pattern, int count, char **operands)
{
    int pipes = 0;
    for (int i = 0; i < count; i++)
        pipes += strcmp(operands[i], "-") == 0;
    if (pipes > 1)
        return fail_misuse("standard input (-) can be read only once");
    if (!listener_configure(pattern, count ? operands[0] : NULL))
        return false;
    pattern->takes_captures = true;
    pattern->show_progress = pattern->input.device; /* the jobs share one bar */
    *inputs = (input_list){.are_many = count > 1 || (count && is_folder(operands[0]))};
    for (int i = 0; i < count; i++) {
        td_error error;
        if (!audio_files_add(&inputs->files, operands[i], &error)) {
            report_error(operands[i], &error);
            inputs->has_failed = true;
        }
    }
    return !count || inputs->files.count;
}

int inputs_run(input_list *inputs, long threads, job_work *work, void *context)
{
    const int status =
        jobs_run(inputs->files.count ? inputs->files.count : 1, threads, work, context);
    audio_files_free(&inputs->files);
    return inputs->has_failed ? EXIT_ERROR : status;
}

static void report_failure(const listener *ear, job *task, const td_error *error)
{
    if (error && *error->message)
        job_report(task, "%s: %s", audio_source_name(&ear->input), error->message);
}

bool input_open(const input_list *inputs, size_t index, listener *ear, job *task)
{
    td_error error;
    if (inputs->files.count)
        ear->input.name = inputs->files.item[index].path;
    if (listener_open(ear, &error))
        return true;
    report_failure(ear, task, &error);
    return false;
}

void input_warn(const listener *ear, job *task, const char *warning)
{
    job_report(task, "%s: warning: %s", audio_source_name(&ear->input), warning);
}

void input_close(listener *ear, job *task, const td_error *error)
{
    if (ear->source && *ear->source->warning) {
        /* In its place among the other files' output, instead of when the source is closed. */
        input_warn(ear, task, ear->source->warning);
        ear->source->warning[0] = '\0';
    }
    report_failure(ear, task, error);
    listener_close(ear);
}
