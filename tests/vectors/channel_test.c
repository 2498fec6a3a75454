/* Each channel model does what its row says, at any rate. The codecs of ffmpeg and sox are tested
 * through `tonedial impair`. */
#include <stdlib.h>
#include <string.h>

#include "measure.h"
#include "support/suite.h"
#include "vectors/channel/chain.h"
#include "vectors/channel/dsp.h"
#include "vectors/channel/keys.h"
#include "vectors/channel/models.h"
#include "vectors/channel/random.h"

static const uint32_t rates[] = {8000, 11025, 48000};
enum { REFERENCE_DBM0 = -13 };

/* Fives with -16 dBm0 in each tone, with a pause before each and after the last. */
static clip fives(uint32_t rate_hz, int count, double on_ms, double off_ms)
{
    clip audio = {.rate_hz = rate_hz};
    uint64_t random = 5;
    clip_extend(&audio, clip_samples_in(&audio, off_ms));
    while (count--)
        clip_add_key(&audio, '5', &(key_shape){on_ms, off_ms, .level_dbm0 = -16}, &random);
    return audio;
}

static clip through(const char *chain, clip audio, uint64_t seed)
{
    clip given = fives(16000, 1, 500, 0);
    const sound mixed = {&given, clip_active_dbm0(&given)};
    td_error error;
    const chain_inputs inputs = {REFERENCE_DBM0, mixed, mixed};
    ck_assert_msg(chain_apply(chain, &audio, &inputs, &seed, &error), "%s", error.message);
    clip_free(&given);
    return audio;
}

static const char *const additions[] = {
    "noise:12",  "noise:12:3000", "brown-noise:12",     "wind:12:gusts=3", "tone:12",
    "ctcss:12",  "dial-tone:12",  "dial-tone:12:425:0", "moving-tone:12",  "hum:12",
    "buzz:12dB", "speech:12",     "gain:-5, Music:7",
};

START_TEST(an_added_sound_has_its_level)
{
    clip audio = through(additions[_i / 3], fives(rates[_i % 3], 0, 0, 1000), 1);
    ck_assert_double_eq_tol(power_dbm0(&audio, 0, audio.length), REFERENCE_DBM0 - 12, 0.05);
    clip_free(&audio);
}
END_TEST

/* The change to the key's tones, in dB. 750 us puts the corner of emphasis at 212 Hz. */
static const struct {
    const char *chain;
    double low_db, high_db, within_db;
} responses[] = {
    {"", 0, 0, 0.01},
    {"gain:-6", -6, -6, 0.01},
    {"preemphasis", -2.14, 2.43, 0.25},
    {"deemphasis", 2.14, -2.43, 0.25},
    {"preemphasis,deemphasis", 0, 0, 0.01},
    {"transmitter:-30", -2.14, 2.43, 0.25},
    {"loudspeaker", -8.4, -2.2, 0.7},
    {"low-pass:770:3", -3.01, -15.3, 1},
    {"fm:60", 0, 0, 0.2},
    {"fm:60:deemphasis=0", -2.14, 2.43, 0.2},
    {"fm:60:preemphasis=0:deviation=5000", 2.14, -2.43, 0.2},
    {"mu-law,alaw", 0, 0, 0.2},
    {"GSM", 0, 0, 1},
    {"opus:32k", 0, 0, 1},
};

START_TEST(a_model_has_its_response)
{
    const size_t row = _i / 3;
    clip audio = through(responses[row].chain, fives(rates[_i % 3], 1, 300, 50), 1);
    ck_assert_double_eq_tol(level_at(&audio, 0, 770) + 16, responses[row].low_db,
                            responses[row].within_db);
    ck_assert_double_eq_tol(level_at(&audio, 0, 1336) + 16, responses[row].high_db,
                            responses[row].within_db);
    clip_free(&audio);
}
END_TEST

