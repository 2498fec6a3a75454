/* tonedial-bench-capture [CALLS [MEGABYTES]]: `tonedial detect` beside `tshark -Y rtpevent`. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include "apps/lib/base/number.h"
#include "apps/lib/base/report.h"
#include "bench/bench.h"
#include "bench/capture/calls.h"
#include "bench/process.h"

enum { MAX_CALLS = 2000, MAX_MEGABYTES = 100000, SPEECH_SECONDS = 120, RUNS = 3 };

static char path[] = "/var/tmp/tonedial-bench-XXXXXX"; /* not /tmp, which may be in memory */

static void remove_capture(void)
{
    unlink(path);
}

static double make_capture(long calls, long seconds)
{
    FILE *out = fdopen(mkstemp(path), "w");
    if (!out)
        give_up("cannot make a file in /var/tmp");
    atexit(remove_capture);
    clip speech = make_speech(SPEECH_SECONDS);
    for (size_t i = 0; i < speech.key_count; i++)
        memset(speech.samples + speech.key_starts[i], 0,
               (speech.key_ends[i] - speech.key_starts[i]) * sizeof *speech.samples);
    write_calls(out, calls, seconds, &speech);
    clip_free(&speech);
    const double bytes = (double)ftello(out);
    /* Else the kernel would be writing it out during the first run. */
    if (ferror(out) || fflush(out) != 0 || fsync(fileno(out)) != 0 || fclose(out) != 0)
        give_up("%s: %s", path, strerror(errno));
    return bytes;
}

static finished measure(const char *name, const char *const *words)
{
    command_line command = {0};
    command_add(&command, PEAK_PROGRAM);
    while (*words)
        command_add(&command, *words++);
    const finished run = command_run(&command);
    printf("%-20s %7.2f s of CPU, %7.2f s in all, %6.0f MB of memory\n", name, run.cpu_s,
           run.wall_s, strtod(strrchr(run.output, '=') + 1, NULL) / 1e6);
    fflush(stdout);
    return run;
}

/* A call is right if its caller's stream has the number, and the other stream has no key. */
static long count_right(const char *lines, long calls)
{
    long right = 0;
    for (long call = 0; call < calls; call++) {
        char keys[CALL_KEYS + 1], caller[64], called[64];
        call_keys(call, keys);
        snprintf(caller, sizeof caller, " SSRC %08lx: %s\n", 2 * call + 1, keys);
        snprintf(called, sizeof called, " SSRC %08lx:\n", 2 * call + 2);
        right += strstr(lines, caller) && strstr(lines, called);
    }
    return right;
}

/* The mean CPU time of several runs. One run is too short to meet the same load as tshark's does,
 * so there are some before that and some after it. */
static double measure_ours(long calls, long *least_right)
{
    double sum_s = 0;
    for (int i = 0; i < RUNS; i++) {
        const finished run =
            measure("tonedial detect", (const char *[]){TONEDIAL_PROGRAM, "detect", path, NULL});
        const long right = count_right(run.output, calls);
        *least_right = MIN(*least_right, right);
        sum_s += run.cpu_s;
        free(run.output);
    }
    return sum_s / RUNS;
}

static long count_lines(const char *text)
{
    long lines = 0;
    while ((text = strchr(text, '\n')))
        text++, lines++;
    return lines;
}

int main(int count, char **words)
{
    long calls = 1000, megabytes = 1000;
    if (count > 3 || (count > 1 && !parse_integer(words[1], 1, MAX_CALLS, &calls, NULL)) ||
        (count > 2 && !parse_integer(words[2], 1, MAX_MEGABYTES, &megabytes, NULL)))
        return refuse("usage: tonedial-bench-capture [CALLS [MEGABYTES]], with up to %d calls",
                      MAX_CALLS);
    const long seconds =
        MAX(MIN_CALL_SECONDS, 2 + (long)(1e6 * (double)megabytes / CALL_BYTES_A_SECOND) / calls);
    const double bytes = make_capture(calls, seconds);
    printf("%ld calls at once, of %ld s each: %.0f MB\n", calls, seconds, bytes / 1e6);
    long right = calls;
    double ours_s = measure_ours(calls, &right);
    const finished theirs = measure("tshark -Y rtpevent",
                                    (const char *[]){"tshark", "-r", path, "-Y", "rtpevent", NULL});
    printf("tshark listed %ld packets of events\n", count_lines(theirs.output) - 1);
    ours_s = (ours_s + measure_ours(calls, &right)) / 2;
    printf("%ld of the %ld numbers were right\n", right, calls);
    printf("%.1f times as fast as tshark, by CPU time, with the mean of our runs: %.2f s\n",
           theirs.cpu_s / ours_s, ours_s);
    free(theirs.output);
    return right == calls ? EXIT_DONE : EXIT_FAILED;
}
