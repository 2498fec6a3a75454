/* The built-in plans, ruling by ruling. */
#include "dial/dialling.h"

typedef struct row {
    const char *script, *log;
} row;

/* The two HAMNET plans and x121-na collect alike. */
static const row hamnet_2010[] = {
    {"212223", "local OE6ABC/key"},
    {"2122", "local OE6AB/timer"},
    {"21", "incomplete/timer"},
    {"21222", "incomplete/timer"},
    {"2", "incomplete/timer"},
    {"24", "invalid/key"},
    {"13", "invalid/key"},
    {"2174", "invalid/key"},
    {"212294", "invalid/key"},
    {"121172", "local OE6ZQR/key"},
    /* The enter and clear keys. */
    {"2122#", "local OE6AB/key"},
    {"21222#", "invalid/key"},
    {"#", ""},
    {"##212223#", "local OE6ABC/key"},
    {"2122*", ""},
    {"*21*3132 33", "local OE6DEF/key"},
    {"21A", "invalid/key"},
    {"D", "invalid/key"},
    /* The rest of a bad number is swallowed, up to *, #, a gap or the squelch. */
    {"775232", "invalid/key"},
    {"77 (2999) 5 (2999) 232", "invalid/key"},
    {"77 (3000) 5232", "invalid/key; local OE6KE/timer"},
    {"775 * 5232", "invalid/key; local OE6KE/timer"},
    {"775 # 5232", "invalid/key; local OE6KE/timer"},
    {"775 > 5232", "invalid/key; local OE6KE/timer"},
    {"2 # 5232", "invalid/key; local OE6KE/timer"},
    /* Keys after a number are for the called side. */
    {"212223 10", "local OE6ABC/key"},
    {"212223 313233", "local OE6ABC/key"},
    {"212223 # 313233", "local OE6ABC/key; local OE6DEF/key"},
    {"212223 (3000) 313233", "local OE6ABC/key; local OE6DEF/key"},
    {"212220", "invalid/key"},
    /* 00 and 6332 are numbers too, and wait for the long timer. */
    {"00 #", "service 00/key"},
    {"00 (9999) 7350 10 53 #", "international S51L/key"},
    {"00 (10000)", "service 00/timer"},
    {"6332 #", "local OE6OE/key"},
    {"6332 (9999) 30 212223", "regional OE3ABC/key"},
    {"6332 12", "local OE6OEZ/key"},
    {"6332 20 00", "regional 00/key"},
    {"6332 60 00", "service 00/key"},
    {"6332 20 00 7350", "regional 00/key"},
    {"6332 20 6332 (3000) 10", "regional OE2OE/timer; invalid/key"},
    {"6332 60 6332 (3000) 10", "local OE6OE/timer; invalid/key"},
    {"6332 20 6332 10", "invalid/key"},
    {"6332 60 6332 10", "invalid/key"},
    {"6332 20 6332 21", "regional OE2OEA/key"},
    {"6332 90 2122", "regional OE9AB/timer"},
    {"6332 90 21", "incomplete/timer"},
    {"6332 0", "invalid/key"},
    {"6332 1", "incomplete/timer"},
    {"6332 11", "local OE6OEQ/key"},
    {"6332 13", "invalid/key"},
    {"6332 10 01", "invalid/key"},
    /* 00 before an Austrian call changes nothing. */
    {"00 6332", "incomplete/timer"},
    {"00 6332 #", "invalid/key"},
    {"00 6332 0", "invalid/key"},
    {"00 6332 21", "invalid/key"},
    {"00 6332 60 212223", "local OE6ABC/key"},
    {"00 6332 60 00", "service 00/key"},
    {"00 6332 40 2122", "regional OE4AB/timer"},
    {"00 6332 40 21", "incomplete/timer"},
    {"00 6332 40 800001", "regional 800001/key"},
    /* Each shape of a prefix. */
    {"00 52 10 21", "international K1A/timer"},
    {"00 6333 10 2122", "international OF1AB/timer"},
    {"00 2160 10 212223", "international A61ABC/timer"},
    {"00 9021 00 21222331", "international 9A0ABCD/key"},
    {"00 303121 00 21222331", "international 3DA0ABCD/key"},
    {"00 12 10 11", "international Z1Q/timer"},
    {"00 11", "invalid/key"},
    {"00 0", "invalid/key"},
    {"00 63 10 21", "international O1A/timer"},
    {"00 306332 10 21", "international 3OE1A/timer"},
    {"00 2032 00 212223", "international 2E0ABC/timer"},
    {"00 52 10 21222331", "international K1ABCD/key"},
    {"00 7350 53", "international S5L/timer"},
    {"00 7350 10", "incomplete/timer"},
    {"00 30312121", "invalid/key"},
    {"00 1", "incomplete/timer"},
    {"00 1020", "invalid/key"},
    {"00 212223", "invalid/key"},
    {"00 3153 1010", "invalid/key"},
    {"00 3153 10 21 10", "invalid/key"},
    {"00 3153 10 21 2", "incomplete/timer"},
    /* The blocks. */
    {"800000", "service 800000/key"},
    {"909999", "gateway 909999/key"},
    {"80123", "incomplete/timer"},
    {"8012 #", "invalid/key"},
    {"6332 60 901234", "gateway 901234/key"},
    {"6332 50 901234", "regional 901234/key"},
    {"10", "invalid/key"},
    {"70", "invalid/key"},
    {"6332 50 40", "invalid/key"},
    {"01", "invalid/key"},
};

