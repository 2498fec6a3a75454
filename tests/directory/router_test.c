#include <sys/stat.h>

#include "apps/lib/directory/router.h"
#include "directory/scratch.h"
#include "support/random.h"

static const char austria[] = "type,address,name,forward,pbx,trunk,strip\n"
                              ",OE6RKE\n,OE6KB\n,OE6KE\n,OE6KEA\n,OE6OE\n,OE6XFE,,,yes\n"
                              ",OE1KBC,,OE8KBC\n,OE8KBC\n,OE8KB\n,OE1XKD\n,OE2XKD\n"
                              ",OE5AOC\n,OE5AOC/10\n,OE5AOC/20,,OE6RKE\n,OE4XAA\n,OE4XAA/40\n"
                              ",OE6AAA,,S51L\n,OE6AAB,,805000@OE9\n,OE6AAC,,OE6ZZZ\n"
                              ",OE6AAD,,OE6XFE\n,OE6AAE,,OE1KBC\n,OE6AAF,,OE5AOC/10\n"
                              ",805000@OE9\n,901234\n,805001@OE6,,901234\n"
                              "route,OE1,,,,oe1\nroute,OE1X,,,,clubs\nroute,S5,,,,s5,yes\n"
                              "route,HB,,,,hb\nroute,HB0,,,,hb0\n";

static td_plan *plan;
static router exchange;
static routed_call call;
static int decisions;

static void open_exchange(const char *name, const char *home)
{
    td_plan_config config;
    td_plan_config_init(&config, sizeof config);
    config.home = home;
    ck_assert_int_eq(td_plan_builtin(&plan, name, &config, NULL), TD_OK);
    exchange = (router){.dir = dir, .plan = plan};
}

static void close_exchange(void)
{
    td_plan_destroy(plan);
    scratch_close();
}

static void on_decision(void *unused, const td_decision *decision)
{
    (void)unused;
    if (!decisions++)
        router_route(&exchange, decision, &call);
}

/* Dials briskly, then waits. */
static void dial(const char *keys)
{
    td_collector_config config;
    td_collector *collector;
    td_collector_config_init(&config, sizeof config);
    config.plan = plan;
    config.on_decision = on_decision;
    config.adviser = router_advise;
    config.adviser_context = &exchange;
    ck_assert_int_eq(td_collector_create(&collector, &config, NULL), TD_OK);
    decisions = 0;
    for (uint64_t start = 0; *keys; start += 1600)
        td_collector_event(collector, &(td_event){.size = sizeof(td_event),
                                                  .type = TD_KEY_UP,
                                                  .key = *keys++,
                                                  .start = start,
                                                  .length = 800,
                                                  .time = start + 800});
    td_collector_flush(collector);
    td_collector_destroy(collector);
    ck_assert_int_eq(decisions, 1);
}

/* When it was decided, then each step. */
static void assert_way(const char *expected)
{
    char text[1024];
    FILE *out = fmemopen(text, sizeof text, "w");
    fprintf(out, "%s\n", td_when_name(call.decision.when));
    call_write_trace(&call, out);
    fclose(out);
    for (char *c = text; (c = strstr(c, "\n  "));)
        memmove(c, c + 1, strlen(c)), *c = ';';
    text[strlen(text) - 1] = '\0';
    ck_assert_str_eq(text, expected);
}

static const char *const from_oe6[][2] = {
    {"725232", "key; OE6 rings OE6RKE"},
    {"725233", "key; OE6 refuses: OE6RKF is not in the directory"},
    /* No wait, unless a listed number is longer or a prefix goes on from there. */
    {"5222", "key; OE6 rings OE6KB"},
    {"5232", "timer; OE6 rings OE6KE"},
    {"523221", "key; OE6 rings OE6KEA"},
    {"5223", "timer; OE6 refuses: OE6KC is not in the directory"},
    {"6332", "timer; OE6 rings OE6OE"},
    {"6332805222", "timer; OE6 sends 5222 to OE8; OE8 rings OE8KB"},
    /* A PBX. */
    {"923332", "timer; OE6 rings OE6XFE, extension 0"},
    {"923332#", "key; OE6 rings OE6XFE, extension 0"},
    {"92333212", "timer; OE6 rings OE6XFE, extension 12"},
    {"9233321234", "key; OE6 rings OE6XFE, extension 1234"},
    {"212131", "key; OE6 forwards to OE6XFE; OE6 rings OE6XFE, extension 0"},
    /* Regions: one whose list we lack judges its own numbers. */
    {"633270212121", "key; OE6 sends 212121 to OE7; OE7 rings OE7AAA"},
    {"633280212121", "key; OE6 sends 212121 to OE8; OE8 refuses: OE8AAA is not in the directory"},
    {"633210925231", "key; OE6 sends 925231 to OE1 at sip:clubs; OE1 rings OE1XKD"},
    /* Services. */
    {"633290805000", "key; OE6 sends 805000 to OE9; OE9 rings 805000@OE9"},
    {"805000", "key; OE6 refuses: 805000 is not in the directory"},
    {"901234", "key; OE6 rings 901234"},
    {"00", "timer; OE6 rings 00"},
    /* Forwarding. */
    {"212132", "key; OE6 forwards to OE1KBC; OE6 sends 522223 to OE1 at sip:oe1; OE1 forwards to "
               "OE8KBC; OE1 sends 522223 to OE8; OE8 rings OE8KBC"},
    {"212121", "key; OE6 forwards to S51L; OE6 sends 1053 to S5 at sip:s5; S5 rings S51L"},
    {"212122", "key; OE6 forwards to 805000@OE9; OE6 sends 805000 to OE9; OE9 rings 805000@OE9"},
    {"805001", "key; OE6 forwards to 901234@OE6; OE6 rings 901234"},
    {"212123", "key; OE6 forwards to OE6ZZZ; OE6 refuses: OE6AAC is forwarded to OE6ZZZ, which is "
               "not in the directory"},
    /* Abroad, by the longest prefix. */
    {"0042229021", "timer; OE6 sends 42229021 to HB at sip:hb; HB rings HB9A"},
    {"0042220021", "timer; OE6 sends 42220021 to HB0 at sip:hb0; HB0 rings HB0A"},
    {"0031531021", "timer; OE6 refuses: no route to DL1A is listed"},
};

