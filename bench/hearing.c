/* Rows: the detector in memory, beside spandsp's. */
#include <math.h>

#include "bench/feed.h"

enum {
    SPEECH_POOL_S = 1200,  /* from which many channels draw their windows */
    SHORTEST_WINDOW_S = 2, /* holds a number */
};

typedef struct hearing {
    clip_maker *make;
    double seconds; /* a channel */
    delivery how;
} hearing;

static void measure(const row *self, result *out)
{
    const hearing *what = self->detail;
    const double seconds = fmax(run_length_s(what->seconds), SHORTEST_WINDOW_S);
    clip audio = what->make(what->how.channels > 1 ? run_length_s(SPEECH_POOL_S) : seconds);
    feed work = feed_prepare(&audio, what->how, seconds);
    entrant entrants[MAX_LINES] = {spandsp_hearing(&work)};
    race(entrants, 1 + enter_kernels(entrants + 1, tonedial_hearing(&work)), out);
    feed_free(&work);
    clip_free(&audio);
}

#define HEARING(maker, ...)                                                                        \
    measure, &(const hearing)                                                                      \
    {                                                                                              \
        .make = maker, __VA_ARGS__                                                                 \
    }

const row hearing_rows[] = {
    {"speech", "Speech, a number every minute", HEARING(make_speech, 1200), .goal = 20},
    {"other-voice", "The same with a man's voice", HEARING(make_other_speech, 600), .goal = 20},
    {"channels", "Speech on 1,024 channels", HEARING(make_speech, 8, {.channels = 1024}),
     .goal = 16},
    {"silence", "Silence", HEARING(make_silence, 600), .goal = 24},
    {"noise", "Open-squelch noise", HEARING(make_noise, 600), .goal = 24},
    {"keys", "Keys, 50 ms on and 50 off", HEARING(make_keys, 300), .goal = 6},
    {"music", "Music", HEARING(make_music, 1080), .goal = 3},
    {"off-keys", "Steady tones, 3.5% off a key", HEARING(make_off_keys, 300), .goal = 3},
    {"short-keys", "Bursts too short to be keys", HEARING(make_short_keys, 300), .goal = 3},
    {"lone-tone", "One tone of a key, in noise", HEARING(make_lone_tone, 120), .goal = 3},
    {"vibrato", "A held note with vibrato, on a key", HEARING(make_vibrato, 120), .goal = 3},
    {"chord", "A held chord, on a key", HEARING(make_chord, 120), .goal = 3},
    {"chords", "20 keys a second, under a chord", HEARING(make_changing_chords, 120), .goal = 3,
     .may_miss = true},
    {"held-keys", "Keys held for two seconds", HEARING(make_held_keys, 300), .goal = 3},
    {"noisy-keys", "Keys 10 dB above noise", HEARING(make_keys_in_noise, 300), .goal = 3},
    {"faint-keys", "Keys 3 dB below noise", HEARING(make_faint_keys, 120), .goal = 3,
     .may_miss = true},
    {"voiced-keys", "Keys under a voice", HEARING(make_keys_in_speech, 120), .goal = 3,
     .may_miss = true},
    {"rapid-keys", "25 keys a second, with no pause", HEARING(make_rapid_keys, 120), .goal = 3,
     .may_miss = true},
    {"crowded-keys", "31 keys a second: overload", HEARING(make_crowded_keys, 600), .goal = 3,
     .may_miss = true},
    {"hurried-keys", "17 keys a second in noise: overload", HEARING(make_hurried_keys, 600),
     .goal = 3, .may_miss = true},
    {"buried-keys", "Keys 7 dB below noise: overload", HEARING(make_buried_keys, 600), .goal = 3,
     .may_miss = true},
    {"48k", "Speech at 48 kHz", HEARING(make_speech, 300, {.rate_hz = 48000}), .goal = 6},
    {"48k-float", "Speech at 48 kHz, in floats",
     HEARING(make_speech, 300, {.rate_hz = 48000, .encoding = TD_F32}), .goal = 4.5},
    {"44k", "Speech at 44.1 kHz", HEARING(make_speech, 300, {.rate_hz = 44100}), .goal = 5},
    {"32k", "Speech at 32 kHz", HEARING(make_speech, 300, {.rate_hz = 32000}), .goal = 0},
    {"16k", "Speech at 16 kHz", HEARING(make_speech, 300, {.rate_hz = 16000}), .goal = 0},
    {"ulaw", "Speech in mu-law", HEARING(make_speech, 600, {.encoding = TD_ULAW}), .goal = 15},
    {"float", "Speech in floats", HEARING(make_speech, 600, {.encoding = TD_F32}), .goal = 14},
    {"stereo", "Speech, 2 channels interleaved",
     HEARING(make_speech, 300, {.channels = 2, .interleaved = true}), .goal = 0},
    {"interleaved", "Speech, 32 channels interleaved",
     HEARING(make_speech, 40, {.channels = 32, .interleaved = true}), .goal = 0},
    {0},
};
