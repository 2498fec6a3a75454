#include <stdlib.h>
#include <string.h>

#include "core/config.h"
#include "core/endpoint.h"
#include "core/memory.h"
#include "core/template.h"
#include "support/random.h"
#include "support/suite.h"

#define RADIO "[channel radio]\ninput = rtp\nlisten = 4000\nplan = hamnet-oe-2021\n"
#define SENDS "send = usrp\nsend_to = 4002\n"
#define TWO_BOTS(second)                                                                           \
    "[link]\nfrom = a\nto = b\n" second "\n[channel a]\ninput = mumble\nserver = localhost\n"      \
    "room = /Rooms/Club\nplan = hamnet-oe-2010\nhome = OE6\n[channel b]\ninput = mumble\nuser = "  \
    "b\n"

#define ROOMS                                                                                      \
    "[channel radio]\ninput = card\nsquelch = vox\nplan = hamnet-oe-2010\nhome = OE6\n[channel "   \
    "m]\ninput = mumble\nserver = localhost\nfingerprint = "                                       \
    "0123456789ABCDEF0123456789ABCDEF0123456789ABCDEF0123456789ABCDEF\n[link]\nfrom = radio\nto "  \
    "= m\n"
#define LINKED RADIO SENDS "[channel b]\ninput = pipe\n" SENDS "[link]\nfrom = radio\n"

