#include "mumble/speaker.h"
#include "support/suite.h"

/* Each follows a packet of 20 ms with the number 100. */
static const struct {
    bool talking;
    uint64_t sequence, after_ms;
    int64_t gap;
} packets[] = {
    {true, 102, 20, 0},
    {true, 101, 20, 0}, /* a client that counts packets */
    {true, 106, 20, 4},
    {true, UINT64_MAX, 20, 50},
    {true, 100, 20, VOICE_LATE},
    {false, 98, 20, VOICE_LATE}, /* overtaken by the last of its over */
    {false, 300, 20, 0},         /* silence between overs is no loss */
    {false, 0, 20, 0},           /* a client that counts each over from 0 */
    {true, 2, 20, 0},            /* the same, with the packets between lost */
    {true, 98, 5000, 0},
};

START_TEST(loss_and_reordering_are_told_from_a_new_count)
{
    const voice_order order = {packets[_i].talking, .last = 100, .next = 102, .heard_ms = 1000};
    ck_assert_int_eq(voice_gap(&order, packets[_i].sequence, 1000 + packets[_i].after_ms),
                     packets[_i].gap);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, loss_and_reordering_are_told_from_a_new_count, 0, COUNT(packets));
}
