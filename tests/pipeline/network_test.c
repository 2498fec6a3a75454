/* Random numbers over random networks: live audio routes as its recording does. */
#include "pipeline/line.h"

/* TONEDIAL_ROUNDS asks for a longer search. */
static int rounds(void)
{
    const char *asked = getenv("TONEDIAL_ROUNDS");
    return asked ? (int)strtol(asked, NULL, 10) : 100;
}

/* Two numbers of stations near and far, by a hand or a machine, some with a long pause inside. */
static caller random_caller(uint64_t *seed, uint32_t shortest_ms)
{
    caller who = {.length = (200 + random_below(seed, 1000)) * MS};
    for (int number = 0; number < 2; number++) {
        char call[8] = "OE6", keys[TD_NUMBER_BYTES];
        call[2] = random_below(seed, 2) ? '6' : (char)('1' + random_below(seed, 9));
        for (uint32_t i = 0, letters = 2 + !!random_below(seed, 4); i < letters; i++)
            call[3 + i] = (char)('A' + random_below(seed, 26));
        ck_assert_int_eq(td_plan_number(shared_plan(), call, keys, sizeof keys, NULL), TD_OK);
        const uint32_t on_ms = shortest_ms + random_below(seed, 60);
        const uint32_t off_ms = shortest_ms + random_below(seed, 60);
        const uint32_t spread_ms = random_below(seed, 2) ? 1 : 150;
        for (const char *key = keys; *key; key++) {
            const uint32_t thought_ms = random_below(seed, 10) ? 0 : random_below(seed, 2400);
            dial(&who, (char[]){*key, 0}, on_ms + random_below(seed, spread_ms),
                 off_ms + random_below(seed, spread_ms) + thought_ms);
        }
        who.length += (number ? 200 + random_below(seed, 3500) : 3500) * MS;
    }
    return who;
}

/* Packets change places within groups, and stalls begin between those. */
enum { GROUP = 4, GROUP_MS = GROUP * FRAME / MS };

/* Returns where. Without timestamps, no receiver can see every loss that lies just there. */
static size_t renumber(wire *line, uint64_t *seed)
{
    size_t from = 20 + random_below(seed, (uint32_t)line->sent.count - 20);
    while (line->by == BY_USRP && !(line->sent.item[from - 1].size && line->sent.item[from].size))
        from--;
    const uint16_t step = (uint16_t)(random_below(seed, 2) ? -10 - random_below(seed, 90)
                                                           : 4000 + random_below(seed, 50000));
    for (size_t i = from; i < line->sent.count; i++) {
        uint8_t *sequence = line->sent.item[i].bytes + (line->by == BY_RTP ? 2 : 6);
        put_be16(sequence, get_be16(sequence) + step);
    }
    if (line->by == BY_RTP && line->sent.item[from - 1].size && random_below(seed, 2))
        line->sent.item[from].bytes[1] |= 0x80; /* the marker */
    return from;
}

static void add_jitter(wire *line, uint64_t *seed)
{
    datagram *all = line->sent.item;
    for (size_t i = 0; i + 1 < line->sent.count; i++) {
        const size_t rest_of_group = MIN(GROUP - i % GROUP, line->sent.count - i);
        const size_t other = i + random_below(seed, (uint32_t)rest_of_group);
        const datagram kept = all[i];
        all[i] = all[other];
        all[other] = kept;
    }
    for (size_t i = 1; i < line->sent.count; i++)
        all[i].due_ms = MAX(all[i].due_ms, all[i - 1].due_ms);
}

static void add_repeats(wire *line, uint64_t *seed)
{
    for (size_t i = 0, sent = line->sent.count; i < sent; i++) {
        datagram copy = line->sent.item[i];
        copy.due_ms += random_below(seed, 300);
        if (!random_below(seed, 10))
            LIST_ADD(&line->sent, copy);
    }
}

/* A stall whose packets catch up, one whose packets never do, or bursts throughout. The second
 * kind spares the packet `spared`. */
static void add_stalls(wire *line, uint64_t *seed, uint32_t longest_ms, size_t spared)
{
    const uint32_t end_ms = (uint32_t)line->sent.count * FRAME / MS, kind = random_below(seed, 3);
    for (uint32_t at_ms = GROUP_MS; at_ms < end_ms;) {
        const uint32_t length_ms = GROUP_MS * (1 + random_below(seed, longest_ms / GROUP_MS));
        stall(line, at_ms, kind == 1 ? 0 : length_ms);
        const size_t first = at_ms * MS / FRAME;
        for (size_t i = first; kind == 1 && first != spared && i < line->sent.count; i++)
            line->sent.item[i].due_ms += length_ms;
        at_ms += length_ms + (kind == 2 ? 0 : GROUP_MS * random_below(seed, 25));
    }
}

static void disturb(wire *line, uint64_t *seed, uint32_t longest_stall_ms)
{
    const bool numbered = line->by == BY_RTP || line->by == BY_USRP;
    const bool renumbered = numbered && random_below(seed, 2);
    /* Without timestamps, a straggler of the old series cannot be told from the new. */
    const bool shuffled = numbered && !(renumbered && line->by == BY_USRP);
    const size_t restart = renumbered ? renumber(line, seed) : 0;
    if (shuffled && random_below(seed, 4))
        add_jitter(line, seed);
    /* Nor can a delay that begins with the new series and lasts be told from a loss. */
    add_stalls(line, seed, longest_stall_ms, line->by == BY_USRP ? restart : 0);
    if (shuffled)
        add_repeats(line, seed);
}

