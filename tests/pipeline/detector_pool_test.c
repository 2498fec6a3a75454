#include "pipeline/line.h"

enum { STREAMS = 24 }; /* in detectors of 1, 1, 2, 4, 8 and 16 channels */

static void join(listener *ear, detector_pool *pool, const td_profile *profile)
{
    *ear = (listener){0};
    ear->line =
        pipeline_create(&(pipeline_config){8000, .profile = profile, .pool = pool,
                                           .plan = shared_plan(), .on_event = note, .context = ear},
                        NULL);
}

/* Each stream starts again now and then, in whatever channel is free, while the others dial on.
 * Prefetching changes nothing. */
START_TEST(streams_that_come_and_go_hear_as_with_a_detector_each)
{
    static listener ears[STREAMS], alone;
    caller who = {.length = FRAME};
    dial(&who, "522223", 60, 60);
    int16_t *audio = render(&who, 1);
    hear_file(&alone, audio, who.length);
    ck_assert_str_eq(alone.calls, "OE6KBC ");

    detector_pool pool = {0};
    uint64_t seed = 1;
    for (int whole_calls = 0; whole_calls < 40;) {
        listener *ear = &ears[random_below(&seed, STREAMS)];
        if (!ear->line)
            join(ear, &pool, NULL);
        for (int step = 0; _i && step < PIPELINE_PREFETCH_STEPS; step++)
            pipeline_prefetch(ear->line, step);
        pipeline_feed(ear->line, audio + pipeline_time(ear->line), FRAME, TD_S16);
        const bool whole = pipeline_time(ear->line) == who.length;
        if (whole) {
            pipeline_finish(ear->line);
            ck_assert_str_eq(ear->transcript, alone.transcript);
            whole_calls++;
        }
        if (whole || !random_below(&seed, 60)) {
            pipeline_destroy(ear->line);
            ear->line = NULL;
        }
    }
    for (int i = 0; i < STREAMS; i++)
        pipeline_destroy(ears[i].line);
    ck_assert_ptr_null(pool.first);
    free(audio);
    free(who.presses.item);
}
END_TEST

START_TEST(a_stream_keeps_its_own_profile)
{
    static listener ears[STREAMS];
    caller who = {.length = FRAME};
    dial(&who, "5", 50, 200);
    int16_t *audio = render(&who, 1);
    td_profile profiles[2];
    for (int i = 0; i < 2; i++)
        td_profile_init(&profiles[i], sizeof profiles[i]);
    profiles[1].min_tone_ms = 80;
    detector_pool pool = {0};
    for (int i = 0; i < STREAMS; i++)
        join(&ears[i], &pool, &profiles[i % 3 == 2]);
    for (int i = 0; i < STREAMS; i++) {
        pipeline_feed(ears[i].line, audio, who.length, TD_S16);
        ck_assert_str_eq(ears[i].keys, i % 3 == 2 ? "" : "5");
        pipeline_destroy(ears[i].line);
    }
    free(audio);
    free(who.presses.item);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, streams_that_come_and_go_hear_as_with_a_detector_each, 0, 2);
    tcase_add_test(tests, a_stream_keeps_its_own_profile);
}
