/* Rows: `tonedial detect` as a whole program, on files that are in the page cache. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "apps/lib/base/report.h"
#include "bench/process.h"
#include "bench/race.h"

enum {
    CLIP_S = 1200,
    CLIPS_AN_HOUR = 3600 / CLIP_S,
    MULTIMON_RATE_HZ = 22050,
    MANY_FILES = 48,
};

typedef struct program_run {
    command_line command;
    const clip *audio;
    size_t repeats; /* of the clip, in all that it hears */
    bool by_wall_clock;
} program_run;

/* Keeps the keys after each line's last colon: "a.wav:123", "DTMF: 5" or just "123". */
static size_t keep_keys(char *output)
{
    char *to = output, *rest = output;
    for (const char *text; (text = strsep(&rest, "\n"));)
        for (const char *at = strchr(text, ':') ? strrchr(text, ':') : text; *at; at++)
            if (strchr(TD_KEYS, *at))
                *to++ = *at;
    return (size_t)(to - output);
}

static void check(const program_run *run, char *output, tally *keys)
{
    const size_t count = run->audio->key_count;
    char *sent = must(calloc(run->repeats + 1, count + 1));
    for (size_t i = 0; i < run->repeats; i++)
        memcpy(sent + i * count, run->audio->keys, count);
    tally_add(keys, sent, run->repeats * count, output, keep_keys(output));
    free(sent);
}

static double lap(const entrant *self, tally *keys)
{
    const program_run *run = self->work;
    command_line command = run->command;
    if (self->kernel) {
        command_add(&command, "--kernel");
        command_add(&command, self->kernel);
    }
    const finished done = command_run(&command);
    if (keys)
        check(run, done.output, keys);
    free(done.output);
    return run->by_wall_clock ? done.wall_s : done.cpu_s;
}

static entrant enter(const char *name, const program_run *run, const char *kernel)
{
    entrant made = {.ours = kernel != NULL,
                    .lap = lap,
                    .work = run,
                    .kernel = kernel,
                    .samples = (double)run->audio->count * (double)run->repeats};
    snprintf(made.name, sizeof made.name, "%s", name);
    return made;
}

/* Splits `words` at spaces. The file goes in place of {}, or last. */
static command_line peer_command(char *words, const char *file)
{
    command_line command = {0};
    const bool placed = strstr(words, "{}");
    for (const char *word; (word = strsep(&words, " "));)
        if (*word)
            command_add(&command, strcmp(word, "{}") == 0 ? file : word);
    if (!placed)
        command_add(&command, file);
    return command;
}

static void measure_hour(const row *self, result *out)
{
    (void)self;
    clip audio = make_speech(run_length_s(CLIP_S));
    const char *wav = scratch_audio("hour.wav", &audio, CLIP_RATE_HZ, CLIPS_AN_HOUR);
    const char *raw = scratch_audio("hour.raw", &audio, MULTIMON_RATE_HZ, CLIPS_AN_HOUR);
    program_run ours = {.audio = &audio, .repeats = CLIPS_AN_HOUR}, peer = ours, multimon = ours;
    char *peer_words = bench.peer ? must(strdup(bench.peer)) : NULL;
    ours.command = (command_line){{TONEDIAL_PROGRAM, "detect", wav}, 3};
    peer.command =
        peer_words ? peer_command(peer_words, wav) : (command_line){{SPANDSP_PROGRAM, wav}, 2};
    multimon.command = (command_line){{"multimon-ng", "-q", "-a", "DTMF", "-t", "raw", raw}, 7};

    entrant entrants[MAX_LINES] = {
        enter(peer_words ? basename(peer.command.words[0]) : "spandsp", &peer, NULL),
        enter("multimon-ng", &multimon, NULL)};
    race(entrants, 2 + enter_kernels(entrants + 2, enter("", &ours, NULL)), out);
    free(peer_words);
    scratch_clear();
    clip_free(&audio);
}

static void measure_threads(const row *self, result *out)
{
    (void)self;
    clip audio = make_speech(run_length_s(CLIP_S));
    const char *wav = scratch_audio("many.wav", &audio, CLIP_RATE_HZ, 1);
    program_run runs[2];
    for (size_t i = 0; i < COUNT(runs); i++) {
        runs[i] = (program_run){{{TONEDIAL_PROGRAM, "detect", i ? "-j2" : "-j1"}, 3},
                                &audio,
                                MANY_FILES,
                                .by_wall_clock = true};
        for (size_t file = 0; file < MANY_FILES; file++)
            command_add(&runs[i].command, wav);
    }
    const entrant entrants[] = {enter("one thread", &runs[0], bench.kernels[0]),
                                enter("two threads", &runs[1], bench.kernels[0])};
    race(entrants, COUNT(entrants), out);
    scratch_clear();
    clip_free(&audio);
}

/* The most memory that detect held, in bytes. It varies with where the libraries land. */
static void weigh(const clip *audio, size_t hours, result *out)
{
    const char *wav = scratch_audio("long.wav", audio, CLIP_RATE_HZ, hours * CLIPS_AN_HOUR);
    const program_run run = {
        {{PEAK_PROGRAM, TONEDIAL_PROGRAM, "detect", wav, "--kernel", bench.kernels[0]}, 6},
        audio,
        .repeats = hours * CLIPS_AN_HOUR};
    line *weighed = result_add(out, true, "%zu h", hours);
    double bytes[MAX_ROUNDS];
    for (size_t round = 0; round < bench.rounds; round++) {
        const finished done = command_run(&run.command);
        char *last_line = must(strrchr(done.output, '='));
        bytes[round] = strtod(last_line + 1, NULL);
        *last_line = '\0';
        if (round == 0)
            check(&run, done.output, &weighed->keys);
        free(done.output);
    }
    weighed->has_keys = true;
    weighed->value = spread_of(bytes, bench.rounds);
    scratch_clear();
}

static void measure_memory(const row *self, result *out)
{
    (void)self;
    clip audio = make_speech(run_length_s(CLIP_S));
    weigh(&audio, 1, out);
    weigh(&audio, 10, out);
    clip_free(&audio);
}

const row program_rows[] = {
    {"program", "An hour's WAV, whole program", measure_hour, .goal = 12},
    {"threads", "Many files, by the wall clock", measure_threads, NULL, 1.7, .unit = TIMES_FASTER},
    {"long-file", "The program's peak memory", measure_memory, NULL, 0, .unit = BYTES},
    {0},
};
