/* The collector's timers, squelch and adviser. */
#include "dial/dialling.h"

static td_plan *plan;
static caller call;

static void start(const char *source, const char *settings, td_adviser *adviser)
{
    plan = open_plan(source, "OE6", settings);
    pick_up(&call, plan, adviser);
}

static void finish(const char *log)
{
    hang_up(&call);
    td_plan_destroy(plan);
    ck_assert_str_eq(call.log, log);
}

static void send(td_event_type type, char key, uint64_t start_ms, uint64_t length_ms)
{
    const td_event event = {sizeof event, type, .key = key, .start = start_ms, .length = length_ms};
    td_collector_event(call.collector, &event);
}

START_TEST(a_timer_runs_from_the_end_of_the_last_key)
{
    start("hamnet-oe-2010", NULL, NULL);
    ck_assert_uint_eq(td_collector_deadline(call.collector), TD_NEVER);
    play(&call, "212");
    ck_assert_uint_eq(td_collector_deadline(call.collector), 500 + 10000);
    play(&call, "2");
    ck_assert_uint_eq(td_collector_deadline(call.collector), 700 + 3000);
    td_collector_advance(call.collector, 3699);
    ck_assert_int_eq(td_collector_phase(call.collector), TD_PHASE_DIALLING);
    ck_assert_str_eq(td_collector_keys(call.collector), "2122");
    td_collector_advance(call.collector, 9000);
    ck_assert_int_eq(td_collector_phase(call.collector), TD_PHASE_IDLE);
    ck_assert_uint_eq(call.last.time, 3700);
    finish("local OE6AB/timer");
}
END_TEST

START_TEST(a_key_decides_when_it_is_down_and_the_end_of_a_stream_keeps_the_timers_time)
{
    start("hamnet-oe-2010", NULL, NULL);
    play(&call, "#212223");
    ck_assert_uint_eq(call.last.start, 200);
    ck_assert_uint_eq(call.last.time, 1200 + SURE_MS);
    ck_assert_int_eq(td_collector_phase(call.collector), TD_PHASE_PASSING);
    play(&call, "*77");
    ck_assert_int_eq(td_collector_phase(call.collector), TD_PHASE_SWALLOWING);
    play(&call, "*2");
    finish("local OE6ABC/key; invalid/key; incomplete/timer");
    ck_assert_uint_eq(call.last.time, 2300 + 10000);
}
END_TEST

START_TEST(a_held_key_stops_the_timer)
{
    start("hamnet-oe-2010", NULL, NULL);
    play(&call, "212");
    send(TD_KEY_DOWN, '2', 600, 40);
    ck_assert_uint_eq(td_collector_deadline(call.collector), TD_NEVER);
    td_collector_advance(call.collector, 20000);
    send(TD_KEY_UP, '2', 600, 20000);
    ck_assert_uint_eq(td_collector_deadline(call.collector), 23600);
    finish("local OE6AB/timer");
}
END_TEST

START_TEST(an_end_alone_is_a_key_and_other_events_are_none)
{
    const uint64_t late = (uint64_t)1 << 40;
    start("(AAx)", NULL, NULL);
    send(TD_KEY_UP, 'a', late, 50);
    send(TD_NEAR_MISS, '1', late + 60, 20);
    send(TD_KEY_UP, 'E', late + 80, 20);
    send(TD_KEY_UP, 'A', late + 100, 50);
    ck_assert_uint_eq(td_collector_deadline(call.collector), late + 150 + 10000);
    send(TD_KEY_DOWN, '5', late + 200, 50);
    finish("number AA5/key");
}
END_TEST

START_TEST(the_start_timer_runs_once_from_a_reset_or_an_opening_squelch)
{
    start("hamnet-oe-2010", "start-timer=5s", NULL);
    td_collector_advance(call.collector, 60000);
    ck_assert_uint_eq(call.last.time, 5000);
    ck_assert_uint_eq(td_collector_deadline(call.collector), TD_NEVER);
    td_collector_squelch(call.collector, true, 61000);
    ck_assert_uint_eq(td_collector_deadline(call.collector), 66000);
    call.now = 65999;
    play(&call, "2122");
    td_collector_reset(call.collector, 70000);
    ck_assert_uint_eq(td_collector_deadline(call.collector), 75000);
    td_collector_squelch(call.collector, false, 71000);
    finish("incomplete/timer");
}
END_TEST

START_TEST(a_command_is_held_until_the_squelch_closes)
{
    start("svxlink", NULL, NULL);
    play(&call, "<2# 9999# (30000)");
    td_collector_advance(call.collector, call.now);
    ck_assert_str_eq(call.log, "");
    play(&call, ">");
    ck_assert_uint_eq(call.last.time, call.now);
    play(&call, "<#");
    finish("command open echolink/key; gateway 9999/key; command disconnect/key");
}
END_TEST

START_TEST(no_command_is_lost_in_a_long_transmission)
{
    char log[sizeof call.log] = "", *end = log;
    start("svxlink", NULL, NULL);
    play(&call, "<");
    for (int i = 10; i < 50; i++) {
        char script[16];
        snprintf(script, sizeof script, "D%d#", i);
        play(&call, script);
        end += sprintf(end, "%scommand macro %d/key", *log ? "; " : "", i);
    }
    play(&call, ">");
    finish(log);
}
END_TEST

