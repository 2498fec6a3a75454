#include "guard/lock.h"
#include "support/suite.h"

/* The secret of RFC 6238's examples, "12345678901234567890". */
static lock_settings one_time_lock(void)
{
    lock_settings lock = {.keys = 8, .tries = 3, .first_seconds = 60};
    ck_assert(lock_read_seed(&lock, "gezd gnbv gy3t qojq GEZD-GNBV-GY3T-QOJQ==", NULL));
    return lock;
}

START_TEST(the_codes_of_rfc_6238_are_taken_once)
{
    static const struct {
        int64_t time;
        const char *code;
    } examples[] = {{59, "94287082"},         {1111111109, "07081804"}, {1111111111, "14050471"},
                    {1234567890, "89005924"}, {2000000000, "69279037"}, {20000000000, "65353130"}};
    const lock_settings lock = one_time_lock();
    lock_state state = {0};
    for (int i = 0; i < COUNT(examples); i++) {
        ck_assert_int_eq(lock_try(&lock, &state, examples[i].code, examples[i].time), LOCK_OPENED);
        ck_assert_int_eq(lock_try(&lock, &state, examples[i].code, examples[i].time), LOCK_WRONG);
    }
}
END_TEST

START_TEST(a_code_is_good_for_one_step_to_either_side)
{
    const lock_settings lock = one_time_lock();
    for (int steps = -2; steps <= 2; steps++)
        ck_assert_int_eq(lock_try(&lock, &(lock_state){0}, "89005924", 1234567890 + 30 * steps),
                         steps == -2 || steps == 2 ? LOCK_WRONG : LOCK_OPENED);
}
END_TEST

START_TEST(a_code_is_used_up_if_it_was_valid_before_the_boot)
{
    const lock_settings lock = one_time_lock();
    for (int steps = -2; steps <= 1; steps++) {
        lock_state state = {0};
        lock_use_up(&state, 1234567890 + 30 * steps);
        ck_assert_int_eq(lock_try(&lock, &state, "89005924", 1234567890 + 30),
                         steps == -2 ? LOCK_OPENED : LOCK_WRONG);
    }
}
END_TEST

START_TEST(a_code_that_was_overheard_during_a_lock_out_is_no_good_after_it)
{
    const lock_settings lock = one_time_lock();
    lock_state state = {.locked_until = 1234567891};
    ck_assert_int_eq(lock_try(&lock, &state, "89005924", 1234567890), LOCK_LOCKED);
    ck_assert_int_eq(lock_try(&lock, &state, "89005924", 1234567891), LOCK_WRONG);
}
END_TEST

START_TEST(a_lock_out_doubles_up_to_a_day_and_tries_do_not_prolong_it)
{
    lock_settings lock = {.tries = 2, .first_seconds = 60};
    lock_state state = {0};
    int64_t now = 1000;
    ck_assert(lock_read_pin(&lock, "12 3a", NULL));
    ck_assert_int_eq(lock_try(&lock, &state, "123", now), LOCK_WRONG);
    for (int64_t seconds = 60, round = 0; round < 100; round++) {
        ck_assert_int_eq(lock_try(&lock, &state, "123B", now), LOCK_WRONG_AND_LOCKED);
        ck_assert_int_eq(lock_try(&lock, &state, "123A", now + seconds - 1), LOCK_LOCKED);
        ck_assert(!lock_is_locked(&state, now += seconds));
        seconds = 2 * seconds < LOCK_LONGEST_SECONDS ? 2 * seconds : LOCK_LONGEST_SECONDS;
    }
    ck_assert_int_eq(lock_try(&lock, &state, "123A", now), LOCK_OPENED);
    ck_assert_int_eq(lock_try(&lock, &state, "123A5", now), LOCK_WRONG);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, the_codes_of_rfc_6238_are_taken_once);
    tcase_add_test(tests, a_code_is_good_for_one_step_to_either_side);
    tcase_add_test(tests, a_code_is_used_up_if_it_was_valid_before_the_boot);
    tcase_add_test(tests, a_code_that_was_overheard_during_a_lock_out_is_no_good_after_it);
    tcase_add_test(tests, a_lock_out_doubles_up_to_a_day_and_tries_do_not_prolong_it);
}