static const row hamnet_2021[] = {
    {"313233", "local DEF/timer"},
    {"313233 #", "local DEF/key"},
    {"313233 90", "local DEF/90/key"},
    {"3132 20", "local DE/20/key"},
    {"3132", "local DE/timer"},
    {"31", "incomplete/timer"},
    {"31 10", "invalid/key"},
    {"313233 41", "invalid/key"},
    {"313233 4", "incomplete/timer"},
    {"3132 0", "invalid/key"},
    {"747372", "local SRQ/timer"},
    {"9494", "local ZZ/timer"},
    {"34", "invalid/key"},
    {"3111", "invalid/key"},
    {"1", "invalid/key"},
    {"00", "invalid/key"},
    {"922122 30", "local XAB/30/key"},
    {"922122", "local XAB/timer"},
    {"3153 10 212223", "local DL/10/key"},
    {"5004", "service 5004/key"},
    {"5000", "invalid/key"},
    {"501", "invalid/key"},
    {"500", "incomplete/timer"},
    {"31*5002", "service 5002/key"},
    {"75 3132", "invalid/key"},
    {"31B", "invalid/key"},
    {"725232", "local QKE/timer"},
    {"313233 11", "invalid/key"},
    {"313233 1 #", "invalid/key"},
    {"80", "invalid/key"},
};

static const row x121[] = {
    {"3300 787 234 5678", "international 33007872345678/key"},
    {"0 3340 229 199 0000", "international 33402291990000/key"},
    {"3320 340 000 0001", "international 33203400000001/key"},
    {"3320 340", "international 3320340/timer"},
    {"3320 340 #", "international 3320340/key"},
    {"3020 911", "international 3020911/timer"},
    {"0 3020 604 555 1212", "service 30206045551212/key"},
    {"3020 604 555 1213", "international 30206045551213/key"},
    {"3020 604 5", "incomplete/timer"},
    {"3020 60", "incomplete/timer"},
    {"3020 1", "invalid/key"},
    {"3020 0", "invalid/key"},
    {"3020 604 011", "invalid/key"},
    {"3020 604 911 1234", "invalid/key"},
    {"3020 604 91", "incomplete/timer"},
    {"3020 604 912 1111", "international 30206049121111/key"},
    {"3020 604 555 #", "invalid/key"},
    {"3101", "invalid/key"},
    {"00", "invalid/key"},
    {"1", "invalid/key"},
    {"2", "invalid/key"},
    {"9 3100 201", "invalid/key"},
    {"31*3100 212 #", "international 3100212/key"},
};

static const row dstar[] = {
    {"*1A", "command REF001AL/timer"},
    {"B12D", "command XRF012DL/timer"},
    {"A12326", "command XLX123ZL/timer"},
    {"D0705", "command DCS007EL/timer"},
    {"*1001", "command REF010AL/timer"},
    {"*10010", "command REF100JL/timer"},
    {"*30C#", "invalid/timer"},
    {"*127", "invalid/timer"},
    {"*100", "invalid/timer"},
    {"*000A", "invalid/timer"},
    {"*001", "invalid/timer"},
    {"*1234A", "invalid/timer"},
    {"*1", "invalid/timer"},
    {"C1A", "invalid/timer"},
    {"**", "command        L/timer"},
    {"0", "command        I/timer"},
    {"##", "invalid/timer"},
    {"A", "command CA      /timer"},
    {"007", "command C007    /timer"},
    {"1234B", "command C1234B  /timer"},
    {"232001C", "command C232001C/timer"},
    {"2321001", "command C2321001/timer"},
    {"2321001D", "command C2321001D/timer"},
    {"12345", "invalid/timer"},
    {"0000", "invalid/timer"},
    {"000A", "invalid/timer"},
    {"*1 (1999) A", "command REF001AL/timer"},
    {"*1 (2000) A", "invalid/timer; command CA      /timer"},
    {"<*1A> <#>", "command REF001AL/timer; command        U/timer"},
};