#define SIXTY "123456789012345678901234567890123456789012345678901234567890"

static const struct {
    const char *plan, *settings, *script, *log;
} scripts[] = {
    {"hamnet-oe-2010", NULL, "<2122> <23>", "local OE6ABC/key"},
    {"hamnet-oe-2010", "squelch=enter", "<2122> <23> <>", "local OE6AB/key; invalid/key"},
    {"hamnet-oe-2010", "short-timer=500ms", "2122 (500) 23", "local OE6AB/timer; incomplete/timer"},
    {"hamnet-oe-2010", "Long_Timer = 1.5", "21 (1499) 2 (1500) 2#",
     "incomplete/timer; invalid/key"},
    {"hamnet-oe-2010", "enter-key=*, clear-key=#", "31#2122*", "local OE6AB/key"},
    {"hamnet-oe-2010", "clear-key=none", "21*", "invalid/key"},
    {"hamnet-oe-2010", "after-invalid=restart", "775232", "invalid/key; local OE6KE/timer"},
    {"hamnet-oe-2010", "after-routed=restart", "212223 00", "local OE6ABC/key; service 00/timer"},
    {"svxlink", "squelch=enter", "<1>", "command open parrot/key"},
    {"svxlink", NULL, "<1> <#>", "command open parrot/key"},
    {"(*70|1x.)", "clear-key=*", "12* *70", "number *70/key"},
    {"(0|00|[1-7]xxx|Ex.F)", NULL, "0 (3000) *12#", "number 0/timer; number *12#/key"},
    {"(0L|00)", NULL, "0 (9999) 0", "number 00/key"},
    {"(1S23)", NULL, "1 (3000) 2", "incomplete/timer; invalid/key"},
    {"T:1,S:2,L:4,(1|12x)", NULL, "1 (2000) 12 (3999) 3", "number 1/timer; number 123/key"},
    {"(x.)", NULL, SIXTY "123", "number " SIXTY "123/timer"},
    {"(x.)", NULL, SIXTY "12345", "invalid/key"},
    {"(x.)", "judge=at-pause", SIXTY "12345", "invalid/timer"},
};

START_TEST(settings_change_how_keys_are_collected)
{
    start(scripts[_i].plan, scripts[_i].settings, NULL);
    play(&call, scripts[_i].script);
    finish(scripts[_i].log);
}
END_TEST

/* Listed are OE6AB, OE6OE, OE6DE, OE6DEF, and OE6XFE with an exchange of its own. */
static void advise(void *context, const td_decision *number, td_advice *advice)
{
    (void)context;
    advice->unlisted = !strstr("OE6AB OE6OE OE6DEF OE6XFE", number->target) ||
                       strcmp(number->target, "OE6XF") == 0;
    advice->no_longer = !strstr("OE6DE OE6XF", number->target);
    advice->extension_digits = strcmp(number->target, "OE6XFE") == 0 ? 4 : 0;
}

static const struct {
    const char *script, *log;
} advised[] = {
    {"2122", "local OE6AB/key"},
    {"3132", "local OE6DE/timer"},
    {"313233", "local OE6DEF/key"},
    {"313231", "invalid/key"},
    {"4142 43", "invalid/key"},
    {"9233", "invalid/timer"},
    {"9233#", "invalid/key"},
    {"6332", "local OE6OE/timer"},
    {"923332", "local OE6XFE/timer"},
    {"923332#", "local OE6XFE/key"},
    {"923332 1 (2999) 2", "local OE6XFE+12/timer"},
    {"923332 12#", "local OE6XFE+12/key"},
    {"923332 12345", "local OE6XFE+1234/key"},
    {"923332 1A", "invalid/key"},
    {"923332 1* 2122", "local OE6AB/key"},
};

START_TEST(an_adviser_narrows_and_widens_the_plan)
{
    start("hamnet-oe-2010", NULL, advise);
    play(&call, advised[_i].script);
    finish(advised[_i].log);
}
END_TEST

START_TEST(a_collector_needs_a_plan_and_a_handler)
{
    td_collector *collector;
    td_collector_config config = {0};
    ck_assert_int_eq(td_collector_create(&collector, &config, NULL), TD_ERR_ARGUMENT);
    td_collector_config_init(&config, sizeof config);
    config.on_decision = write_down;
    ck_assert_int_eq(td_collector_create(&collector, &config, NULL), TD_ERR_ARGUMENT);
    ck_assert_ptr_null(collector);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_timer_runs_from_the_end_of_the_last_key);
    tcase_add_test(tests,
                   a_key_decides_when_it_is_down_and_the_end_of_a_stream_keeps_the_timers_time);
    tcase_add_test(tests, a_held_key_stops_the_timer);
    tcase_add_test(tests, an_end_alone_is_a_key_and_other_events_are_none);
    tcase_add_test(tests, the_start_timer_runs_once_from_a_reset_or_an_opening_squelch);
    tcase_add_test(tests, a_command_is_held_until_the_squelch_closes);
    tcase_add_test(tests, no_command_is_lost_in_a_long_transmission);
    tcase_add_loop_test(tests, settings_change_how_keys_are_collected, 0, COUNT(scripts));
    tcase_add_loop_test(tests, an_adviser_narrows_and_widens_the_plan, 0, COUNT(advised));
    tcase_add_test(tests, a_collector_needs_a_plan_and_a_handler);
}
