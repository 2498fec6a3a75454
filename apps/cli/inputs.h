/* The operands of a command that hears many inputs: files, folders, and "-" for standard input. */
#ifndef APPS_CLI_INPUTS_H
#define APPS_CLI_INPUTS_H

#include "apps/cli/jobs.h"
#include "apps/cli/listen.h"
#include "apps/lib/audio/folder.h"

typedef struct input_list {
    audio_files files; /* none if there was no operand */
    bool are_many;     /* or from a folder: each line of output then starts with the file's name */
    bool has_failed;   /* a folder had nothing, which has been reported */
} input_list;

/* Also configures `pattern`, of which each job takes a copy. False after reporting. */
bool inputs_gather(input_list *inputs, listener *pattern, int count, char **operands);

/* Runs `work` for each input, as jobs_run does, and frees the list. Returns the exit status. */
int inputs_run(input_list *inputs, long threads, job_work *work, void *context);

/* Opens a job's copy of the pattern. False after reporting. */
bool input_open(const input_list *inputs, size_t index, listener *ear, job *task);

void input_warn(const listener *ear, job *task, const char *warning);

/* Reports the source's warning, and the error unless it is NULL or empty. Closes the listener. */
void input_close(listener *ear, job *task, const td_error *error);

#endif
