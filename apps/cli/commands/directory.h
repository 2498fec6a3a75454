/* What the files of `tonedial directory` share. */
#ifndef APPS_CLI_COMMANDS_DIRECTORY_H
#define APPS_CLI_COMMANDS_DIRECTORY_H

#include "apps/cli/command.h"
#include "apps/lib/directory/directory.h"

extern const cli_option directory_options[]; /* --directory */

extern const cli_command directory_import_command, directory_export_command,
    directory_merge_command, directory_pull_command;

const char *directory_path(void);

/* Does one job on the directory and returns an exit status, having reported any failure. */
typedef int directory_job(directory *dir, void *context);

/* Opens the directory, runs the job and closes it. A change is made whole unless the job returns
 * EXIT_ERROR, and then not at all. */
int with_directory(directory_job *job, void *context);
int with_directory_changed(directory_job *job, void *context);

/* EXIT_DONE if `done`; else reports the error as the directory's. */
int directory_status(bool done, const td_error *error);

/* Says, of a mirror, that a change will not last. */
void warn_if_mirror(directory *dir);

typedef struct operand_list {
    int count;
    char **word;
} operand_list;

#endif
