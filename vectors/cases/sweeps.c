/* The cases, as data. A new sweep is one row. No limit here comes from what our detector does. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "apps/lib/base/report.h"
#include "vectors/cases/suite.h"

/* ITU-T Q.24, table A-1, second-hand from public sources that agree. */
static const q24_column columns[] = {
    {"att", "AT&T", .accept_pct = 1.5, .reject_pct = 3.5, .accept_ms = 40, .reject_ms = 23,
     .pause_ms = 40, .cycle_ms = 93, .break_ms = 10, .low_twist_db = -8, .high_twist_db = 4,
     .loudest_dbm0 = 0, .quietest_dbm0 = -25, .reject_dbm0 = -55},
    {"ntt", "NTT", .accept_pct = 1.8, .reject_pct = 3.0, .accept_ms = 40, .reject_ms = 24,
     .pause_ms = 30, .cycle_ms = 120, .break_ms = NAN, .low_twist_db = -5, .high_twist_db = 5,
     .loudest_dbm0 = NAN, .quietest_dbm0 = NAN, .reject_dbm0 = NAN},
};

const q24_column *q24_column_at(size_t index)
{
    return index < sizeof columns / sizeof *columns ? &columns[index] : NULL;
}

const sweep_group *sweep_group_at(size_t index)
{
    static const sweep_group groups[] = {
        {"q24", "ITU-T Q.24"}, {"mitel", "Mitel-style sweeps"}, {"radio", "Radio channels"}};
    return index < sizeof groups / sizeof *groups ? &groups[index] : NULL;
}

static const char q24[] = "ITU-T Q.24, table A-1";
static const char mt8870[] = "Mitel MT8870D data sheet";
static const char fm_threshold[] = "FM's threshold, a carrier 10 dB above the noise";
static const char mt8870_dial_tone[] =
    "Mitel MT8870D data sheet: 22 dB. tonedial falls short of that, and it is not demanded";
static const char no_source[] = "";

#define ALL "123A456B789C*0#D"
#define DIAGONAL "159D" /* each of the eight tones once */
#define KNOB(field) offsetof(recipe, field)

/* Keys that are well inside both columns, so that only what is swept is at fault. */
#define KEYS(set, times, on, off)                                                                  \
    .keys = (set), .rounds = (times), .key.on_ms = (on), .key.off_ms = (off)
#define PLAIN(set, times) KEYS(set, times, 60, 70), .key.level_dbm0 = -10
#define PULSES(set, times, level) KEYS(set, times, 50, 70), .key.level_dbm0 = (level)
#define PRESSES KEYS(ALL, 2, 100, 100), .key.level_dbm0 = -16

// clang-format off
/* The frequency, the twist and the weaker tone's level all at their limits, as the key shortens. */
#define CORNER(name, title, twist)                                                                 \
    {name, title, q24, "ms", KNOB(key.on_ms), 26, 50, 2,                                         \
     .recipe = {KEYS(ALL, 8, 0, fmax(c->pause_ms, c->cycle_ms - c->accept_ms)),          \
                          .error_pct = c->accept_pct, .key.twist_db = (twist),                         \
                          .key.level_dbm0 = weakest_dbm0 + fabs(twist)},                              \
     .clauses = {{"accept", MUST_HEAR, 50, DOWNWARD, c->accept_ms}}}

#define BANDWIDTH(hz, keys, knob)                                                                  \
    {"mitel-bandwidth-" #hz, "Error of the " #hz " Hz tone", q24,                                  \
     "%", KNOB(key.knob), -4, 4, 0.25,                                                           \
     .recipe = {PULSES(keys, 2, -17)},                                                  \
     .clauses = {{"accept-below", MUST_HEAR, 0, DOWNWARD, -c->accept_pct},                         \
                 {"accept-above", MUST_HEAR, 0, UPWARD, c->accept_pct},                            \
                 {"reject-below", MUST_REFUSE, -4, UPWARD, -c->reject_pct},                        \
                 {"reject-above", MUST_REFUSE, 4, DOWNWARD, c->reject_pct}}}

#define WEAK_FM(name, title, chain)                                                                  \
    {name, title, fm_threshold, "dB", KNOB(amount), -3, 13, 1,                           \
     .recipe = {PRESSES, .through = (chain)},                              \
     .clauses = {{"accept", MUST_HEAR, 13, DOWNWARD, 10}}}