static const row echolink[] = {
    {"123456", "gateway 123456/key"},
    {"12345", "gateway 12345/timer"},
    {"123", "incomplete/timer"},
    {"1234#", "invalid/key"},
    {"C 7350 10 53 #", "gateway S51L/key"},
    {"C 7350 10 53", "incomplete/timer"},
    {"C 7350 1 #", "invalid/key"},
    {"C 74", "invalid/key"},
    {"C #", "invalid/key"},
    {"00", "command random-node/timer"},
    {"01", "command random-link/timer"},
    {"02", "command random-conf/timer"},
    {"03", "command random-user/timer"},
    {"001", "command fav-node/key"},
    {"011", "command fav-link/key"},
    {"021", "command fav-conf/key"},
    {"031", "command fav-user/key"},
    {"012", "invalid/key"},
    {"##", "command disconnect-all/key"},
    {"09", "command reconnect/key"},
    {"*", "command info/key"},
    {"06 1234", "command 1234/timer"},
    {"07 7350 10 53 #", "command S51L/key"},
    {"06 0", "invalid/key"},
    {"A", "invalid/key"},
    {"04 08 *", "invalid/key; command status/key; command info/key"},
};

#define OPENED "command open echolink/key; "

static const row svxlink[] = {
    {"0# # 5#", "command open help/key; command leave/key; command open metar/key"},
    {"4# # 6# # 7#", "command open dtmf-repeater/key; command leave/key; command open selcall/key; "
                     "command leave/key; command open frn/key"},
    {"8# # 10#", "command open trx/key; command leave/key; command open propagation-monitor/key"},
    {"9#", "invalid/key"},
    {"9999#", "invalid/key"},
    {"1", "incomplete/timer"},
    {"1 (9999) #", "command open parrot/key"},
    {"1 (10000) #", "incomplete/timer"},
    {"<*>", "command identify/key"},
    {"*#", "command identify/key"},
    {"1# *91#", "command open parrot/key; command core 91/key"},
    {"12 D 7#", "command macro 7/key"},
    {"2# 9999# # # 1#", OPENED "gateway 9999/key; command disconnect/key; command leave/key; "
                               "command open parrot/key"},
    {"2# 1# 2# 51#", OPENED "command list/key; command own-node/key; command listen-only-on/key"},
    {"2# 32# #", OPENED "command random-conf/key; command disconnect/key"},
    /* A call is searched for, and connected only once the caller has chosen from the list. */
    {"2# 6*6316*# 0# 2# #", OPENED "command call 6316*/key; command repeat-list/key; "
                                   "gateway choice 2/key; command disconnect/key"},
    {"2# 6*631# # #", OPENED "command call 631/key; command cancel/key; command leave/key"},
    {"2# 6*63#", OPENED "invalid/key"},
    {"2# 6*631# 9999#", OPENED "command call 631/key; gateway 9999/key"},
    {"2# 9999# 6*631# # #", OPENED "gateway 9999/key; command call 631/key; command cancel/key; "
                                   "command disconnect/key"},
    {"2# 9999# 7# 1#", OPENED "gateway 9999/key; command disconnect-by-call/key; "
                              "command disconnect choice 1/key"},
    {"2# 999#", OPENED "invalid/key"},
    {"2# 12345678901234567890#", OPENED "gateway 12345678901234567890/key"},
    {"2# 123456789012345678901#", OPENED "invalid/key"},
    /* The idle module closes; a connected one does not. */
    {"2# (59999) 1#", OPENED "command list/key"},
    {"2# (60000) 1#", OPENED "command open parrot/key"},
    {"2# 9999# (60000) 1#", OPENED "gateway 9999/key; command list/key"},
    /* Anti-flutter mode. */
    {"2# A 111 22 B 333 C 1122#", OPENED "gateway 1223/key; gateway 1122/key"},
    {"2# A 9B9B C", OPENED "gateway 9999/key"},
    {"B C 1 B C #", "command open parrot/key"},
    {"<2# 9999# 1> #", OPENED "gateway 9999/key; command list/key"},
};

