#include <stdlib.h>

#include "sound/sound.h"
#include "support/suite.h"

static const sound_style style = {.level_db = 10, .morse_hz = 800, .morse_wpm = 20};

START_TEST(paris_is_fifty_dots_long_with_its_gap)
{
    sound one = {0}, two = {0};
    sound_of_morse(&one, " paris ", &style);
    sound_of_morse(&two, "PARIS  \xc3\xa4PARIS", &style);
    ck_assert_uint_eq(two.count - one.count, 60 * SOUND_RATE_HZ / style.morse_wpm);
    free(one.samples);
    free(two.samples);
}
END_TEST

START_TEST(beeps_have_their_length_and_level_and_no_click)
{
    sound made = {0};
    ck_assert(sound_of_beeps(&made, "1000/100, 0/50", &style, NULL));
    ck_assert_uint_eq(made.count, 1200);
    ck_assert_int_eq(made.samples[402], 7218); /* -10 dBm0 */
    ck_assert(abs(made.samples[2]) < 100 && abs(made.samples[798]) < 100 && !made.samples[1002]);
    free(made.samples);
}
END_TEST

START_TEST(beeps_that_make_no_sense_are_refused)
{
    static const char *const texts[] = {"",
                                        "800",
                                        "800/",
                                        "/100",
                                        "800/100x",
                                        "-5/100",
                                        "50/100",
                                        "800/-1",
                                        "800/60001",
                                        "800/40000 0/40000",
                                        "1/99999999999999999999"};
    sound made = {0};
    ck_assert(!sound_of_beeps(&made, texts[_i], &style, NULL));
    free(made.samples);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, paris_is_fifty_dots_long_with_its_gap);
    tcase_add_test(tests, beeps_have_their_length_and_level_and_no_click);
    tcase_add_loop_test(tests, beeps_that_make_no_sense_are_refused, 0, 11);
}
