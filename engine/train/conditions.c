#include "train/conditions.h"

/* Ratios are the keys' power above what is added. Each range reaches a little past what can be
 * heard, so that the networks learn where the edge lies. */
// clang-format off
static const condition conditions[] = {
    {"clean",                   150, 16,    SLOPPY,      "noise:[12 45]", URGENT},
    {"line",                    100, 16,    SLOPPY,      "high-pass:[200 400]:4,low-pass:[1900 3400]:6,noise:[14 40],mulaw", URGENT},
    {"twist",                   150, 6,     TWISTED,     "noise:[15 50]", PLAIN},
    {"sloppy in noise",         120, 1,     SLOPPY,      "noise:[0 16]", PLAIN},
    {"noise",                   300, 10,    KEYPAD,      "noise:[-7 3]", PLAIN},
    {"deep noise",              400, 28,    LONG_KEYS,   "noise:[-10 -5]", PLAIN},
    {"narrow noise",            120, 1,     KEYPAD,      "noise:[-6 8]:[1900 3400],high-pass:[100 400]:4", PLAIN},
    {"receiver noise",          120, 1,     KEYPAD,      "brown-noise:[-10 8],high-pass:[50 300]:2", PLAIN},
    {"weak FM",                 220, 4,     LONG_KEYS,   "fm:[-1.5 6]:deviation=[1800 3000]", PLAIN},
    {"fading FM",               120, 1,     LONG_KEYS,   "fm:[8 20]:[3 40]", PLAIN},
    {"wrong emphasis",           40, 1,     SLOPPY,      "deemphasis,noise:[10 40]", PLAIN},
    {"clipped",                 100, 6,     KEYPAD,      "noise:[25 50],clip:[1 20]:[-15 15]", PLAIN},
    {"limited",                  50, 1,     KEYPAD,      "noise:[15 50],transmitter:[-8 8],deemphasis,low-pass:3000:4", PLAIN},
    {"hum",                      60, 16,    SLOPPY,      "hum:[-12 15]:[50 60]:[6 18],ctcss:[-3 20]:[67 254],noise:[15 45]", PLAIN},
    {"buzz",                    160, 1,     LONG_KEYS,   "buzz:[-5 10]:[98 122]:[0 2],noise:[15 45]", PLAIN},
    {"dial tone",                50, 6,     KEYPAD,      "dial-tone:[-23 5],noise:[15 45]", PLAIN},
    {"European dial tone",       50, 6,     KEYPAD,      "dial-tone:[-23 5]:[420 430]:0,noise:[15 45]", PLAIN},
    {"whistle",                  60, 1,     KEYPAD,      "moving-tone:[-2 20],noise:[15 45]", PLAIN},
    {"wind",                    160, 10,    LONG_KEYS,   "wind:[-17 0]:[60 200]:[0 4],noise:[20 40]", PLAIN},
    {"DC step",                  40, 6,     ON_DC_STEP,  "high-pass:[1 30]:1,noise:[15 45]", PLAIN},
    {"overshoot",               100, 6,     OVERSHOOT,   "noise:[15 45]", PLAIN},
    {"clipped overshoot",        80, 6,     OVERSHOOT,   "clip:[1 9]:[-20 20],high-pass:[100 400]:2,noise:[15 45]", PLAIN},
    {"rough",                   250, 2,     ROUGH,       "clip:[0 7]:[-25 25],high-pass:[100 400]:2,brown-noise:[5 45],noise:[12 50]", PLAIN},
    {"rough in a room",         200, 1,     ROUGH,       "clip:[0 4]:[-25 25],room:[0 20]:[100 500],hum:[-5 40],brown-noise:[5 45]", PLAIN},
    {"rough and coded",          60, 1,     ROUGH,       "clip:[0 4]:[-25 25],noise:[15 50],gsm", PLAIN},
    {"twist, distorted",        100, 2,     TWISTED,     "clip:[0 4]:[-30 30],wind:[0 30],noise:[20 50]", PLAIN},
    {"pager",                   150, 4,     PAGER,       "clip:[0 10]:[-15 15],hum:[5 40],noise:[12 45]", PLAIN},
    {"swell",                   100, 6,     SWELL,       "noise:[15 45]", PLAIN},
    {"echo",                     80, 16,    SLOPPY,      "echo:[7 25]:[3 40],noise:[18 45]", PLAIN},
    {"near echo",               200, 16,    KEYPAD,      "echo:[8 11]:[10 23],noise:[18 60]", PLAIN},
    {"squelch",                 100, 4,     KEYPAD,      "noise:[-2 25],hum:[0 40]", CUT_IN},
    {"cut recording",           100, 2,     ROUGH,       "clip:[0 6]:[-25 25],wind:[0 30],brown-noise:[10 40]", CUT_IN},
    {"room",                    260, 1,     LONG_KEYS,   "room:[-3 14]:[120 600],noise:[12 40]", PLAIN},
    {"loudspeaker",             200, 1,     DRIFTING,    "loudspeaker:[500 2000]:2,echo:[2 15]:[1 9],room:[2 18]:[120 500],brown-noise:[8 40]", PLAIN},
    {"under speech",            200, 1,     KEYPAD,      "speech:[-4 15],noise:[15 50]", PLAIN},
    {"under loud speech",       260, 1,     LONG_KEYS,   "speech:[-13 -3],noise:[15 50]", PLAIN},
    {"under a vowel",           240, 1,     SUNG_OVER,   "noise:[20 70]", PLAIN},
    {"speech in a room",         60, 1,     KEYPAD,      "speech:[0 12],room:[3 15]:[150 400],noise:[10 30]", PLAIN},
    {"busy room",               160, 1,     SOFT,        "speech:[2 20],room:[4 20]:[150 400],hum:[0 30],brown-noise:[5 30]", PLAIN},
    {"loudspeaker in a crowd",  160, 1,     LONG_KEYS,   "echo:[2 10]:[1 9],speech:[2 14],room:[0 15]:[150 500],brown-noise:[5 25]", PLAIN},
    {"gain control",            200, 6,     SAGGING,     "clip:[0 3]:[-20 20],noise:[15 60]", PLAIN},
    {"gain control, tinny",     300, 4,     SAGGING,     "clip:[0 8]:[-25 25],loudspeaker:[400 2200]:2,room:[6 30]:[100 400],brown-noise:[10 55]", PLAIN},
    {"spurs",                   300, 6,     SPURIOUS,    "clip:[0 3]:[-20 20],high-pass:[100 400]:2,noise:[15 55]", PLAIN},
    {"in music",                280, 1,     LONG_KEYS,   "music:[-3 10],noise:[20 50]", PLAIN},
    {"GSM",                     200, 6,     KEYPAD,      "noise:[15 70],gsm", PLAIN},
    {"FM and GSM",               60, 1,     LONG_KEYS,   "fm:[3 12],gsm", PLAIN},
    {"Opus",                     90, 6,     KEYPAD,      "noise:[25 70],opus:[6 24]", PLAIN},
    {"Speex",                    30, 6,     KEYPAD,      "noise:[25 70],speex:[7 15]", PLAIN},
    {"AMR",                      40, 1,     LONG_KEYS,   "noise:[25 70],amr:5", PLAIN},
    {"lost packets",             50, 6,     KEYPAD,      "noise:[15 45],loss:[3 8]:[10 20]:apart=100", PLAIN},

    /* These cost less than real sounds do, as they are made to be hard. Keys, too, may fade. */
    {"noise alone",            3000, 0.3f,  NOTHING,     "noise:0:[2000 6000]", PLAIN},
    {"receiver alone",         2000, 0.3f,  NOTHING,     "brown-noise:0,high-pass:[50 300]:2", PLAIN},
    {"buzz alone",              300, 0.3f,  NOTHING,     "buzz:0:[48 125]:[0 6],noise:[0 40],loss:[0 20]:[50 300]", PLAIN},
    {"one tone",                400, 0.3f,  ONE_TONE,    "noise:[-8 40],clip:[0 3]", PLAIN},
    {"one tone, receiver",      600, 0.3f,  ONE_TONE,    "brown-noise:[-14 10],high-pass:[50 400]:2", PLAIN},
    {"one tone clipped",       1000, 0.3f,  ONE_TONE,    "speed:[-4 4],noise:[25 60],clip:[2 20]:[-15 15]", PLAIN},
    {"one tone limited",       1000, 0.3f,  ONE_TONE,    "speed:[-4 4],noise:[25 60],transmitter:[-6 10]", PLAIN},
    {"one tone coded",          100, 0.3f,  ONE_TONE,    "noise:[10 60],gsm", PLAIN},
    {"one tone in speech",      300, 0.3f,  ONE_TONE,    "speech:[-10 15],noise:[20 50]", PLAIN},
    {"one tone in music",       200, 0.3f,  ONE_TONE,    "music:[-3 15],noise:[20 50]", PLAIN},
    {"out of tune",             900, 3,     OUT_OF_TUNE, "noise:[0 60]", PLAIN},
    {"quick bursts",            300, 0.3f,  BURSTS,      "clip:[0 6],hum:[5 40],noise:[12 60]", PLAIN},
    {"chimes",                  600, 0.03f, CHIMES,      "room:[0 30]:[200 900],noise:[10 60]", PLAIN},
    {"chimes in music",         400, 0.03f, CHIMES,      "music:[-3 20]", PLAIN},
    {"held notes",              300, 0.01f, HELD_NOTES,  "room:[-3 30]:[200 900],noise:[0 60]", PLAIN},
    {"held notes in music",     300, 0.01f, HELD_NOTES,  "music:[-12 20]", PLAIN},
    {"melody",                  600, 0.3f,  MELODY,      "noise:[5 70]", PLAIN},
    {"melody in a room",        400, 0.05f, MELODY,      "room:[3 25]:[100 600],noise:[10 60]", PLAIN},
    {"beeps",                   800, 0.1f,  BEEPS,       "noise:[10 90]", PLAIN},
    {"beeps in a room",         400, 0.1f,  BEEPS,       "room:[0 25]:[100 600],brown-noise:[0 50]", PLAIN},
    {"synthesizer",            3000, 0.3f,  SYNTHESIZER, "low-pass:[1500 3900]:2,noise:[15 70]", PLAIN},
    {"synthesizer in a room",   500, 0.3f,  SYNTHESIZER, "room:[0 15]:[200 900],noise:[15 70]", PLAIN},
};