START_TEST(a_call_takes_its_way_in_the_2010_plan)
{
    import(austria);
    open_exchange("hamnet-oe-2010", "OE6");
    dial(from_oe6[_i][0]);
    assert_way(from_oe6[_i][1]);
}
END_TEST

#define HERE "; this exchange "

static const char *const by_suffix[][2] = {
    {"735232", "key" HERE "rings OE6RKE"},
    {"216323", "timer" HERE "rings OE5AOC + OE5AOC/10 + OE5AOC/20"},
    {"21632310", "key" HERE "rings OE5AOC/10"},
    {"21632320", "key" HERE "forwards to OE6RKE" HERE "rings OE6RKE"},
    {"21632330", "key" HERE "refuses: AOC/30 is not in the directory"},
    {"212133", "key" HERE "forwards to OE5AOC/10" HERE "rings OE5AOC/10"},
    {"925231", "timer" HERE "rings OE1XKD + OE2XKD"},
    {"92523120", "key" HERE "rings OE2XKD"},
    {"92523130", "key" HERE "refuses: XKD/30 is not in the directory"},
    {"92212140", "key" HERE "rings OE4XAA/40"},
    {"522223", "timer" HERE "refuses: KBC could be OE1KBC or OE8KBC"},
    {"5003", "key" HERE "rings 5003"},
    {"212121", "key" HERE "forwards to S51L" HERE
               "refuses: OE6AAA is forwarded to S51L, which has no number in this plan"},
};

START_TEST(a_call_takes_its_way_in_the_2021_plan)
{
    import(austria);
    open_exchange("hamnet-oe-2021", NULL);
    dial(by_suffix[_i][0]);
    assert_way(by_suffix[_i][1]);
}
END_TEST

START_TEST(a_shared_suffix_never_rings_the_station_whose_number_starts_it)
{
    import("call\nOE6KB\nOE1KBC\nOE8KBC\n");
    open_exchange("hamnet-oe-2021", NULL);
    dial("522223");
    assert_way("timer" HERE "refuses: KBC could be OE1KBC or OE8KBC");
}
END_TEST

START_TEST(the_decision_names_the_end_and_what_this_exchange_does_next)
{
    import(austria);
    open_exchange("hamnet-oe-2010", "OE1");
    dial("522223");
    ck_assert_str_eq(call.forwarded_from, "OE1KBC");
    ck_assert_str_eq(call.decision.target, "OE8KBC");
    ck_assert_str_eq(call.decision.kind, "regional");
    ck_assert_str_eq(call.decision.via, "OE8");
    ck_assert_str_eq(call.decision.send, "522223");

    dial("63326092333212");
    ck_assert_str_eq(call.decision.send, "92333212");

    dial("0031531021");
    ck_assert_int_eq(call.decision.outcome, TD_ROUTED); /* finding a country never changes that */

    import("type,address,trunk\nroute,international,gateway\n");
    dial("0073501053");
    assert_way("timer; OE1 sends 73501053 to international at sip:gateway; international sends "
               "1053 to S5 at sip:s5; S5 rings S51L");
    ck_assert_str_eq(call.decision.via, "international");
    ck_assert_str_eq(call.decision.send, "73501053");
}
END_TEST

START_TEST(a_change_counts_from_its_commit_and_delays_no_call)
{
    import(austria);
    open_exchange("hamnet-oe-2010", "OE6");
    directory *writer = directory_open(scratch_path, DIRECTORY_CREATE, NULL);
    ck_assert(directory_begin(writer, NULL) && directory_remove(writer, "OE6RKE", NULL));
    dial("725232");
    ck_assert_int_eq(call.decision.outcome, TD_ROUTED);
    ck_assert(directory_commit(writer, NULL));
    dial("725232");
    ck_assert_int_eq(call.decision.outcome, TD_INVALID);
    directory_close(writer);
}
END_TEST

