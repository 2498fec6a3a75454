/* The bench is a table of rows. Each row measures one thing, for us and for the peers. */
#ifndef BENCH_BENCH_H
#define BENCH_BENCH_H

#include <tonedial/base.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

enum { MAX_KERNELS = 8, MAX_LINES = 3 * (MAX_KERNELS + 1), MAX_ROUNDS = 101, NAME_BYTES = 40 };

typedef struct settings {
    bool quick; /* a twentieth of the audio */
    size_t rounds;
    const char *kernels[MAX_KERNELS];
    size_t kernel_count;
    const char *peer; /* the whole program to compare with, or NULL for our own on spandsp */
    const char *speech_folder, *music_folder;
} settings;

/* Set once, from the command line. */
extern settings bench;

typedef struct spread {
    double median, lowest, highest;
} spread;

typedef struct tally {
    size_t sent, right, false_keys;
} tally;

/* One program's or one kernel's figures in a row. */
typedef struct line {
    char who[NAME_BYTES];
    bool ours;
    spread value; /* in the row's unit */
    spread ns;    /* for one channel's 1/8000 s of audio; 0 if the row does not time that */
    bool has_keys;
    tally keys;
} line;

typedef struct result {
    const struct row *row;
    line lines[MAX_LINES];
    size_t count;
} result;

typedef enum unit { TIMES_SPANDSP, TIMES_FASTER, TIMES_AS_MUCH, BYTES, MICROSECONDS } unit;

typedef struct row {
    const char *name; /* NULL ends a table */
    const char *title;
    void (*measure)(const struct row *self, result *out);
    const void *detail; /* for `measure` */
    double goal;        /* 0 for none; a least for speeds, and a most for the other units */
    unit unit;
    bool may_miss; /* its keys are beyond any standard, so missing some is no failure */
} row;

extern const row hearing_rows[], generating_rows[], capacity_rows[], program_rows[];

/* Adds a line, with a name as printf makes it. */
__attribute__((format(printf, 3, 4))) line *result_add(result *out, bool ours, const char *format,
                                                       ...);

/* Sorts the values. */
spread spread_of(double *values, size_t count);

/* So many seconds in a full run, and fewer in a quick one. */
double run_length_s(double full_s);

/* Ends the run, as no figure after this could be trusted. */
__attribute__((format(printf, 1, 2), noreturn)) void give_up(const char *format, ...);

#endif