START_TEST(links_and_codecs_add_no_delay)
{
    static const char *const chains[] = {"fm:60", "mulaw", "opus:128"};
    const char *chain = chains[_i / 3];
    clip sent = fives(rates[_i % 3], 1, 200, 50), got = through(chain, clip_copy(&sent), 1);
    ck_assert_uint_eq(got.length, sent.length);
    for (size_t n = 0; n < got.length; n++)
        got.samples[n] -= sent.samples[n];
    ck_assert_double_lt(power_dbm0(&got, sent.keys[0].start, sent.keys[0].end),
                        REFERENCE_DBM0 - 12);
    clip_free(&sent);
    clip_free(&got);
}
END_TEST

/* Above its threshold, a discriminator's noise has the density f^2 N0 / C. De-emphasis flattens
 * that above 212 Hz, where the audio filter leaves about 3300 Hz of it. */
START_TEST(a_radio_has_the_noise_of_theory)
{
    const double width_hz = 3300 - 212 * atan(3300 / 212.0);
    const double noise = (1000 * 1000 + 212 * 212) * width_hz / (100 * 11000);
    clip audio = through("fm:20", fives(8000, 0, 0, 4000), 1);
    ck_assert_double_eq_tol(power_dbm0(&audio, 800, audio.length),
                            REFERENCE_DBM0 + 10 * log10(noise / (750 * 750)), 0.5);
    clip_free(&audio);
}
END_TEST

START_TEST(a_squelch_leaves_the_whole_key_and_a_tail)
{
    clip audio = through("fm:30:squelch=0", fives(8000, 4, 100, 400), 1);
    for (size_t i = 0; i < 4; i++) {
        const size_t start = audio.keys[i].start, end = audio.keys[i].end;
        ck_assert_double_lt(power_dbm0(&audio, start - 400, start - 30), -100);
        ck_assert_double_eq_tol(power_dbm0(&audio, start + 16, end - 16), -13, 0.3);
        ck_assert_double_gt(power_dbm0(&audio, end, end + 400), -20);
        ck_assert_double_lt(power_dbm0(&audio, end + 520, end + 900), -100);
    }
    clip_free(&audio);
}
END_TEST

START_TEST(an_echo_and_a_room_answer_a_click)
{
    clip click = fives(8000, 0, 0, 1000);
    click.samples[0] = 1;
    clip echo = through("echo:20:210", clip_copy(&click), 1),
         room = through("room:6:400", click, 1);
    ck_assert_double_eq_tol(echo.samples[1680], 0.1, 1e-6);
    ck_assert_double_eq_tol(room.samples[0], 1, 1e-4);
    ck_assert_double_eq_tol(10 * log10(7999 * dsp_power(room.samples + 1, 7999)), -6, 0.01);
    ck_assert_double_eq_tol(power_dbm0(&room, 100, 900) - power_dbm0(&room, 1700, 2500), 30, 1.5);
    clip_free(&echo);
    clip_free(&room);
}
END_TEST

START_TEST(fast_convolution_is_convolution)
{
    uint64_t random = _i;
    const size_t count = random_bits(&random) % 5000, taps = 1 + random_bits(&random) % 400;
    float *x = dsp_noise(count, &random), *h = dsp_noise(taps, &random), *y = dsp_zeros(count);
    memcpy(y, x, count * sizeof *x);
    dsp_convolve(y, count, h, taps);
    double worst = 0;
    for (size_t n = 0; n < count; n++) {
        double sum = 0;
        for (size_t k = 0; k < taps && k <= n; k++)
            sum += h[k] * x[n - k];
        worst = fmax(worst, fabs(sum - y[n]));
    }
    ck_assert_double_lt(worst, 1e-3);
    free(x), free(h), free(y);
}
END_TEST

START_TEST(packets_are_lost_by_their_share_and_in_their_bursts)
{
    clip audio =
        through(_i ? "dc,loss:10:1:burst=3" : "dc,loss:10:1:apart=4", fives(8000, 0, 0, 50000), 1);
    size_t lost = 0, bursts = 0, run = 99, shortest_run = 99;
    for (size_t n = 0; n < audio.length; n += 8) {
        const bool gone = !audio.samples[n];
        shortest_run = gone && run && run < shortest_run ? run : shortest_run;
        lost += gone, bursts += gone && run, run = gone ? 0 : run + 1;
    }
    ck_assert_double_eq_tol(lost / 50000.0, 0.1, 0.01);
    ck_assert_double_eq_tol((double)lost / bursts, _i ? 3 : 1, 0.2);
    ck_assert_uint_eq(shortest_run, _i ? 1 : 4);
    clip_free(&audio);
}
END_TEST

