#include "apps/cli/completion.h"

#include <stdio.h>
#include <string.h>

#include "apps/cli/options.h"
#include "apps/lib/base/report.h"

extern const char completion_bash[], completion_zsh[], completion_fish[];

static const struct {
    const char *name, *script;
} shells[] = {{"bash", completion_bash}, {"zsh", completion_zsh}, {"fish", completion_fish}};

/* Prints `head` and `name` as one word, if it starts with what was typed. */
static void offer(const char *typed, const char *head, const char *name, const char *meaning)
{
    char word[256];
    snprintf(word, sizeof word, "%s%s", head, name);
    if (strncmp(word, typed, strlen(typed)) == 0)
        printf("%s%s%s\n", word, meaning ? "\t" : "", meaning ? meaning : "");
}

static void offer_values(const cli_option *option, const char *typed, const char *head)
{
    for (size_t i = 0; option && option->names && option->names(i); i++)
        offer(typed, head, option->names(i), NULL);
}

static void offer_options(const cli_command *command, const char *typed)
{
    const cli_option *option;
    if (strchr(typed, '=')) {
        char head[64];
        snprintf(head, sizeof head, "%.*s=", (int)strcspn(typed, "="), typed);
        offer_values(cli_option_named(command, typed), typed, head);
        return;
    }
    for (size_t i = 0; (option = cli_option_at(command, i)); i++)
        offer(typed, "--", option->name, option->help);
}

static int suggest(int count, char **words)
{
    const cli_command *command = &tonedial_command, *subcommand;
    const cli_option *waiting = NULL; /* for its value */
    for (int i = 0; i < count - 1; i++) {
        if (waiting && strcmp(words[i], "=") == 0) /* bash makes a word of it */
            continue;
        const cli_option *option = waiting ? NULL : cli_option_named(command, words[i]);
        if (!waiting && (subcommand = cli_subcommand_named(command, words[i])))
            command = subcommand;
        waiting = option && !option->flag && !strchr(words[i], '=') ? option : NULL;
    }
    const char *typed = words[count - 1];
    if (waiting)
        offer_values(waiting, strcmp(typed, "=") == 0 ? "" : typed, "");
    else if (*typed == '-')
        offer_options(command, typed);
    else
        for (size_t i = 0; (subcommand = cli_subcommand_at(command, i)); i++)
            offer(typed, "", subcommand->name, subcommand->summary);
    return EXIT_DONE;
}

static int print_script(int count, char **operands)
{
    (void)count;
    for (size_t i = 0; i < sizeof shells / sizeof *shells; i++)
        if (strcmp(shells[i].name, operands[0]) == 0) {
            fputs(shells[i].script, stdout);
            return EXIT_DONE;
        }
    return cli_misuse("there is no completion for '%s'", operands[0]);
}

const cli_command manual_completion_command = {
    .name = "completion",
    .summary = "print the script that makes a shell complete tonedial's commands and options",
    .operands = "bash|zsh|fish",
    .examples =
        {
            {"source <(tonedial manual completion bash)", "Turn it on in this bash."},
            {"tonedial manual completion zsh > ~/.zfunc/_tonedial",
             "Keep it for zsh, in a folder that is in fpath."},
            {"tonedial manual completion fish > ~/.config/fish/completions/tonedial.fish",
             "Keep it for fish."},
        },
    .min_operands = 1,
    .max_operands = 1,
    .run = print_script,
};

const cli_command manual_suggest_command = {
    .name = "suggest",
    .summary = "print the completions for the last word of a command line",
    .operands = "-- WORD...",
    .description = "The completion scripts call this. Each line has a word, which a tab and its "
                   "meaning may follow. If there is no word, the shell offers files.",
    .examples = {{"tonedial manual suggest -- detect --format m",
                  "Complete the word to multimon."}},
    .min_operands = 1,
    .max_operands = CLI_ANY,
    .run = suggest,
};
