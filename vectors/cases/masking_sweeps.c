/* Keys under noise, speech and music (talk-down), and speech and music with no keys (talk-off).
 * These are measured, and have no limits. */
#include "vectors/cases/tables.h"

/* A case counts as heard with 3 errors in its 304 keys. */
enum { ROUNDS = 19 };
#define TOLERANT .tolerated_pct = 1

// clang-format off
#define IN_A_RUN(ms) KEYS(ALL, ROUNDS, ms, ms, -30), .spread_pct = 0.5
#define IN_NOISE(name, keys, what) \
    {"noise-" name, "SNR of " what, NO_SOURCE, "dB", SWEPT(amount), -14, 16, 1, \
     {keys, .through = "noise:{}"}, HEAR(16, DOWNWARD, NAN), TOLERANT, .headline = "Lowest SNR, " what}

void add_noise_sweeps(sweep_list *sweeps, const q24_column *column)
{
    (void)column;
    static const sweep table[] = {
        IN_NOISE("50ms", IN_A_RUN(50), "a run of 50 ms keys"),
        IN_NOISE("100ms", IN_A_RUN(100), "a run of 100 ms keys"),
        IN_NOISE("first", FIRST_KEYS(ROUNDS, -30), "first keys of 100 ms"),
    };
    ADD_SWEEPS(sweeps, table);
}

#define UNDER(sound) \
    {"talkdown-" sound, "Keys above " sound, NO_SOURCE, "dB", SWEPT(amount), -20, 30, 2, \
     {BY_HAND(ROUNDS, -28), .through = sound ":{}"}, HEAR(30, DOWNWARD, NAN), TOLERANT, \
     .headline = "Lowest level of a run of keys against " sound}

void add_talkdown_sweeps(sweep_list *sweeps, const q24_column *column)
{
    (void)column;
    static const sweep table[] = {UNDER("speech"), UNDER("music")};
    ADD_SWEEPS(sweeps, table);
}

#define NO_KEYS(name, title, unit, lowest, highest, step, chain, given) \
    {"talkoff-" name, title, NO_SOURCE, unit, SWEPT(amount), lowest, highest, step, {.through = (chain)}, \
     .clauses = {{"reject", MUST_REFUSE, lowest, UPWARD, NAN}}, .material = (given)}

void add_talkoff_sweeps(sweep_list *sweeps, const q24_column *column)
{
    (void)column;
    static const sweep table[] = {
        NO_KEYS("speech", "Speech played faster", "%", -20, 20, 10, "speed:{}", GIVEN_SPEECH),
        NO_KEYS("transmitter", "Speech driven into a transmitter's limiter", "dB", -6, 6, 12,
                "transmitter:{}", GIVEN_SPEECH),
        NO_KEYS("music", "Music played faster", "%", -6, 6, 2, "speed:{}", GIVEN_MUSIC),
    };
    ADD_SWEEPS(sweeps, table);
}
// clang-format on