static const struct {
    const char *text;
    unsigned line;
    const char *cause;
} faults[] = {
    {"", 0, "nothing to do"},
    {"input = rtp\n", 1, "before any [heading]"},
    {RADIO "colour\n", 5, "expected 'name = value'"},
    {RADIO "colour = red\n", 5, "no setting 'colour'"},
    {RADIO "rate = 8000\n", 5, "no setting 'rate'"},
    {RADIO "Listen = 4002\n", 5, "in line 3 already"},
    {RADIO "[CHANNEL radio]\n", 5, "in line 1 already"},
    {RADIO "[channel b]\ninput = udp\nlisten = 127.0.0.1:4000\n", 7, "has 127.0.0.1:4000 already"},
    {"[channel a]\ninput = pipe\n[channel b]\ninput = pipe\n", 3, "has standard input already"},
    {RADIO "[radio]\n", 5, "no section of the kind 'radio'"},
    {RADIO "[web\n", 5, "a heading is"},
    {RADIO "[web]\n", 5, "needs 'listen = ...'"},
    {RADIO "quiet_ms =\n", 5, "has no value"},
    {RADIO "quiet_ms = 1\n", 5, "quiet_ms"},
    {RADIO "near_misses = perhaps\n", 5, "yes or no"},
    {RADIO "sender = example.org\n", 5, "numeric address"},
    {RADIO "profile = nosuch\n", 5, "nosuch"},
    {RADIO "directory = /no/such.db\n", 5, "/no/such.db"},
    {RADIO "squelch = loud\n", 5, "a squelch is vox, rig"},
    {RADIO "squelch = 88\n", 5, "the nearest is 88.5"},
    {RADIO "squelch = 88.5, 100\n", 5, "one CTCSS tone"},
    {RADIO "squelch = 88.5\nvox_hang_ms = 300\n", 5, "need 'squelch = vox'"},
    {RADIO "mute = regenerate\n", 5, "sends no audio on"},
    {RADIO SENDS "answer = morse {target}\n", 7, "'answer routed = morse {target}'"},
    {RADIO "rig = 4001\n", 5, "nothing uses this rig"},
    {RADIO "answer = beeps\n", 1, "needs a way out for its answers"},
    {RADIO SENDS "answer busy = tada\n", 7, "a sound is 'beeps"},
    {RADIO SENDS "answer good = none\n", 7, "one of routed, invalid"},
    {RADIO SENDS "answer kind room = none\n", 7, "has no kind 'room'"},
    {RADIO SENDS "answer routed = file none.wav\n", 7, "No such file"},
    {RADIO SENDS "answer routed = file /dev/zero\n", 7, "not a plain file"},
    {RADIO SENDS "ident = OE6_XYZ\n", 7, "no Morse code"},
    {RADIO SENDS "mute = events\n", 7, "only 'send = rtp'"},
    {RADIO SENDS "send_rate = 16000\n", 7, "always at 8000 Hz"},
    {RADIO SENDS "ptt = rig\ntimeout_s = 0\n", 8, "timeout_s"},
    {RADIO "send = mumble\n", 5, "only a channel with 'input = mumble'"},
    {RADIO "record = /none/overs\n", 5, "cannot write"},
    {"[channel a]\ninput = card\nptt = rig\nrepeat = yes\n", 3, "needs a squelch"},
    {LINKED, 11, "needs 'to = ...'"},
    {LINKED "to = c\n", 13, "no [channel c]"},
    {LINKED "to = radio\n", 13, "two different channels"},
    {LINKED "to = b\nroom = Club\n", 13, "only a Mumble channel has rooms"},
    {LINKED "to = b\nhang_up = #\n", 14, "the plan decides before"},
    {LINKED "to = b\nidle_s = 0\n", 14, "nothing would end this link"},
    {LINKED "to = b\nkind = room\n", 14, "has the kind 'room'"},
    {LINKED "to = c\n[channel c]\ninput = card\n", 11, "[channel c] needs a squelch"},
    {LINKED "to = c\n[channel c]\ninput = usrp\nlisten = 4002\nsend = udp\nsend_to = 4004\n", 13,
     "loop forever"},
    {"[channel a]\ninput = card\nanswer = beeps\n", 3, "without a plan"},
    {RADIO "[guard g]\npin = 1234\n", 5, "it guards nothing"},
    {RADIO "[guard g]\n", 5, "needs 'pin', 'totp' or 'users'"},
    {RADIO "[command]\nrun = true\non = rain\n", 7, "one of decision, source-up"},
    {RADIO "send_to = 4002\n", 1, "needs 'send = ...'"},
    {RADIO "send = rtp\nsend_to = 4002\nsend_encoding = s16\n", 7, "cannot carry"},
    {"[channel]\ninput = pipe\n", 1, "needs a name"},
    {"[channel a]\n", 1, "needs 'input = ...'"},
    {"[channel a]\ninput = sip\n", 2, "one of card, pipe, udp"},
    {"[channel a]\ninput = pipe\npick = 1\n", 3, "channels = 2"},
    {"[channel a]\ninput = pipe\nplan = hamnet\n", 3, "hamnet-oe-2010"},
    {"[channel a]\ninput = udp\nlisten = 70000\n", 3, "not '70000'"},
    {"[channel a]\ninput = teleport\n[gateway]\nversion = 2\n", 4, "version 2"},
    {RADIO "[command]\nrun = echo {tagret}\n", 6, "no field {tagret}"},
    {RADIO "[command]\nrun = echo 'open\n", 6, "never closed"},
    {RADIO "[command]\nrun = {stream}\n", 6, "run as code"},
    {RADIO "[command]\nrun = env /bin/sh -ec 'echo {stream}'\n", 6, "run as code"},
    {RADIO "[command]\nrun = bash -o pipefail -c 'echo {stream}'\n", 6, "run as code"},
    {RADIO "[command]\nrun = echo {target} >> calls.txt\n", 6, "no shell reads this"},
    {"[channel in]\ninput = pipe\npath = /\n", 3, "is a folder"},
    {RADIO "send = rtp\nsend_to = 4000\n", 6, "hear itself"},
    {RADIO "send = pipe\nsend_to = /no/such/audio\n", 6, "no folder /no/such"},
    {RADIO "[log]\npath = /no/such/log\n", 6, "no folder /no/such"},
    {RADIO "record = No\n", 5, "names a folder"},
    {ROOMS "room 901000 = Club\nroom 90 1000 = Contest\n", 14, "has a room"},
    {ROOMS "room 901000 = Club\nhang_up = 901000\n", 13, "hangs up"},
    {RADIO "[log]\npath = /\n", 6, "it is a folder"},
    {RADIO "[command]\nrun = ./missing\n", 6, "cannot run ./missing"},
    {RADIO "[command]\nrun = true\nkind = lokal\n", 7, "the kind 'lokal'"},
    {RADIO "[command]\nrun = true\nrule = nosuch\n", 7, "the rule 'nosuch'"},
    {RADIO "[log]\nchannel = radio, tv\n", 6, "no [channel tv]"},
    {RADIO "[svxlink]\ncontrol_pty = /x\n", 5, "needs 'command = ...'"},
    {RADIO "[svxlink]\ncontrol_pty = /x\ncommand = connect {target}\n", 7, "keys and fields"},
};

