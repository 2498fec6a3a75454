/* The sweeps whose limits are published: Q.24's, and those after Mitel's test tape. */
#include "vectors/cases/tables.h"

#define DIAGONAL "159D" /* each of the eight tones once */

/* Keys that are well inside every column, so that only what is swept is at fault. */
#define PLAIN(times) KEYS(ALL, times, 60, 70, -10)
#define PULSES(set, times, level) KEYS(set, times, 50, 70, level)

static double known_or(double limit, double otherwise)
{
    return isnan(limit) ? otherwise : limit;
}

// clang-format off
/* The frequency, the twist and the weaker tone's level all at their limits, as the key shortens. */
static sweep corner(const char *name, const char *title, const q24_column *c, double twist_db)
{
    const double pause_ms = known_or(fmax(c->pause_ms, c->cycle_ms - c->accept_ms), 70);
    const double weakest_dbm0 = known_or(c->quietest_dbm0, -15);
    return (sweep){name, title, c->source, "ms", SWEPT(key.on_ms), 26, 50, 2,
                   {KEYS(ALL, 8, 0, pause_ms, weakest_dbm0 + fabs(twist_db)), .key.twist_db = twist_db,
                    .error_pct = c->accept_pct, .error_hz = c->accept_hz},
                   HEAR(50, DOWNWARD, c->accept_ms)};
}

void add_q24_sweeps(sweep_list *sweeps, const q24_column *c)
{
    const bool wide = c->reject_pct > 4;
    const sweep table[] = {
        {"q24-frequency",
         c->accept_hz ? "Error of either tone or both, beyond the column's few hertz"
                      : "Error of either tone or both",
         c->source, "%", SWEPT(error_pct), 0, 4.5, 0.1, {PLAIN(8), .error_hz = c->accept_hz},
         .clauses = {{"accept", MUST_HEAR, 0, UPWARD, c->accept_pct},
                     {"reject", MUST_REFUSE, 4.5, DOWNWARD, wide ? NAN : c->reject_pct}}},
        {"q24-length", "Length of a key", c->source, "ms",
         SWEPT(key.on_ms), 14, 50, 1, {KEYS(ALL, 4, 0, 90, -10)},
         .clauses = {{"accept", MUST_HEAR, 50, DOWNWARD, c->accept_ms},
                     {"reject", MUST_REFUSE, 14, UPWARD, c->reject_ms}}},
        {"q24-pause", "Pause before the same key", c->source, "ms",
         SWEPT(key.off_ms), 10, 50, 2, {KEYS(ALL, 2, 90, 0, -10), .repeats = 1},
         HEAR(50, DOWNWARD, c->pause_ms)},
        {"q24-break", "Break within one key", c->source, "ms",
         SWEPT(key.break_ms), 0, 30, 2, {KEYS(ALL, 3, 120, 70, -10)},
         .clauses = {{"bridge", MUST_HEAR, 0, UPWARD, c->break_ms}}},
        {"q24-cycle", "Time from one key to the next", c->source, "ms",
         SWEPT(cycle_ms), fmin(50, c->cycle_ms - 10), 130, 5, {PLAIN(2), .repeats = 2},
         HEAR(130, DOWNWARD, c->cycle_ms)},
        {"q24-twist", "Twist, high tone minus low", c->source, "dB",
         SWEPT(key.twist_db), -18, 18, 1, {PLAIN(2)},
         .clauses = {{"low-louder", MUST_HEAR, 0, DOWNWARD, c->low_twist_db},
                     {"high-louder", MUST_HEAR, 0, UPWARD, c->high_twist_db}}},
        {"q24-level", "Level of each tone", c->source, "dBm0",
         SWEPT(key.level_dbm0), -60, 4, 2, {PLAIN(2)},
         .clauses = {{"loud", MUST_HEAR, -10, UPWARD, c->loudest_dbm0},
                     {"quiet", MUST_HEAR, -10, DOWNWARD, c->quietest_dbm0},
                     {"reject", MUST_REFUSE, -60, UPWARD, c->reject_dbm0}}},
    };
    ADD_SWEEPS(sweeps, table);
    /* The tones lie 10% apart, so a little past 7% one is its neighbour. The sweep ends there. */
    const sweep far_off = {"q24-frequency-far", "Error of either tone or both", c->source, "%",
                           SWEPT(error_pct), 4, c->reject_pct, 0.5, {PLAIN(8)},
                           .clauses = {{"reject", MUST_REFUSE, c->reject_pct, DOWNWARD, c->reject_pct}}};
    if (wide)
        LIST_ADD(sweeps, far_off);
    if (isnan(c->accept_pct))
        return;
    LIST_ADD(sweeps, corner("q24-corner-low", "Length at every limit, low louder", c, c->low_twist_db));
    LIST_ADD(sweeps, corner("q24-corner-high", "Length at every limit, high louder", c, c->high_twist_db));
}

