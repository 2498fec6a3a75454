#include <stdlib.h>
#include <string.h>

#include "sound/mixer.h"
#include "support/random.h"
#include "support/suite.h"

enum { RATE = 8000, FRAME = 160 };

START_TEST(a_lead_comes_out_as_it_went_in_and_others_are_added)
{
    int16_t in[FRAME], loud[FRAME], out[FRAME];
    uint64_t seed = 1;
    mixer *mix = mixer_create(RATE);
    mixer_voice *lead = mixer_add(mix, RATE);
    for (int i = 0; i < FRAME; i++) {
        in[i] = (int16_t)random_next(&seed);
        loud[i] = 20000;
    }
    mixer_write(lead, in, FRAME);
    mixer_read(mix, out, FRAME, lead);
    ck_assert_mem_eq(out, in, sizeof in);
    ck_assert(!mixer_is_busy(mix, lead) && mixer_is_busy(mix, NULL));

    mixer_write(lead, in, FRAME);
    mixer_play(mix, loud, FRAME, RATE);
    mixer_read(mix, out, FRAME, lead);
    for (int i = 0; i < FRAME; i++)
        ck_assert_int_eq(out[i], in[i] + 20000 > INT16_MAX ? INT16_MAX : in[i] + 20000);
    mixer_remove(lead);
    ck_assert(!mixer_is_busy(mix, NULL));
    mixer_destroy(mix);
}
END_TEST

START_TEST(a_tone_keeps_its_pitch_level_and_length_from_any_rate_to_any)
{
    static const uint32_t rates[] = {4000, 8000, 11025, 44100, 48000, 192000};
    const uint32_t from = rates[_i / COUNT(rates)], to = rates[_i % COUNT(rates)];
    int16_t *in = malloc(from * sizeof *in), out[MIXER_MAX_FRAME];
    for (uint32_t i = 0; i < from; i++)
        in[i] = (int16_t)lrint(10000 * sin(2 * M_PI * 1000 * i / from));
    mixer *mix = mixer_create(to);
    mixer_play(mix, in, from, from);
    double re = 0, im = 0;
    size_t count = 0;
    for (const size_t frame = to / 50; mixer_is_busy(mix, NULL); count += frame) {
        mixer_read(mix, out, frame, NULL);
        for (size_t i = 0; i < frame; i++) {
            re += out[i] * cos(2 * M_PI * 1000 * (double)(count + i) / to);
            im += out[i] * sin(2 * M_PI * 1000 * (double)(count + i) / to);
        }
    }
    ck_assert_double_eq_tol(2 * hypot(re, im) / to, 10000, 50);
    ck_assert_double_eq_tol((double)count / to, 1.015, 0.016);
    mixer_destroy(mix);
    free(in);
}
END_TEST

/* Twenty minutes, in which 500 ppm would add or take 600 ms. */
START_TEST(a_voice_on_another_clock_has_no_gap_and_its_queue_stays_short)
{
    static const double errors_ppm[] = {-500, -100, 0, 100, 500};
    int16_t in[FRAME], out[FRAME];
    for (int i = 0; i < FRAME; i++)
        in[i] = 5000;
    uint64_t seed = (uint64_t)_i;
    mixer *mix = mixer_create(RATE);
    mixer_voice *voice = mixer_add(mix, RATE);
    size_t gaps = 0, longest = 0;
    double sent = 0.5, arrival = sent; /* in frames */
    for (int now = 0; now < 60000; now++) {
        while (arrival <= now) {
            mixer_write(voice, in, FRAME);
            sent += 1 + errors_ppm[_i] / 1e6;
            arrival = sent + random_between(&seed, 0, 0.5);
        }
        mixer_read(mix, out, FRAME, NULL);
        gaps += now > 5 && (out[0] != 5000 || out[FRAME - 1] != 5000);
        longest = mixer_waiting(voice) > longest ? mixer_waiting(voice) : longest;
    }
    ck_assert_uint_eq(gaps, 0);
    ck_assert_uint_le(longest, 3 * FRAME);
    mixer_destroy(mix);
}
END_TEST

/* One packet in 200 is up to 60 ms late, and holds up those behind it, as on TCP. */
START_TEST(a_voice_that_is_often_late_soon_has_few_gaps)
{
    int16_t in[FRAME], out[FRAME];
    for (int i = 0; i < FRAME; i++)
        in[i] = 5000;
    uint64_t seed = 1;
    mixer *mix = mixer_create(RATE);
    mixer_voice *voice = mixer_add(mix, RATE);
    size_t gaps = 0, late = 0;
    double sent = 0.25, arrival = sent; /* in frames */
    for (int half = 0; half < 60000; half++) {
        while (arrival <= half / 2.0) {
            mixer_write(voice, in, FRAME);
            arrival = ++sent + (random_below(&seed, 200) ? 0 : random_between(&seed, 1, 3));
            late += arrival > sent;
        }
        const bool sounded = half && out[0];
        mixer_read(mix, out, FRAME / 2, NULL);
        gaps += sounded && !out[0];
    }
    ck_assert_uint_gt(late, 100);
    ck_assert_uint_lt(gaps, late / 6);
    mixer_destroy(mix);
}
END_TEST

START_TEST(the_delay_of_a_stall_is_won_back_and_a_dead_voice_falls_silent)
{
    static const int16_t quiet[25 * FRAME];
    int16_t out[FRAME];
    mixer *mix = mixer_create(RATE);
    mixer_voice *voice = mixer_add(mix, RATE);
    mixer_write(voice, quiet, COUNT(quiet));
    for (int i = 0; i < 250; i++) {
        mixer_write(voice, quiet, FRAME);
        mixer_read(mix, out, FRAME, NULL);
    }
    ck_assert_uint_le(mixer_waiting(voice), 2 * FRAME);
    for (int i = 0; i < 60; i++)
        mixer_read(mix, out, FRAME, NULL);
    ck_assert(!mixer_is_busy(mix, NULL));
    for (int i = 0; i < 100; i++)
        mixer_write(voice, quiet, COUNT(quiet));
    ck_assert_uint_eq(mixer_waiting(voice), RATE * MIXER_MAX_QUEUE_MS / 1000);
    mixer_destroy(mix);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_lead_comes_out_as_it_went_in_and_others_are_added);
    tcase_add_loop_test(tests, a_tone_keeps_its_pitch_level_and_length_from_any_rate_to_any, 0, 36);
    tcase_add_loop_test(tests, a_voice_on_another_clock_has_no_gap_and_its_queue_stays_short, 0, 5);
    tcase_add_test(tests, a_voice_that_is_often_late_soon_has_few_gaps);
    tcase_add_test(tests, the_delay_of_a_stall_is_won_back_and_a_dead_voice_falls_silent);
}