/* Root may write anywhere, so it becomes nobody for the while. */
static void allow_writing(bool allowed)
{
    enum { NOBODY = 65534 };
    ck_assert_int_eq(chmod(scratch_folder, allowed ? 0755 : 0555), 0);
    if (geteuid() == 0)
        ck_assert_int_eq(setresuid(allowed ? 0 : NOBODY, 0, 0), 0);
}

START_TEST(a_change_counts_for_one_who_opened_a_bare_copy_in_a_folder_not_theirs)
{
    char log[sizeof scratch_path + sizeof "-wal"];
    snprintf(log, sizeof log, "%s-wal", scratch_path);
    import(austria);
    directory_close(dir);
    ck_assert_int_eq(unlink(log), 0);
    allow_writing(false);
    dir = directory_open(scratch_path, DIRECTORY_READ, NULL);
    open_exchange("hamnet-oe-2010", "OE6");
    dial("725232");
    allow_writing(true);
    ck_assert_int_eq(call.decision.outcome, TD_ROUTED);

    directory *writer = directory_open(scratch_path, DIRECTORY_CREATE, NULL);
    ck_assert(directory_begin(writer, NULL) && directory_remove(writer, "OE6RKE", NULL) &&
              directory_commit(writer, NULL));
    directory_close(writer);
    dial("725232");
    assert_holds(call.decision.reason, "OE6RKE is not in the directory");
}
END_TEST

START_TEST(a_loop_that_escaped_the_check_ends_in_a_refusal)
{
    open_exchange("hamnet-oe-2010", "OE6");
    import("type,address,trunk\nroute,international,gateway\nroute,S5,s5\n");
    ck_assert(directory_begin(dir, NULL));
    ck_assert(directory_update(dir, (const char *[ENTRY_FIELDS]){"", "S51L", "", "S52L"}, NULL));
    ck_assert(directory_update(dir, (const char *[ENTRY_FIELDS]){"", "S52L", "", "S51L"}, NULL));
    dial("0073501053");
    ck_assert_int_eq(call.decision.outcome, TD_INVALID);
    assert_holds(call.decision.reason, "loop");
}
END_TEST

static bool dial_own_number(const directory_entry *entry, void *count)
{
    td_decision number;
    if (router_number(&exchange, entry->address, &number, NULL)) {
        dial(number.keys);
        ck_assert_msg(call.called.phones, "%s: %s", entry->address, call.decision.reason);
        ck_assert_str_eq(call.decision.keys, number.keys);
        bool rings = false;
        for (size_t i = 0; i < call.called.phones; i++)
            rings |= strcmp(call.called.phone[i], entry->address) == 0;
        ck_assert_msg(rings, "%s rings %s", entry->address, call.called.entry.address);
        ++*(int *)count;
    }
    return true;
}

/* Few letters, so that suffixes start one another and are shared. */
START_TEST(every_number_rings_its_own_entry_and_is_never_cut_short)
{
    uint64_t seed = (uint64_t)_i;
    char csv[4096] = "call\n";
    for (int i = 0; i < 40; i++) {
        char station[8] = {'O', 'E', "156"[random_below(&seed, 3)]};
        for (uint32_t at = 3, end = 5 + random_below(&seed, 2); at < end; at++)
            station[at] = "XOEQ"[random_below(&seed, 4)];
        sprintf(csv + strlen(csv), "%s\n", station);
        if (!random_below(&seed, 3))
            sprintf(csv + strlen(csv), "%s/%c0\n", station, "156"[random_below(&seed, 3)]);
    }
    import(csv);
    open_exchange(_i % 2 ? "hamnet-oe-2021" : "hamnet-oe-2010", _i % 2 ? NULL : "OE6");
    int dialled = 0;
    directory_each(dir, dial_own_number, &dialled);
    ck_assert_int_gt(dialled, 10);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, scratch_open, close_exchange);
    tcase_add_loop_test(tests, a_call_takes_its_way_in_the_2010_plan, 0, COUNT(from_oe6));
    tcase_add_loop_test(tests, a_call_takes_its_way_in_the_2021_plan, 0, COUNT(by_suffix));
    tcase_add_test(tests, a_shared_suffix_never_rings_the_station_whose_number_starts_it);
    tcase_add_test(tests, the_decision_names_the_end_and_what_this_exchange_does_next);
    tcase_add_test(tests, a_change_counts_from_its_commit_and_delays_no_call);
    tcase_add_test(tests, a_change_counts_for_one_who_opened_a_bare_copy_in_a_folder_not_theirs);
    tcase_add_test(tests, a_loop_that_escaped_the_check_ends_in_a_refusal);
    tcase_add_loop_test(tests, every_number_rings_its_own_entry_and_is_never_cut_short, 0, 20);
}