static const row allstar[] = {
    {"*3 2000", "gateway 2000/timer"},
    {"*3 2000#", "gateway 2000/key"},
    {"*3 516201", "gateway 516201/key"},
    {"*3 3 009999", "gateway 9999/key"},
    {"*1 3 009999", "command disconnect echolink 9999/key"},
    {"*1 27339", "command disconnect 27339/timer"},
    {"*2 2000#", "command monitor 2000/key"},
    {"*4 2000#", "command remote-command 2000/key"},
    {"*3 0", "command connect last/key"},
    {"*70 *721 *722", "command status/key; command identify/key; command time/key"},
    {"*711 *714", "command local-identify/key; command local-full-status/key"},
    {"*723 *725", "command version/key; command last-user/key"},
    {"*3 32001#", "invalid/key"}, /* EchoLink's nodes start with 3, and have seven digits */
    {"*1 32001", "incomplete/timer"},
    {"*5 12", "command macro 12/timer"},
    {"1234 #", ""},
    {"12 *3 20 *70", "command status/key"},
    {"*3 20 (2999) 00#", "gateway 2000/key"},
    {"*3 20 (3000) 00#", "incomplete/timer"},
    {"*3 20#", "invalid/key"},
    {"*9 1 *70", "invalid/key; command status/key"},
};

static const struct {
    const char *name;
    const row *rows;
    int count;
} plans[] = {
    {"allstar", allstar, COUNT(allstar)},
    {"dstar", dstar, COUNT(dstar)},
    {"echolink", echolink, COUNT(echolink)},
    {"hamnet-oe-2010", hamnet_2010, COUNT(hamnet_2010)},
    {"hamnet-oe-2021", hamnet_2021, COUNT(hamnet_2021)},
    {"svxlink", svxlink, COUNT(svxlink)},
    {"x121-na", x121, COUNT(x121)},
};

START_TEST(a_built_in_plan_decides_its_rows)
{
    ck_assert_str_eq(td_plan_name(_i), plans[_i].name);
    ck_assert_ptr_null(td_plan_name(COUNT(plans)));
    td_plan *plan = open_plan(plans[_i].name, "OE6", NULL);
    for (const row *r = plans[_i].rows; r < plans[_i].rows + plans[_i].count; r++) {
        const caller call = dial(plan, r->script);
        ck_assert_msg(strcmp(call.log, r->log) == 0, "%s, %s: got \"%s\", not \"%s\"",
                      plans[_i].name, r->script, call.log, r->log);
    }
    td_plan_destroy(plan);
}
END_TEST

static void refuse_faults(void *context, const td_finding *finding)
{
    ++*(int *)context;
    ck_assert_msg(finding->type != TD_FINDING_CLASH && finding->type != TD_FINDING_NEVER, "%s",
                  finding->message);
}

START_TEST(a_built_in_plan_has_no_fault)
{
    td_plan *plan = open_plan(plans[_i / 2].name, _i % 2 ? "OE1" : NULL, NULL);
    int notes = 0;
    ck_assert_int_eq(td_plan_check(plan, refuse_faults, &notes), TD_OK);
    ck_assert_int_gt(notes, 0);
    td_plan_destroy(plan);
}
END_TEST

static const struct {
    const char *keys, *via, *send, *reason;
} details[] = {
    {"633210522223", "OE1", "522223", ""},
    {"00633290805000", "OE9", "805000", ""},
    {"633260923332", "", "923332", ""},
    {"0073501053", "international", "73501053", ""},
    {"77", "", "", "77 is no letter on this keypad"},
    {"63321052227", "", "", "63321052227 is only the start of a number"},
    {"633210522274", "", "", "74 is no letter on this keypad"},
    {"63320", "", "", "OE0 is no region of this plan"},
    {"20", "", "", "the blocks 10 to 70 are reserved"},
    {"80a1", "", "", "no number starts with 80A"},
    {"", "", "", "nothing was dialled"},
};

START_TEST(a_decision_says_what_to_send_or_why_not)
{
    td_plan *plan = open_plan("HAMNET-OE-2010", "oe6", NULL);
    td_decision decision;
    ck_assert_int_eq(td_plan_judge(plan, details[_i].keys, &decision, sizeof decision), TD_OK);
    ck_assert_str_eq(decision.via, details[_i].via);
    ck_assert_str_eq(decision.send, details[_i].send);
    ck_assert_str_eq(decision.reason, details[_i].reason);
    td_plan_destroy(plan);
}
END_TEST

