#include <sys/param.h>

#include "apps/lib/redact/runs.h"
#include "support/suite.h"

static trace remnant(double start_s, evidence kind, float dbm0, double voice_s)
{
    return (trace){start_s,
                   start_s + 0.02,
                   kind,
                   dbm0,
                   kind < DOUBTFUL ? INFINITY : 0.5f,
                   .voice_s = voice_s,
                   .is_near_wide_sound = voice_s < ALONE_S};
}

/* Whether `extra` counts beside four keys at -20 dBm0, from 10 s on. */
static bool counts_beside(evidence kind, double pace_s, trace extra)
{
    trace list[5] = {extra};
    for (int i = 0; i < 4; i++)
        list[i + 1] = remnant(10 + i * pace_s, kind, -20, ALONE_S);
    traces all = {list, COUNT(list)};
    runs_find(&all, false);
    bool counts = false;
    for (size_t i = 0; i < all.count; i++)
        if (list[i].start_s == extra.start_s)
            counts = list[i].counts;
        else
            ck_assert(list[i].counts);
    return counts;
}

START_TEST(a_run_grows_both_ways_by_blips_that_keep_its_pace)
{
    for (evidence kind = FAINT_BLIP; kind <= SURE; kind++)
        for (int start_s = 8; start_s <= 15; start_s += 7) {
            ck_assert(counts_beside(kind, 1, remnant(start_s, FAINT_BLIP, -23, ALONE_S)) ==
                      (kind < LIKELY));
            ck_assert(counts_beside(
                kind, 1, remnant(start_s, kind < LIKELY ? FAINT_BLIP : BLIP, -23, ALONE_S)));
        }
}
END_TEST

START_TEST(a_stray_trace_does_not_set_the_pace_by_which_it_is_judged)
{
    for (evidence kind = FAINT_BLIP; kind <= SURE; kind++) {
        ck_assert(!counts_beside(kind, 0.2, remnant(8.9, DOUBTFUL, -20, 0)));
        ck_assert(!counts_beside(kind, 0.2, remnant(11.7, MIN(kind, BLIP), -20, ALONE_S)));
    }
}
END_TEST

START_TEST(in_a_voice_a_trace_must_match_the_run_closely)
{
    trace like = remnant(14, DOUBTFUL, -21, 0);
    like.end_s += 0.002;
    ck_assert(counts_beside(SURE, 1, like));
    trace louder = like, longer = like, flat = like;
    louder.dbm0 = -14;
    longer.end_s += 0.017;
    flat.error_pct = 2;
    ck_assert(!counts_beside(SURE, 1, louder));
    ck_assert(!counts_beside(SURE, 1, longer));
    ck_assert(!counts_beside(SURE, 1, flat));
    ck_assert(!counts_beside(SURE, 1, remnant(14, BLIP, -20, 0.3)));
    trace ringing = remnant(14, BLIP, -20, 0.3);
    ck_assert(!counts_beside(BLIP, 1, ringing));
    ringing.is_near_wide_sound = false;
    ck_assert(counts_beside(BLIP, 1, ringing));
}
END_TEST

START_TEST(inside_a_run_any_trace_of_its_level_counts)
{
    trace piece = remnant(12.5, DOUBTFUL, -11, 0);
    piece.error_pct = 3;
    ck_assert(counts_beside(SURE, 1, piece));
}
END_TEST

/* Else they would be left in the output, and then be found there. */
START_TEST(a_run_counts_beside_another_that_it_does_not_match)
{
    trace list[] = {remnant(1, SURE, -20, ALONE_S), remnant(2, DOUBTFUL, -10, 0),
                    remnant(2.5, DOUBTFUL, -12, 0), remnant(3, DOUBTFUL, -11, 0)};
    runs_find(&(traces){list, COUNT(list)}, false);
    for (int i = 0; i < COUNT(list); i++)
        ck_assert(list[i].counts);
}
END_TEST

