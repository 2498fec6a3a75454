/* The calculator: a callsign's number, or a number's callsign, and its tones. */
#include <stdlib.h>
#include <string.h>

#include <tonedial/generator.h>

#include "apps/lib/audio/wave.h"
#include "apps/lib/base/report.h"
#include "selfservice/selfservice.h"

bool is_keys(const char *typed)
{
    return !typed[strspn(typed, "0123456789*# -")];
}

/* A number may be written as it is dialled: after the clear key, and before the enter key. */
static bool judge_typed(const router *exchange, const char *typed, td_decision *number,
                        td_error *error)
{
    const td_plan_info *plan = td_plan_about(exchange->plan);
    char keys[TD_MAX_KEYS + 1];
    size_t length = 0;
    for (; *typed && length < TD_MAX_KEYS; typed++)
        if (*typed != ' ' && *typed != '-')
            keys[length++] = *typed;
    keys[length] = '\0';
    if (!length)
        return fail(error, "type a callsign or a number");
    if (*typed || td_plan_judge(exchange->plan, keys, number, sizeof *number) != TD_OK)
        return fail(error, "a number has at most %d keys", TD_MAX_KEYS);
    const char *start = keys;
    if (number->outcome != TD_ROUTED && length > 1) {
        start += *keys == *plan->clear_key;
        if (start < keys + length - 1 && keys[length - 1] == *plan->enter_key)
            keys[length - 1] = '\0';
        td_plan_judge(exchange->plan, start, number, sizeof *number);
    }
    return number->outcome == TD_ROUTED || fail(error, "%s: %s", start, number->reason);
}

/* Whatever `tonedial number` takes, such as KBC or OE1KBC-7. */
static bool judge_target(const router *exchange, const char *typed, td_decision *number,
                         td_error *error)
{
    char keys[TD_NUMBER_BYTES];
    return td_plan_number(exchange->plan, typed, keys, sizeof keys, error) == TD_OK &&
           judge_typed(exchange, keys, number, error);
}

bool call_as_typed(const router *exchange, const char *typed, routed_call *call,
                   char address[ADDRESS_SIZE], td_error *error)
{
    td_decision number;
    if (!is_keys(typed) && address_parse(address, typed, NULL))
        return router_call(exchange, address, call, error);
    if (!(is_keys(typed) ? judge_typed : judge_target)(exchange, typed, &number, error))
        return false;
    router_route(exchange, &number, call);
    if (!router_address(exchange, &number, address))
        *address = '\0';
    return true;
}

static void write_result(view *page, const char *address, const routed_call *call)
{
    const char *keys = call->decision.keys;
    view_write(page, "<h2>%s</h2>\n<p id=number class=keys>",
               *address ? address : call->decision.target);
    for (const char *key = keys; *key; key += key[1] ? 2 : 1)
        view_write(page, "<span>%s</span>", (char[]){key[0], key[1], '\0'});
    view_write(page, "</p>\n<audio controls src='tones.wav?keys=");
    for (const char *key = keys; *key; key++)
        fprintf(page->out, *key == '#' ? "%%23" : "%c", *key);
    view_write(page, "'></audio>\n");
    if (call->decision.outcome != TD_ROUTED)
        view_notice(page, false, call->decision.reason);
    else if (*call->forwarded_from)
        view_write(page, "<p>Calls are forwarded to %s.</p>\n", call->decision.target);
    else if (call->called.phones && *call->called.entry.name)
        view_write(page, "<p>Listed as %s.</p>\n", call->called.entry.name);
}

void show_calculator(void *state, gw_request *request)
{
    const selfservice *site = state;
    const td_plan_info *plan = td_plan_about(site->exchange.plan);
    const char *typed = request_query(request, "call");
    view page;
    view_open(&page, "calculator");
    view_write(&page,
               "<p>%s%s%s</p>\n<form class=row><input name=call value='%s' required "
               "aria-label='Callsign or number' placeholder='Callsign or number' "
               "autocapitalize=characters spellcheck=false><button>Calculate</button></form>\n",
               plan->title, *plan->home ? ", dialled from " : "", plan->home, typed);
    routed_call call;
    char address[ADDRESS_SIZE];
    td_error error;
    if (typed && *typed && call_as_typed(&site->exchange, typed, &call, address, &error))
        write_result(&page, address, &call);
    else if (typed && *typed)
        view_notice(&page, false, error.message);
    view_reply(&page, site, request, HTTP_OK);
}

/* Safari plays only what it can fetch in parts. */
static void reply_in_range(gw_request *request, const uint8_t *wav, size_t size)
{
    const char *range = request_header(request, "Range");
    char *rest = "", answer[80];
    const bool ranged = range && strncmp(range, "bytes=", strlen("bytes=")) == 0;
    const size_t first = ranged ? strtoul(range + strlen("bytes="), &rest, 10) : 0;
    size_t last = rest[0] == '-' && rest[1] ? strtoul(rest + 1, NULL, 10) : SIZE_MAX;
    last = last < size ? last : size - 1;
    if (*rest == '-' && first <= last) {
        snprintf(answer, sizeof answer, "bytes %zu-%zu/%zu", first, last, size);
        request_reply(request, HTTP_PARTIAL, "audio/wav", wav + first, last - first + 1);
        request_add_header(request, "Content-Range", answer);
    } else {
        request_reply(request, HTTP_OK, "audio/wav", wav, size);
    }
    request_add_header(request, "Accept-Ranges", "bytes");
}

static void reply_with_wav(gw_request *request, td_generator *generator, uint32_t rate_hz)
{
    const size_t samples = td_generator_remaining(generator, 0), bytes = samples * sizeof(int16_t);
    const audio_spec spec = {.rate_hz = rate_hz, .channels = 1, .encoding = AUDIO_S16};
    uint8_t *wav = must(malloc(WAVE_MAX_HEADER_BYTES + bytes));
    const size_t header = wave_make_header(wav, &spec, (int64_t)bytes);
    td_generator_read(generator, 0, wav + header, samples);
    reply_in_range(request, wav, header + bytes);
    free(wav);
}

void send_tones(void *state, gw_request *request)
{
    (void)state;
    /* Sound outputs that have slept miss the start of what they play. */
    enum { LEAD_IN_MS = 300 };
    const char *keys = request_query(request, "keys");
    td_generator_config config;
    td_generator *generator = NULL;
    td_error error;
    td_generator_config_init(&config, sizeof config);
    config.pause_ms = LEAD_IN_MS;
    config.queue_keys = TD_MAX_KEYS + 1;
    if (td_generator_create(&generator, &config, &error) == TD_OK &&
        td_generator_queue(generator, 0, ",", &error) == TD_OK &&
        td_generator_queue(generator, 0, keys ? keys : "", &error) == TD_OK)
        reply_with_wav(request, generator, config.sample_rate_hz);
    else
        request_reply_text(request, HTTP_BAD_REQUEST, error.message);
    td_generator_destroy(generator);
}