static const struct {
    const char *plan, *home, *target, *keys;
} numbers[] = {
    {"hamnet-oe-2010", "OE6", "OE6RKE", "725232"},
    {"hamnet-oe-2010", "OE6", "oe1kbc", "633210522223"},
    {"hamnet-oe-2010", NULL, "OE6RKE", "633260725232"},
    {"hamnet-oe-2010", "OE6", "OE6OE", "6332"},
    {"hamnet-oe-2010", "OE6", "S55YMB", "00735050936122"},
    {"hamnet-oe-2010", "OE6", "805000", "805000"},
    {"hamnet-oe-2010", "OE6", "805\u2013000", "805000"},
    {"hamnet-oe-2010", "OE6", "805000@OE6", "805000"},
    {"hamnet-oe-2010", "OE6", "805000@oe9", "633290805000"},
    {"hamnet-oe-2010", "OE6", "00@OE1", "63321000"},
    {"hamnet-oe-2010", "OE6", "kbc", "522223"},
    {"hamnet-oe-2010", "OE6", "OE6KB-L", "5222"},
    {"hamnet-oe-2010", "OE6", "dl/oe1kbc/p", "633210522223"},
    {"hamnet-oe-2010", "OE6", "-", ""},
    {"hamnet-oe-2010", "OE6", "OE0ABC", ""},
    {"hamnet-oe-2010", "OE6", "OE1A", ""},
    {"hamnet-oe-2010", "OE6", "OE1ABCD", ""},
    {"hamnet-oe-2010", "OE6", "Q1ABC", ""},
    {"hamnet-oe-2010", "OE6", "", ""},
    {"hamnet-oe-2021", NULL, "OE5AOC", "216323"},
    {"hamnet-oe-2021", NULL, "AOC/10", "21632310"},
    {"hamnet-oe-2021", NULL, "OE5AOC/10", "21632310"},
    {"hamnet-oe-2021", NULL, "OE1XKD/20", "92523110"}, /* not OE2XKD's */
    {"hamnet-oe-2021", NULL, "OE2XKD", "92523120"},
    {"hamnet-oe-2021", NULL, "XKD", "925231"},
    {"hamnet-oe-2021", NULL, "DL5AOC", ""},
    {"x121-na", NULL, "3020416", "3020416"},
    {"x121-na", NULL, "0 3100 201 555-1212", "031002015551212"},
    {"dstar", NULL, "REF030CL", "*30C"},
    {"dstar", NULL, "ref030c", "*30C"},
    {"dstar", NULL, "2321001", "2321001"},
    {"dstar", NULL, "XLX123ZL", "A12326"},
    {"dstar", NULL, "_______U", "#"},
    {"dstar", NULL, "CA", "A"},
    {"dstar", NULL, "C123A", "123A"},
    {"echolink", NULL, "OE6RKE", "C633260725232#"},
    {"echolink", NULL, "status", "08"},
    {"echolink", NULL, "123", ""},
    {"svxlink", NULL, "9999", "2#9999#"},
    {"allstar", NULL, "2000", "*32000"},
    {"allstar", NULL, "77", "*33000077"},
};

START_TEST(a_target_has_its_number_or_none)
{
    td_plan *plan = open_plan(numbers[_i].plan, numbers[_i].home, NULL);
    char keys[TD_NUMBER_BYTES];
    const size_t length = strlen(numbers[_i].keys);
    ck_assert_int_eq(td_plan_number(plan, numbers[_i].target, keys, sizeof keys, NULL),
                     length ? TD_OK : TD_ERR_NOT_FOUND);
    ck_assert_str_eq(keys, numbers[_i].keys);
    if (length)
        ck_assert_int_eq(td_plan_number(plan, numbers[_i].target, keys, length, NULL),
                         TD_ERR_LIMIT);
    td_plan_destroy(plan);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_built_in_plan_decides_its_rows, 0, COUNT(plans));
    tcase_add_loop_test(tests, a_built_in_plan_has_no_fault, 0, 2 * COUNT(plans));
    tcase_add_loop_test(tests, a_decision_says_what_to_send_or_why_not, 0, COUNT(details));
    tcase_add_loop_test(tests, a_target_has_its_number_or_none, 0, COUNT(numbers));
}