START_TEST(speed_moves_tones_and_places_alike)
{
    clip audio = through("speed:25", fives(8000, 1, 100, 100), 1);
    ck_assert(audio.length == 1920 && audio.keys[0].start == 640 && audio.keys[0].end == 1280);
    ck_assert_double_eq_tol(level_at(&audio, 0, 1336 * 1.25), -16, 0.01);
    clip_free(&audio);
}
END_TEST

START_TEST(a_seed_gives_the_same_samples_of_any_length)
{
    for (size_t i = 0; channel_model_at(i); i++) {
        if (channel_model_at(i)->codec)
            continue;
        const char *name = channel_model_at(i)->name;
        const double ms = (const double[]){0, 0.125, 150}[_i];
        clip a = through(name, fives(8000, 1, ms, 0), 7),
             b = through(name, fives(8000, 1, ms, 0), 7);
        ck_assert_msg(a.length == b.length &&
                          !memcmp(a.samples, b.samples, a.length * sizeof(float)),
                      "%s", name);
        ck_assert_msg(isfinite(dsp_power(a.samples, a.length)), "%s", name);
        clip_free(&a);
        clip_free(&b);
    }
}
END_TEST

START_TEST(the_active_level_leaves_out_pauses)
{
    clip audio = through("noise:45", fives(8000, 20, _i ? 47 : 133, _i ? 61 : 2000), 1);
    ck_assert_double_eq_tol(clip_active_dbm0(&audio), -13, 0.15);
    clip_free(&audio);
}
END_TEST

static const char *const mistakes[][2] = {
    {"gsm,nois:3", "no channel model is named \"nois\""},
    {"noise:loud", "noise: the snr must be a number from -100 to 200 dB, not \"loud\""},
    {"noise:", "noise: the snr must be a number from -100 to 200 dB, not \"\""},
    {"room:size=3", "room has no value named \"size\""},
    {"echo:1:2:3", "echo takes at most 2 values"},
    {"gsm:13", "gsm takes no value"},
    {"speech:3", "no speech was given (--speech)"},
};

START_TEST(a_mistake_is_named)
{
    td_error error;
    ck_assert(!chain_is_ready(mistakes[_i][0], &(chain_inputs){0}, &error));
    ck_assert_str_eq(error.message, mistakes[_i][1]);
}
END_TEST

START_TEST(loud_samples_clip_and_do_not_wrap)
{
    float samples[] = {1.4f, -1.4f, 0.5f};
    int16_t *pcm = clip_pcm(&(clip){.samples = samples, .length = 3});
    ck_assert(pcm[0] == INT16_MAX && pcm[1] == INT16_MIN && pcm[2] == 16384);
    free(pcm);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, an_added_sound_has_its_level, 0, 3 * COUNT(additions));
    tcase_add_loop_test(tests, a_model_has_its_response, 0, 3 * COUNT(responses));
    tcase_add_loop_test(tests, links_and_codecs_add_no_delay, 0, 9);
    tcase_add_test(tests, a_radio_has_the_noise_of_theory);
    tcase_add_test(tests, a_squelch_leaves_the_whole_key_and_a_tail);
    tcase_add_test(tests, an_echo_and_a_room_answer_a_click);
    tcase_add_loop_test(tests, fast_convolution_is_convolution, 0, 10);
    tcase_add_loop_test(tests, packets_are_lost_by_their_share_and_in_their_bursts, 0, 2);
    tcase_add_test(tests, speed_moves_tones_and_places_alike);
    tcase_add_loop_test(tests, a_seed_gives_the_same_samples_of_any_length, 0, 3);
    tcase_add_loop_test(tests, the_active_level_leaves_out_pauses, 0, 2);
    tcase_add_loop_test(tests, a_mistake_is_named, 0, COUNT(mistakes));
    tcase_add_test(tests, loud_samples_clip_and_do_not_wrap);
}
