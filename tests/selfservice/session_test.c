#include "selfservice/limit.h"
#include "selfservice/session.h"
#include "support/random.h"
#include "support/suite.h"

static sessions all;
static rate_limit limit;

static void start(void)
{
    ck_assert_int_ge(sodium_init(), 0);
    sessions_init(&all);
    limit_init(&limit, 5, 60);
}

static bool try_at(int64_t now_s)
{
    const bool allowed = limit_wait(&limit, "name", now_s) == 0;
    if (allowed)
        limit_count(&limit, "name", now_s);
    return allowed;
}

START_TEST(a_limit_gives_its_burst_and_then_one_try_an_interval)
{
    for (int i = 0; i < 5; i++)
        ck_assert(try_at(1000));
    ck_assert_int_eq(limit_wait(&limit, "name", 1000), 60);
    ck_assert(!try_at(1059) && try_at(1060) && !try_at(1060));
    limit_refund(&limit, "name");
    ck_assert(try_at(1060));
}
END_TEST

START_TEST(no_timing_of_tries_gets_more_than_the_limit)
{
    uint64_t seed = 3;
    int64_t allowed_at[2000], now_s = 0;
    int allowed = 0;
    for (int i = 0; i < COUNT(allowed_at); i++) {
        now_s += random_below(&seed, random_below(&seed, 20) ? 10 : 1000);
        if (try_at(now_s))
            allowed_at[allowed++] = now_s;
    }
    ck_assert_int_gt(allowed, 100);
    for (int first = 0; first < allowed; first++)
        for (int last = first; last < allowed && last < first + 20; last++)
            ck_assert_int_le(last - first + 1, 5 + (allowed_at[last] - allowed_at[first]) / 60);
}
END_TEST

START_TEST(a_session_lives_an_hour_from_its_last_use)
{
    const session made = *session_start(&all, "OE1KBC", "hash", 100);
    ck_assert_ptr_nonnull(session_find(&all, made.ticket, 99 + SESSION_LIFE_S));
    ck_assert_ptr_nonnull(session_find(&all, made.ticket, 98 + 2 * SESSION_LIFE_S));
    ck_assert_ptr_null(session_find(&all, made.ticket, 98 + 3 * SESSION_LIFE_S));
    ck_assert_ptr_null(session_find(&all, "", 0));
}
END_TEST

START_TEST(a_station_that_signs_in_again_ends_only_its_own_session)
{
    const session other = *session_start(&all, "OE8KBC", "hash", 1);
    const session first = *session_start(&all, "OE1KBC", "hash", 2);
    for (int i = 0; i < 2 * MAX_SESSIONS; i++)
        session_start(&all, "OE1KBC", "hash", 3);
    ck_assert_ptr_null(session_find(&all, first.ticket, 4));
    ck_assert_str_eq(session_find(&all, other.ticket, 4)->call, "OE8KBC");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, start, NULL);
    tcase_add_test(tests, a_limit_gives_its_burst_and_then_one_try_an_interval);
    tcase_add_test(tests, no_timing_of_tries_gets_more_than_the_limit);
    tcase_add_test(tests, a_session_lives_an_hour_from_its_last_use);
    tcase_add_test(tests, a_station_that_signs_in_again_ends_only_its_own_session);
}