static sweep bandwidth(const char *name, const char *title, const q24_column *c, double hz,
                       const char *keys, size_t parameter)
{
    const double accept_pct = round(100 * (c->accept_pct + 100 * c->accept_hz / hz)) / 100;
    const double widest_pct = fmax(4, c->reject_pct);
    return (sweep){name, title, c->source, "%", parameter, -widest_pct, widest_pct, 0.25,
                   {PULSES(keys, 2, -17)},
                   .clauses = {{"accept-below", MUST_HEAR, 0, DOWNWARD, -accept_pct},
                               {"accept-above", MUST_HEAR, 0, UPWARD, accept_pct},
                               {"reject-below", MUST_REFUSE, -widest_pct, UPWARD, -c->reject_pct},
                               {"reject-above", MUST_REFUSE, widest_pct, DOWNWARD, c->reject_pct}}};
}

#define BANDWIDTH(hz, keys, field) \
    bandwidth("mitel-bandwidth-" #hz, "Error of the " #hz " Hz tone", c, hz, keys, SWEPT(key.field))

void add_mitel_sweeps(sweep_list *sweeps, const q24_column *c)
{
    static const char mt8870[] = "Mitel MT8870D data sheet";
    enum { MT8870_QUIETEST_DBM0 = -29 };
    const bool chip_too_keen = c->reject_dbm0 >= MT8870_QUIETEST_DBM0; /* then the column wins */
    const double quietest_dbm0 = chip_too_keen ? c->quietest_dbm0 : MT8870_QUIETEST_DBM0;
    const sweep table[] = {
        BANDWIDTH(697, "123A", low_error_pct),
        BANDWIDTH(770, "456B", low_error_pct),
        BANDWIDTH(852, "789C", low_error_pct),
        BANDWIDTH(941, "*0#D", low_error_pct),
        BANDWIDTH(1209, "147*", high_error_pct),
        BANDWIDTH(1336, "2580", high_error_pct),
        BANDWIDTH(1477, "369#", high_error_pct),
        BANDWIDTH(1633, "ABCD", high_error_pct),
        {"mitel-twist", "Twist of loud keys, high tone minus low", c->source, "dB",
         SWEPT(key.twist_db), -20, 20, 1, {PULSES(DIAGONAL, 3, -3)},
         .clauses = {{"low-louder", MUST_HEAR, 0, DOWNWARD, c->low_twist_db},
                     {"high-louder", MUST_HEAR, 0, UPWARD, c->high_twist_db}}},
        {"mitel-dynamic-range", "Level of each tone", chip_too_keen ? c->source : mt8870, "dBm0",
         SWEPT(key.level_dbm0), -56, -3, 1, {PULSES(DIAGONAL, 3, 0)},
         HEAR(-3, DOWNWARD, quietest_dbm0)},
        {"mitel-guard-time", "Length of a loud key", c->source, "ms",
         SWEPT(key.on_ms), 10, 49, 1, {KEYS(DIAGONAL, 4, 0, 90, -3)},
         .clauses = {{"accept", MUST_HEAR, 49, DOWNWARD, c->accept_ms},
                     {"reject", MUST_REFUSE, 10, UPWARD, c->reject_ms}}},
        {"mitel-noise", "Each tone above noise of 3 kHz", mt8870, "dB", SWEPT(amount), -10, 16, 1,
         {PULSES(ALL, 6, -20), .through = "noise:{}:band=3000", .per_tone = true},
         HEAR(16, DOWNWARD, 12)},
        {"mitel-third-tone", "Each tone above a third tone", mt8870, "dB", SWEPT(amount), 0, 24, 2,
         {PULSES(ALL, 4, -10), .through = "moving-tone:{}", .per_tone = true},
         HEAR(24, DOWNWARD, 16)},
        {"mitel-dial-tone", "Dial tone above each tone", NO_SOURCE, "dB", SWEPT(amount), -10, 28, 2,
         {PULSES(ALL, 2, quietest_dbm0), .through = "dial-tone:-{}", .per_tone = true},
         HEAR(-10, UPWARD, NAN)},
    };
    ADD_SWEEPS(sweeps, table);
}
// clang-format on