START_TEST(a_sure_echo_vouches_for_its_key)
{
    trace list[] = {remnant(1, BLIP, -20, ALONE_S), remnant(1.2, SURE, -35, ALONE_S)};
    runs_find(&(traces){list, COUNT(list)}, false);
    ck_assert(list[0].counts);
}
END_TEST

START_TEST(doubtful_traces_without_a_pace_are_no_run)
{
    trace list[] = {remnant(1, DOUBTFUL, -20, 0), remnant(1.2, DOUBTFUL, -20, 0),
                    remnant(3, DOUBTFUL, -20, 0)};
    runs_find(&(traces){list, COUNT(list)}, false);
    for (int i = 0; i < COUNT(list); i++)
        ck_assert(!list[i].counts);
}
END_TEST

START_TEST(remnants_that_ring_into_each_other_are_no_voice)
{
    for (int is_wide = 0; is_wide < 2; is_wide++) {
        trace list[] = {remnant(1, BLIP, -14, 0.15), remnant(1.2, BLIP, -9, 0.04),
                        remnant(1.32, BLIP, -13, 0.16)};
        for (int i = 0; i < COUNT(list); i++) {
            list[i].is_pure = true;
            list[i].is_near_wide_sound = is_wide;
        }
        traces all = {list, COUNT(list)};
        runs_find(&all, false);
        int counted = 0;
        for (size_t i = 0; i < all.count; i++)
            counted += list[i].counts;
        ck_assert_int_eq(counted, is_wide ? 0 : 3);
    }
}
END_TEST

START_TEST(one_beat_of_a_voice_is_not_sure)
{
    trace beat = remnant(14, SURE, -20, 0);
    beat.end_s = 14.006;
    ck_assert(!counts_beside(SURE, 0.2, beat));
    beat.voice_s = ALONE_S;
    ck_assert(counts_beside(SURE, 0.2, beat));
}
END_TEST

START_TEST(beside_whole_keys_a_blip_must_be_pure_or_of_their_level)
{
    for (int kind = 0; kind < 3; kind++) {
        trace list[4] = {remnant(9, BLIP, kind == 1 ? -23 : -29, ALONE_S)};
        list[0].is_pure = kind == 2;
        for (int i = 1; i < COUNT(list); i++) {
            list[i] = remnant(9 + i, SURE, -20, ALONE_S);
            list[i].end_s += 0.04;
        }
        runs_find(&(traces){list, COUNT(list)}, false);
        ck_assert(list[0].counts == (kind > 0));
    }
}
END_TEST

START_TEST(an_end_that_the_spectrum_does_not_confirm_may_drag)
{
    for (int is_late = 0; is_late < 2; is_late++) {
        trace list[] = {remnant(1, SURE, -45, ALONE_S), remnant(1.01, DOUBTFUL, -45, ALONE_S)};
        list[0].may_drag = true;
        list[0].end_s += is_late ? 1 : 0.03;
        runs_find(&(traces){list, COUNT(list)}, false);
        ck_assert(list[0].may_drag == is_late);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_run_grows_both_ways_by_blips_that_keep_its_pace);
    tcase_add_test(tests, a_stray_trace_does_not_set_the_pace_by_which_it_is_judged);
    tcase_add_test(tests, in_a_voice_a_trace_must_match_the_run_closely);
    tcase_add_test(tests, inside_a_run_any_trace_of_its_level_counts);
    tcase_add_test(tests, a_run_counts_beside_another_that_it_does_not_match);
    tcase_add_test(tests, a_sure_echo_vouches_for_its_key);
    tcase_add_test(tests, doubtful_traces_without_a_pace_are_no_run);
    tcase_add_test(tests, remnants_that_ring_into_each_other_are_no_voice);
    tcase_add_test(tests, one_beat_of_a_voice_is_not_sure);
    tcase_add_test(tests, beside_whole_keys_a_blip_must_be_pure_or_of_their_level);
    tcase_add_test(tests, an_end_that_the_spectrum_does_not_confirm_may_drag);
}
