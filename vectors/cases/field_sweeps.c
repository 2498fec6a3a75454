/* What real recordings do to keys. Each limit is modelled on public recordings,
 * unless it names another source. The faults that cost a number its first key come as first keys.
 */
#include "vectors/cases/tables.h"

#define HISS .through = "noise:30"

// clang-format off
void add_field_sweeps(sweep_list *sweeps, const q24_column *column)
{
    (void)column;
    static const char recorded[] = "Modelled on real recordings";
    static const char mt8870[] = "Mitel MT8870D data sheet";
    static const sweep table[] = {
        {"field-overshoot", "Overshoot in a first key's first 15 ms", recorded, "dB",
         SWEPT(key.overshoot_db), 0, 21, 3,
         {FIRST_KEYS(2, -22), .key.overshoot_ms = 15, .key.twist_db = 7, HISS},
         HEAR(0, UPWARD, 13)},
        {"field-swell", "Swell over a first key's first 80 ms, with 10 dB of twist", recorded, "dB",
         SWEPT(key.swell_db), 0, 21, 3,
         {FIRST_KEYS(2, -22), .key.swell_ms = 80, .key.twist_db = 10, HISS},
         HEAR(0, UPWARD, 9)},
        {"field-drift", "Rise of a first key's high tone, while its low one sags by 5 dB", recorded, "dB",
         SWEPT(key.high_drift_db), 0, 20, 4, {FIRST_KEYS(2, -22), .key.low_drift_db = -5, HISS},
         HEAR(0, UPWARD, 10)},
        {"field-sag", "Fall of a distorted first key, as a recorder's gain control makes it", recorded, "dB",
         SWEPT(key.overshoot_db), 0, 10, 2,
         {FIRST_KEYS(2, -22), .key.overshoot_ms = 35, .through = "clip:2,loudspeaker:1200:2,noise:30"},
         HEAR(0, UPWARD, 4)},
        {"field-soft-edges", "Time that a first key takes to fade in and out", recorded, "ms",
         SWEPT(key.ramp_ms), 0, 35, 5, {FIRST_KEYS(2, -22), .key.twist_db = -8, HISS},
         HEAR(0, UPWARD, 20)},
        {"field-wind", "First keys above gusts of wind, which clip", recorded, "dB",
         SWEPT(amount), -18, 3, 3, {FIRST_KEYS(2, -10), .through = "wind:{}:gusts=2"},
         HEAR(3, DOWNWARD, -9)},
        {"field-dc-step", "DC step under a first key, of full scale", recorded, "FS",
         SWEPT(key.dc_step), 0, 0.8, 0.1, {FIRST_KEYS(2, -23), .key.twist_db = 4, HISS},
         HEAR(0, UPWARD, 0.5)},
        {"field-small-loudspeaker", "Twist of a first key from a small loudspeaker", recorded, "dB",
         SWEPT(key.twist_db), 6, 24, 2, {FIRST_KEYS(2, -22), HISS},
         HEAR(6, UPWARD, 18)},
        {"field-late-echo", "Each key above its echo, 210 ms later", recorded, "dB",
         SWEPT(amount), 20, 44, 2, {KEYS(ALL, 2, 100, 450, -14), .through = "echo:{}:210"},
         HEAR(44, DOWNWARD, 28)},
        {"field-dial-tone-350-440", "North America's dial tone above each tone", mt8870, "dB",
         SWEPT(amount), 0, 28, 4, {BY_HAND(2, -29), .through = "dial-tone:-{}", .per_tone = true},
         HEAR(0, UPWARD, 22)},
        {"field-dial-tone-425", "Europe's dial tone above each tone", mt8870, "dB",
         SWEPT(amount), 0, 28, 4, {BY_HAND(2, -29), .through = "dial-tone:-{}:425:0", .per_tone = true},
         HEAR(0, UPWARD, 22)},
        {"field-buzz", "Keys above mains buzz", "Each harmonic lies 8 dB below a tone", "dB",
         SWEPT(amount), -12, 15, 3, {BY_HAND(2, -25), .through = "buzz:{}"},
         HEAR(15, DOWNWARD, -3)},
        {"field-reflection", "Direct sound above one strong reflection, which swells or cancels each tone",
         NO_SOURCE, "dB", SWEPT(amount), 0.5, 9.5, 1.5,
         {KEYS(ALL, 2, 150, 200, -18), .spread_ms = 120, .through = "echo:{}:37,room:15:200,noise:30"},
         HEAR(9.5, DOWNWARD, NAN)},
        {"field-room", "Direct sound above a room that rings for 400 ms", NO_SOURCE, "dB",
         SWEPT(amount), -6, 21, 3,
         {KEYS(ALL, 2, 150, 150, -15), .spread_ms = 120, .through = "room:{}:400,noise:25"},
         HEAR(21, DOWNWARD, NAN)},
    };
    ADD_SWEEPS(sweeps, table);
}
// clang-format on