START_TEST(a_fault_is_told_with_its_line_and_cause)
{
    gw_config config;
    td_error error = {0};
    ck_assert_msg(!config_parse(&config, faults[_i].text, ".", &error), "%s", faults[_i].text);
    ck_assert_msg(error.line == faults[_i].line && strstr(error.message, faults[_i].cause),
                  "%s gave %u: %s", faults[_i].text, error.line, error.message);
}
END_TEST

static gw_config parsed(const char *text)
{
    gw_config config;
    td_error error = {0};
    ck_assert_msg(config_parse(&config, text, "/etc/tonedial", &error), "%s", error.message);
    return config;
}

static const struct {
    const char *text;
    unsigned line; /* 0 if there is no warning */
    const char *cause;
} warnings[] = {
    {"[channel a]\ninput = pipe\nmap = (12|12)\n", 3, "the plan has a problem"},
    {RADIO "[command]\nrun = true\ntarget = no such call\n", 7, "the target 'no such call'"},
    {RADIO "[command]\nrun = true\ntarget = OE6KBC\n"},
    {"[channel a]\ninput = pipe\n[command]\nrun = true\non = source-down\n"},
    {RADIO "record = /tmp\n[channel b]\ninput = pipe\nrecord = /tmp\n", 8, "records there too"},
    {"[channel a]\ninput = udp\nlisten = 4000\nsend = udp\nsend_to = 4001\n"
     "[channel b]\ninput = udp\nlisten = 4001\nsend = udp\nsend_to = 4000\n",
     5, "loop forever"},
    {"[channel a]\ninput = udp\nlisten = 4000\nsend = udp\nsend_to = 4001\n"
     "[channel b]\ninput = udp\nlisten = 4001\nsend = udp\nsend_to = 4002\n"},
    {TWO_BOTS("") "server = LocalHost:64738\nroom = club/\n", 3, "in one room"},
    {TWO_BOTS("room = Rooms/Club") "server = localhost\n", 3, "in one room"},
    {TWO_BOTS("room 901000 = Club") "server = localhost\n", 3, "in one room"},
    {TWO_BOTS("room 901000 = Contest") "server = localhost\nroom = Club\n"},
    {TWO_BOTS("") "server = localhost\nroom = /Club\n"},
    {TWO_BOTS("") "server = localhost\n"},
    {TWO_BOTS("") "server = localhost:64739\nroom = Club\n"},
    {ROOMS "room 90100 = Club\n", 13, "does not route 90100"},
    {ROOMS "room 90 1000 = Club\nroom OE1KBC = Kurt\n"},
    {"[channel a]\ninput = pipe\n[command]\nrun = true\n", 3, "has a plan"},
    {RADIO "[channel a]\ninput = pipe\n[command]\nrun = true\nchannel = a\n", 7, "has a plan"},
    {RADIO "[command]\nrun = tonedial-no-such-program\n", 6, "on the PATH"},
    {RADIO "plan_settings = short-timer=2s, Squelch = enter\n", 5, "has no squelch"},
    {"[channel a]\ninput = usrp\nlisten = 4000\nplan = echolink\nplan_settings = squelch=enter\n"},
};

START_TEST(what_is_probably_not_meant_gets_a_warning)
{
    const gw_config config = parsed(warnings[_i].text);
    const td_error *warning = settings_warning(config.settings, 0);
    ck_assert_msg(warning ? warning->line == warnings[_i].line &&
                                strstr(warning->message, warnings[_i].cause)
                          : !warnings[_i].line,
                  "%s gave %s", warnings[_i].text, warning ? warning->message : "no warning");
    settings_release(config.settings);
}
END_TEST

START_TEST(settings_read_the_same_however_they_are_typed)
{
    const gw_config config =
        parsed("# a remark\r\n\r\n  [ Channel  Radio 2 ]  ; a remark\r\n"
               "\tINPUT:\xc2\xa0Pipe # a remark\r\n    Quiet-MS=700 ; a remark\r\n"
               "    plan = \"HAMNET-OE-2021\"\r\n[WEB]\rlisten = 8080");
    const gw_endpoint_text web = endpoint_text(config.web_address);
    ck_assert_str_eq(section_name(config.channels->section), "Radio 2");
    ck_assert_str_eq(config.channels->input->name, "pipe");
    ck_assert_uint_eq(config.channels->quiet_ms, 700);
    ck_assert_ptr_nonnull(config.channels->plan);
    ck_assert_str_eq(web.text, "127.0.0.1:8080");
    settings_release(config.settings);
}
END_TEST