START_TEST(with_nothing_lost_keys_and_decisions_are_the_files)
{
    for (int round = 0; round < rounds(); round++) {
        uint64_t seed = (uint64_t)round;
        caller who = random_caller(&seed, 50);
        int16_t *audio = render(&who, seed);
        listener file, live = {0};
        hear_file(&file, audio, who.length);
        wire line = send_audio(_i, &who, audio, seed);
        disturb(&line, &seed, 2880); /* the short timer is 3 s */
        hear_live(&live, &line);
        ck_assert_uint_eq(strlen(file.keys), who.presses.count);
        ck_assert_msg(!strcmp(live.transcript, file.transcript), "seed %d:\n%s\n%s", round,
                      file.transcript, live.transcript);
        free(audio);
        free(who.presses.item);
    }
}
END_TEST

/* Loses packets at a rate, and a few runs of them. No receiver can miss the very first, or tell a
 * loss from the end of a call until the next packet comes: that must be within the timer. */
static void add_losses(wire *line, uint64_t *seed, uint32_t percent, uint32_t runs)
{
    const uint32_t count = (uint32_t)line->sent.count;
    const datagram *whole =
        memcpy(malloc(count * sizeof *whole), line->sent.item, count * sizeof *whole);
    for (uint32_t i = GROUP; i + GROUP < count; i++)
        if (random_below(seed, 100) < percent)
            line->sent.item[i].size = 0;
    for (uint32_t run = 0; run < runs; run++) {
        const uint32_t length = 2 + random_below(seed, random_below(seed, 2) ? 3 : 45);
        const uint32_t from = GROUP + random_below(seed, count - 2 * GROUP - length);
        for (uint32_t i = from; i < from + length; i++)
            line->sent.item[i].size = 0;
    }
    for (uint32_t i = 1, heard_ms = whole->due_ms; i + 1 < count; i++) {
        if (whole[i + 1].due_ms - heard_ms > 2500)
            line->sent.item[i] = whole[i];
        heard_ms = line->sent.item[i].size ? whole[i].due_ms : heard_ms;
    }
    free((void *)whole);
}

static int count_right_calls(const listener *live, const listener *file, int seed)
{
    char calls[sizeof live->calls], *rest = strcpy(calls, live->calls);
    int right = 0;
    for (const char *call; *(call = strsep(&rest, " "));) {
        char word[sizeof calls + 1];
        snprintf(word, sizeof word, "%s ", call);
        ck_assert_msg(*call == '?' || strstr(file->calls, word), "seed %d:\n%s\n%s", seed,
                      file->transcript, live->transcript);
        right += *call != '?';
    }
    return right;
}

typedef enum manner { TONES, TONES_BY_USRP, EVENTS, EVENTS_AND_SILENCE, BOTH, MANNERS } manner;

static wire send_in_manner(manner how, const caller *who, const int16_t *audio, uint64_t seed)
{
    if (how < EVENTS)
        return send_audio(how == TONES ? BY_RTP : BY_USRP, who, audio, seed);
    int16_t *silence = calloc(who->length, sizeof *silence);
    wire line = {BY_RTP, (uint16_t)random_next(&seed), (uint32_t)random_next(&seed)};
    const signalling style = {.lag = how == BOTH ? random_below(&seed, 400) : 0};
    for (uint32_t at = 0; at < who->length; at += FRAME) {
        add_events(&line, who, at, style);
        if (how != EVENTS)
            add_frame(&line, how == BOTH ? audio : silence, at);
    }
    free(silence);
    return line;
}

/* Returns the share of calls that were made. */
static double call_with_losses(manner how, uint32_t shortest_ms, uint32_t most_percent,
                               uint32_t most_runs)
{
    int right = 0;
    for (int round = 0; round < rounds(); round++) {
        uint64_t seed = (uint64_t)round;
        caller who = random_caller(&seed, shortest_ms);
        int16_t *audio = render(&who, seed);
        listener file, live = {0};
        hear_file(&file, audio, who.length);
        wire line = send_in_manner(how, &who, audio, seed);
        add_losses(&line, &seed, random_below(&seed, most_percent + 1),
                   random_below(&seed, most_runs + 1));
        if (how < EVENTS) {
            disturb(&line, &seed, 400);
        } else {
            add_repeats(&line, &seed);
            stall(&line, random_below(&seed, who.length / MS), 400);
        }
        hear_live(&live, &line);
        right += count_right_calls(&live, &file, round);
        free(audio);
        free(who.presses.item);
    }
    return right / (2.0 * rounds());
}

START_TEST(with_loss_no_call_goes_to_another_station)
{
    ck_assert_double_gt(call_with_losses(_i, 50, 12, 3), 0.2);
}
END_TEST

START_TEST(with_light_loss_calls_are_still_made)
{
    ck_assert_double_gt(call_with_losses(_i, 80, 5, 0), 0.95);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, with_nothing_lost_keys_and_decisions_are_the_files, 0, CARRIERS);
    tcase_add_loop_test(tests, with_loss_no_call_goes_to_another_station, 0, MANNERS);
    tcase_add_loop_test(tests, with_light_loss_calls_are_still_made, 0, MANNERS);
}
