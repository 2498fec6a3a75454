/* tonedial-bench-directory [STATIONS]: how long a large directory takes to import and to ask.
 * Look-ups are timed by CPU time, as they never wait; the import, which does, by the clock too. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "apps/lib/base/clock.h"
#include "apps/lib/base/number.h"
#include "apps/lib/base/report.h"
#include "apps/lib/directory/router.h"
#include "apps/lib/directory/transfer.h"
#include "bench/sort.h"

enum {
    REGIONS = 9,
    SUFFIXES = 26 * 26 * 27, /* of two or three letters */
    CALLS = REGIONS * SUFFIXES,
    STRIDE = 100003, /* prime, so that the stations come in no order and none twice */
    FORWARDED_ONE_IN = 10,
    SAMPLES = 5000,
};

static const char *call_of(long station, char call[ADDRESS_SIZE])
{
    const int index = (int)((int64_t)station * STRIDE % CALLS), suffix = index / REGIONS;
    snprintf(call, ADDRESS_SIZE, "OE%d%c%c%c", 1 + index % REGIONS, 'A' + suffix % 26,
             'A' + suffix / 26 % 26, suffix < 26 * 26 ? '\0' : 'A' + suffix / (26 * 26) - 1);
    return call;
}

static long answerer_of(long station)
{
    return station - (station % FORWARDED_ONE_IN == 1);
}

static char *make_csv(long stations)
{
    char *text = NULL, call[ADDRESS_SIZE], forward[ADDRESS_SIZE];
    size_t size = 0;
    FILE *out = must(open_memstream(&text, &size));
    fputs("callsign,name,forward\n", out);
    for (long i = 0; i < stations; i++)
        fprintf(out, "%s,Name %ld,%s\n", call_of(i, call), i,
                answerer_of(i) == i ? "" : call_of(answerer_of(i), forward));
    fclose(out);
    return must(text);
}

static bool time_import(directory *dir, long stations, td_error *error)
{
    char *csv = make_csv(stations);
    const double start = seconds_on(CLOCK_MONOTONIC), cpu = seconds_on(CLOCK_PROCESS_CPUTIME_ID);
    sheet list;
    const bool done = sheet_parse(&list, csv, error) && directory_begin(dir, error) &&
                      directory_import(dir, &list, error) && directory_commit(dir, error);
    sheet_free(&list);
    printf("import of %ld stations: %.2f s, of which %.2f s CPU\n", directory_count(dir),
           seconds_on(CLOCK_MONOTONIC) - start, seconds_on(CLOCK_PROCESS_CPUTIME_ID) - cpu);
    return done;
}

/* Each job says whether it got the right answer. */
typedef bool job(router *exchange, const td_decision *number, const char *answerer);

static bool look_up(router *exchange, const td_decision *number, const char *answerer)
{
    directory_listing listing;
    return directory_look_up(exchange->dir, number->target, "", &listing) == DIRECTORY_LISTED &&
           !strcmp(*listing.entry.forward ? listing.entry.forward : number->target, answerer);
}

static bool route(router *exchange, const td_decision *number, const char *answerer)
{
    td_advice advice = {.size = sizeof advice};
    routed_call call;
    router_advise(exchange, number, &advice);
    router_route(exchange, number, &call);
    return !advice.unlisted && strcmp(call.decision.target, answerer) == 0;
}

static bool time_job(router *exchange, long stations, const char *title, job *run, td_error *error)
{
    static double us[SAMPLES];
    for (long i = 0; i < SAMPLES; i++) {
        const long station = i * STRIDE % stations;
        char call[ADDRESS_SIZE], answerer[ADDRESS_SIZE];
        td_decision number;
        if (!router_number(exchange, call_of(station, call), &number, error))
            return false;
        call_of(answerer_of(station), answerer);
        const double start = seconds_on(CLOCK_THREAD_CPUTIME_ID);
        if (!run(exchange, &number, answerer))
            return fail(error, "%s: a wrong answer for %s", title, call);
        us[i] = (seconds_on(CLOCK_THREAD_CPUTIME_ID) - start) * 1e6;
    }
    sort_doubles(us, SAMPLES);
    printf("%s: median %.0f us, 99th percentile %.0f us, slowest %.0f us\n", title, us[SAMPLES / 2],
           us[SAMPLES * 99 / 100], us[SAMPLES - 1]);
    return true;
}

static bool measure(const char *path, long stations, td_error *error)
{
    td_plan_config config;
    td_plan *plan = NULL;
    td_plan_config_init(&config, sizeof config);
    config.home = "OE6";
    const bool planned = td_plan_builtin(&plan, "hamnet-oe-2010", &config, error) == TD_OK;
    router exchange = {planned ? directory_open(path, DIRECTORY_CREATE, error) : NULL, plan, NULL};
    const bool done = exchange.dir && time_import(exchange.dir, stations, error) &&
                      time_job(&exchange, stations, "look-up", look_up, error) &&
                      time_job(&exchange, stations, "routing a call", route, error);
    directory_close(exchange.dir);
    td_plan_destroy(plan);
    return done;
}

int main(int count, char **words)
{
    long stations = 100000;
    td_error error;
    if (count > 2 || (count == 2 && !parse_integer(words[1], 1, CALLS, &stations, NULL)))
        return refuse("usage: tonedial-bench-directory [STATIONS], of which 1 to %d", CALLS);
    /* Not /tmp, which may be in memory. */
    char folder[] = "/var/tmp/tonedial-bench-XXXXXX", path[sizeof folder + 16];
    if (!mkdtemp(folder))
        return refuse("cannot make a folder in /var/tmp");
    snprintf(path, sizeof path, "%s/d.db", folder);
    const bool done = measure(path, stations, &error);
    for (const char *const *end = (const char *const[]){"", "-wal", "-shm", NULL}; *end; end++) {
        snprintf(path, sizeof path, "%s/d.db%s", folder, *end);
        unlink(path);
    }
    rmdir(folder);
    return done ? EXIT_DONE : report_error(NULL, &error);
}