/* Whether a sound holds a key's frequencies is mostly a matter of its pitch, so nearly all of these
 * change its speed. The rest of each is a way by which it may reach us. */
static const char *const variants[] = {
    "",
    "speed:[-3 3]",
    "speed:[3 10]",
    "speed:[-10 -3]",
    "speed:[10 25]",
    "speed:[-28 -10]",
    "speed:[25 50]",
    "speed:[-15 20],high-pass:[250 450]:4,low-pass:[1900 3400]:6",
    "speed:[-15 20],transmitter:[-10 6]",
    "speed:[-15 20],transmitter:[-6 10],deemphasis,high-pass:300:4",
    "speed:[-15 20],loudspeaker:[600 1500]:2,room:[0 12]:[150 500]",
    "speed:[-15 20],room:[-6 6]:[200 900]",
    "speed:[-15 20],noise:[-4 12]",
    "speed:[-15 20],brown-noise:[-4 15],high-pass:300:4",
    "speed:[-15 20],preemphasis,clip:[0 12]",
    "speed:[-15 20],loss:[5 30]:[20 100]",
    /* These bring other notes of a piece onto the keys, and so make more music out of the same. */
    "speed:[-50 -28]",
    "speed:[50 100]",
    "speed:[-45 100],transmitter:[-10 6]",
    "speed:[-45 100],noise:[-4 12]",
};
// clang-format on

const condition *condition_at(size_t index)
{
    return index < sizeof conditions / sizeof *conditions ? &conditions[index] : NULL;
}

const char *variant_at(size_t index)
{
    return index < sizeof variants / sizeof *variants ? variants[index] : NULL;
}