sweep *sweeps_for(const q24_column *column, size_t *count)
{
    const q24_column *const c = column;
    const double weakest_dbm0 = isnan(c->quietest_dbm0) ? -15 : c->quietest_dbm0;
    /* Name, title, the limits' source, unit; the knob, with its lowest, highest and step. */
    const sweep table[] = {
        {"q24-frequency", "Error of either tone or both", q24, "%",
         KNOB(error_pct), 0, 4.5, 0.1,
         .recipe = {PLAIN(ALL, 8)},
         .clauses = {{"accept", MUST_HEAR, 0, UPWARD, c->accept_pct},
                     {"reject", MUST_REFUSE, 4.5, DOWNWARD, c->reject_pct}}},
        {"q24-length", "Length of a key", q24, "ms",
         KNOB(key.on_ms), 14, 50, 1,
         .recipe = {KEYS(ALL, 4, 0, 90), .key.level_dbm0 = -10},
         .clauses = {{"accept", MUST_HEAR, 50, DOWNWARD, c->accept_ms},
                     {"reject", MUST_REFUSE, 14, UPWARD, c->reject_ms}}},
        {"q24-pause", "Pause before the same key", q24, "ms",
         KNOB(key.off_ms), 10, 50, 2,
         .recipe = {KEYS(ALL, 2, 90, 0), .repeats = 1, .key.level_dbm0 = -10},
         .clauses = {{"accept", MUST_HEAR, 50, DOWNWARD, c->pause_ms}}},
        {"q24-break", "Break within one key", q24, "ms",
         KNOB(key.break_ms), 0, 30, 2,
         .recipe = {KEYS(ALL, 3, 120, 70), .key.level_dbm0 = -10},
         .clauses = {{"bridge", MUST_HEAR, 0, UPWARD, c->break_ms}}},
        {"q24-cycle", "Time from one key to the next", q24, "ms",
         KNOB(cycle_ms), 50, 130, 5,
         .recipe = {PLAIN(ALL, 2), .repeats = 2},
         .clauses = {{"accept", MUST_HEAR, 130, DOWNWARD, c->cycle_ms}}},
        {"q24-twist", "Twist, high tone minus low", q24, "dB",
         KNOB(key.twist_db), -18, 18, 1,
         .recipe = {PLAIN(ALL, 2)},
         .clauses = {{"low-louder", MUST_HEAR, 0, DOWNWARD, c->low_twist_db},
                     {"high-louder", MUST_HEAR, 0, UPWARD, c->high_twist_db}}},
        {"q24-level", "Level of each tone", q24, "dBm0",
         KNOB(key.level_dbm0), -60, 4, 2,
         .recipe = {KEYS(ALL, 2, 60, 70)},
         .clauses = {{"loud", MUST_HEAR, -10, UPWARD, c->loudest_dbm0},
                     {"quiet", MUST_HEAR, -10, DOWNWARD, c->quietest_dbm0},
                     {"reject", MUST_REFUSE, -60, UPWARD, c->reject_dbm0}}},
        CORNER("q24-corner-low", "Length at every limit, low louder", c->low_twist_db),
        CORNER("q24-corner-high", "Length at every limit, high louder", c->high_twist_db),

        BANDWIDTH(697, "123A", low_error_pct),
        BANDWIDTH(770, "456B", low_error_pct),
        BANDWIDTH(852, "789C", low_error_pct),
        BANDWIDTH(941, "*0#D", low_error_pct),
        BANDWIDTH(1209, "147*", high_error_pct),
        BANDWIDTH(1336, "2580", high_error_pct),
        BANDWIDTH(1477, "369#", high_error_pct),
        BANDWIDTH(1633, "ABCD", high_error_pct),
        {"mitel-twist", "Twist of loud keys, high tone minus low", q24, "dB",
         KNOB(key.twist_db), -20, 20, 1,
         .recipe = {PULSES(DIAGONAL, 3, -3)},
         .clauses = {{"low-louder", MUST_HEAR, 0, DOWNWARD, c->low_twist_db},
                     {"high-louder", MUST_HEAR, 0, UPWARD, c->high_twist_db}}},
        {"mitel-dynamic-range", "Level of each tone", mt8870, "dBm0",
         KNOB(key.level_dbm0), -56, -3, 1,
         .recipe = {PULSES(DIAGONAL, 3, 0)},
         .clauses = {{"accept", MUST_HEAR, -3, DOWNWARD, -29}}},
        {"mitel-guard-time", "Length of a loud key", q24, "ms",
         KNOB(key.on_ms), 10, 49, 1,
         .recipe = {KEYS(DIAGONAL, 4, 0, 90), .key.level_dbm0 = -3},
         .clauses = {{"accept", MUST_HEAR, 49, DOWNWARD, c->accept_ms},
                     {"reject", MUST_REFUSE, 10, UPWARD, c->reject_ms}}},
        {"mitel-noise", "Each tone above noise of 3 kHz", mt8870, "dB",
         KNOB(amount), -10, 16, 1,
         .recipe = {PULSES(ALL, 6, -20), .through = "noise:{}:band=3000", .per_tone = true},
         .clauses = {{"accept", MUST_HEAR, 16, DOWNWARD, 12}}},
        {"mitel-third-tone", "Each tone above a third tone", mt8870, "dB",
         KNOB(amount), 0, 24, 2,
         .recipe = {PULSES(ALL, 4, -10), .through = "moving-tone:{}", .per_tone = true},
         .clauses = {{"accept", MUST_HEAR, 24, DOWNWARD, 16}}},
        {"mitel-dial-tone", "Dial tone above each tone", mt8870_dial_tone, "dB",
         KNOB(amount), -10, 28, 2,
         .recipe = {PULSES(ALL, 2, -29), .through = "dial-tone:-{}", .per_tone = true},
         .clauses = {{"accept", MUST_HEAR, -10, UPWARD, NAN}}},

        WEAK_FM("radio-weak", "Carrier to noise", "fm:{}"),
        WEAK_FM("radio-no-deemphasis", "Carrier to noise, with no de-emphasis",
                "fm:{}:deemphasis=0"),
        WEAK_FM("radio-no-preemphasis", "Carrier to noise, with no pre-emphasis",
                "fm:{}:preemphasis=0"),
        {"radio-fading", "Mean carrier to noise, fading at 10 Hz", no_source, "dB",
         KNOB(amount), 3, 36, 3,
         .recipe = {PRESSES, .through = "fm:{}:fading=10"},
         .clauses = {{"accept", MUST_HEAR, 36, DOWNWARD, NAN}}},
        {"radio-ctcss", "Deviation of a CTCSS tone", "The usual setting, 15% of full deviation",
         "Hz", KNOB(amount), 0, 1000, 125,
         .recipe = {PRESSES, .through = "fm:25:ctcss={},gain:-6"},
         .clauses = {{"accept", MUST_HEAR, 0, UPWARD, 375}}},
        {"radio-overdrive", "Overdrive of the transmitter's limiter", no_source, "dB",
         KNOB(amount), 0, 21, 3,
         .recipe = {PRESSES, .through = "fm:25:drive={}"},
         .clauses = {{"accept", MUST_HEAR, 0, UPWARD, NAN}}},
        {"radio-squelch", "Carrier before and after each key", "A whole key is a key of Q.24",
         "ms", KNOB(amount), 0, 80, 20,
         .recipe = {KEYS(ALL, 1, 100, 400), .key.level_dbm0 = -16, .through = "fm:25:squelch={}"},
         .clauses = {{"accept", MUST_HEAR, 80, DOWNWARD, 0}}},
        {"radio-open-squelch", "Volume of a receiver with no carrier", "No key was sent", "dB",
         KNOB(amount), -20, 10, 10,
         .recipe = {.extra_silence_ms = 20000, .key.level_dbm0 = -16, .through = "fm:-100,gain:{}"},
         .clauses = {{"reject", MUST_REFUSE, -20, UPWARD, 10}}},
        {"radio-hum", "Mains hum above each tone", no_source, "dB",
         KNOB(amount), -12, 28, 4,
         .recipe = {KEYS(ALL, 2, 100, 100), .key.level_dbm0 = -30, .through = "hum:-{}", .per_tone = true},
         .clauses = {{"accept", MUST_HEAR, -12, UPWARD, NAN}}},
        {"radio-echo", "Each tone above its echo", no_source, "dB",
         KNOB(amount), 2, 24, 2,
         .recipe = {PRESSES, .through = "echo:{}"},
         .clauses = {{"accept", MUST_HEAR, 24, DOWNWARD, NAN}}},
        {"radio-loudspeaker", "A phone's loudspeaker above the room's echoes", no_source, "dB",
         KNOB(amount), 0, 30, 3,
         .recipe = {PRESSES, .through = "loudspeaker,room:{}:250"},
         .clauses = {{"accept", MUST_HEAR, 30, DOWNWARD, NAN}}},
    };
    *count = sizeof table / sizeof *table;
    return memcpy(must(malloc(sizeof table)), table, sizeof table);
}
// clang-format on
