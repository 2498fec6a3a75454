#include "mumble/quota.h"

#include <uv.h>

#include "support/suite.h"

static const struct sockaddr *address(const char *host, int port)
{
    static struct sockaddr_in made;
    ck_assert_int_eq(uv_ip4_addr(host, port, &made), 0);
    return (const struct sockaddr *)&made;
}

START_TEST(ports_share_a_quota_and_hosts_do_not)
{
    ck_assert_uint_eq(quota_book(address("192.0.2.1", 1), 2, 100, 0), 100);
    ck_assert_uint_eq(quota_book(address("192.0.2.1", 2), 2, 200, 0), 200);
    ck_assert_uint_eq(quota_book(address("192.0.2.2", 1), 2, 300, 0), 300);
    ck_assert_uint_eq(quota_book(address("192.0.2.1", 3), 2, 400, 0), 100 + QUOTA_WINDOW_MS);
    ck_assert_uint_eq(quota_book(address("192.0.2.1", 3), 0, 500, 0), 500);
}
END_TEST

START_TEST(a_turn_that_is_given_back_costs_nothing)
{
    const struct sockaddr *server = address("192.0.2.3", 1);
    for (uint64_t now = 0; now < 100; now++) {
        ck_assert_uint_eq(quota_book(server, 1, now, 0), now);
        quota_cancel(server, now);
    }
}
END_TEST

/* Channels that connect again as soon as they may, some of them after a wait of their own. */
START_TEST(no_window_holds_more_than_the_limit)
{
    enum { CHANNELS = 5, TURNS = 300 };
    const struct sockaddr *server = address("192.0.2.4", 1);
    uint64_t due[CHANNELS] = {0}, taken[TURNS];
    size_t count = 0;
    for (uint64_t now = 0; count < TURNS; now += 1000) {
        for (uint64_t c = 0; c < CHANNELS && count < TURNS; c++) {
            if (now >= due[c])
                due[c] = taken[count++] = quota_book(server, QUOTA_DEFAULT, now, now + c * 9000);
        }
    }
    for (size_t i = 0; i < TURNS; i++) {
        unsigned within = 0;
        for (size_t j = 0; j < TURNS; j++)
            within += taken[j] >= taken[i] && taken[j] < taken[i] + QUOTA_WINDOW_MS;
        ck_assert_uint_le(within, QUOTA_DEFAULT);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, ports_share_a_quota_and_hosts_do_not);
    tcase_add_test(tests, a_turn_that_is_given_back_costs_nothing);
    tcase_add_test(tests, no_window_holds_more_than_the_limit);
}