START_TEST(a_remark_is_told_from_a_value)
{
    static const char *const cases[][2] = {
        {"2#9# # call", "2#9#"},
        {"# ; hang up", "#"},
        {"a #b c;d", "a #b c;d"},
        {"it's ; so", "it's"},
        {"x 'a ; # b' ; c", "x 'a ; # b'"},
    };
    char *text = format_text("[x]\nkey = %s\n", cases[_i][0]);
    gw_settings *settings = settings_parse(text, ".");
    ck_assert_str_eq(section_text(settings_section(settings, 0), "key", ""), cases[_i][1]);
    settings_release(settings);
    free(text);
}
END_TEST

START_TEST(a_long_line_is_read_whole_or_refused)
{
    for (int length = 150; length < 4200; length += length < 250 || length > 4050 ? 1 : 100) {
        char *text = format_text("[x]\nkey = %0*d\n", length, 7);
        gw_settings *settings = settings_parse(text, ".");
        const char *value = section_text(settings_section(settings, 0), "key", "");
        const td_error *fault = settings_fault(settings);
        ck_assert(fault ? fault->line == 2 && strstr(fault->message, "at most") && length > 190
                        : (int)strlen(value) == length && length < 4096);
        settings_release(settings);
        free(text);
    }
}
END_TEST

START_TEST(damaged_settings_are_taken_or_get_a_line)
{
    static const char sound[] = "[channel a]\ninput = udp\nlisten = [::1]:4000\nsender = ::1, 5\n"
                                "send = usrp\nsend_to = 9\n[command]\nrun = a \"b {keys}\" '{{'\n";
    static const char noise[] = "[]=:;#\"'{},\n \xff";
    uint64_t seed = 5;
    for (int round = 0; round < 3000; round++) {
        char text[sizeof sound];
        memcpy(text, sound, sizeof sound);
        for (int i = 0; i <= round % 3; i++)
            text[random_below(&seed, sizeof text - 1)] = noise[random_below(&seed, sizeof noise)];
        gw_config config;
        td_error error = {0};
        if (config_parse(&config, text, ".", &error))
            settings_release(config.settings);
        else if (!error.line && !strstr(error.message, "nothing to do"))
            ck_abort_msg("%s: %s", text, error.message);
    }
}
END_TEST

START_TEST(a_command_splits_before_its_fields_are_filled)
{
    static const char *const expected[] = {"say",    "a b",     "it's", "", "<x {keys} $(y)>",
                                           "{keys}", "${HOME}", "12#"};
    gw_settings *settings = settings_parse(
        "[c]\nrun = say \"a b\"  \"it's\" {via} <{stream}> {{keys} ${HOME} {keys}'#'", ".");
    const char *const *words = template_words(settings_section(settings, 0), "run");
    gw_record record = record_make(
        RECORD_DECISION, json_pack("{ss ss sn}", "stream", "x {keys} $(y)", "keys", "12", "via"));
    for (int i = 0; i < COUNT(expected); i++) {
        char *filled = template_fill(words[i], &record);
        ck_assert_str_eq(filled, expected[i]);
        free(filled);
    }
    ck_assert_ptr_null(words[COUNT(expected)]);
    record_free(&record);
    settings_release(settings);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_fault_is_told_with_its_line_and_cause, 0, COUNT(faults));
    tcase_add_loop_test(tests, what_is_probably_not_meant_gets_a_warning, 0, COUNT(warnings));
    tcase_add_test(tests, settings_read_the_same_however_they_are_typed);
    tcase_add_loop_test(tests, a_remark_is_told_from_a_value, 0, 5);
    tcase_add_test(tests, a_long_line_is_read_whole_or_refused);
    tcase_add_test(tests, damaged_settings_are_taken_or_get_a_line);
    tcase_add_test(tests, a_command_splits_before_its_fields_are_filled);
}
