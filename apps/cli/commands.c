/* The table of commands. */
#include "apps/cli/options.h"

extern const cli_command detect_command, generate_command, dial_command, number_command,
    address_command, explain_command, mute_command, redact_command, devices_command,
    directory_command, manual_command, plan_list_command, plan_show_command, plan_check_command,
    plan_export_command;

extern const cli_command vectors_write_command, vectors_score_command, vectors_compare_command,
    impair_command;

static const cli_command vectors_command = {
    .name = "vectors",
    .summary = "test tonedial or any other decoder against ITU-T Q.24",
    .description = "The suite has Q.24's limits, Mitel-style sweeps, radio channels, codecs and "
                   "the defects of real recordings. Q.24 comes with no audio, so its cases are "
                   "synthesized from its table of limits.",
    .subcommands = {&vectors_write_command, &vectors_score_command, &vectors_compare_command},
};

static const cli_command plan_command = {
    .name = "plan",
    .summary = "list, show, check and export numbering plans",
    .subcommands = {&plan_list_command, &plan_show_command, &plan_check_command,
                    &plan_export_command},
};

const cli_command tonedial_command = {
    .name = "tonedial",
    .summary = "detect and generate DTMF keys, and route dialled numbers",
    .description = "Results go to standard output, and messages to standard error. The exit status "
                   "is 0 on success, 1 if a check failed, and 2 on an error.",
    .examples =
        {
            {"tonedial generate 123A -o keys.wav", "Write four keys as tones."},
            {"tonedial detect keys.wav", "Detect the keys in that file."},
            {"tonedial dial --plan echolink --keys 9999", "See where a number leads."},
        },
    .subcommands = {&detect_command, &generate_command, &dial_command, &number_command,
                    &plan_command, &address_command, &explain_command, &vectors_command,
                    &impair_command, &mute_command, &redact_command, &devices_command,
                    &directory_command, &manual_command},
};
