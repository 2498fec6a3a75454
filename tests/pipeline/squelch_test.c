#include <stdlib.h>

#include "apps/lib/pipeline/squelch.h"
#include "support/random.h"
#include "support/suite.h"

enum { RATE = 8000, LENGTH = 20 * RATE };

/* What has come through. */
typedef struct passed {
    const int16_t *audio;
    size_t time, heard, left_out;
    uint64_t changes; /* a hash of when it opened and closed */
    unsigned overs;
    bool open;
} passed;

static void take(void *context, const media *item)
{
    passed *out = context;
    if (item->kind == MEDIA_OPEN || item->kind == MEDIA_CLOSE) {
        out->open = item->kind == MEDIA_OPEN;
        out->overs += out->open;
        out->changes = out->changes * 1000003 + out->time;
        return;
    }
    if (item->kind == MEDIA_AUDIO) {
        ck_assert(out->open);
        ck_assert_mem_eq(item->frames, out->audio + out->time, item->count * sizeof(int16_t));
        out->heard += item->count;
    }
    out->time += item->count;
    out->left_out += item->left_out;
}

static passed pass(const squelch_settings *settings, const int16_t *audio, uint32_t most)
{
    passed out = {.audio = audio};
    uint64_t seed = most;
    const uint64_t now_ms = 0;
    squelch *gate = squelch_create(settings, RATE, &now_ms, (media_sink){take, &out}, NULL);
    for (size_t done = 0, piece; done < LENGTH; done += piece) {
        piece = 1 + random_below(&seed, LENGTH - done < most ? LENGTH - done : most);
        squelch_take(gate, &(media){.kind = MEDIA_AUDIO, piece, audio + done, TD_S16});
    }
    squelch_take(gate, &(media){.kind = MEDIA_CLOSE});
    squelch_destroy(gate);
    return out;
}

/* Every fourth second is an over. */
START_TEST(overs_pass_whole_and_in_their_place_however_the_audio_is_cut)
{
    static const squelch_settings settings[] = {
        {.vox = true, .vox_dbm0 = -40, .vox_hang_ms = 200},
        {.ctcss_hz = 123},
        {.vox = true, .vox_dbm0 = -40, .vox_hang_ms = 200, .ctcss_hz = 123}};
    int16_t *audio = malloc(LENGTH * sizeof *audio);
    uint64_t seed = 1;
    for (int i = 0; i < LENGTH; i++)
        audio[i] = (int16_t)(20 * random_normal(&seed) + (i % (4 * RATE) == 40) * 30000 +
                             (i / RATE % 4 == 1) * 1000 * sin(2 * M_PI * 123 * i / RATE));
    const passed whole = pass(&settings[_i], audio, LENGTH), cut = pass(&settings[_i], audio, 300);
    ck_assert_uint_eq(whole.overs, 5);
    ck_assert_uint_eq(whole.time, LENGTH);
    ck_assert(whole.heard > 5 * RATE && whole.heard < 8 * RATE);
    ck_assert(cut.changes == whole.changes && cut.heard == whole.heard && cut.time == whole.time);
    free(audio);
}
END_TEST

START_TEST(what_a_concealment_leaves_out_is_passed_on_once)
{
    static const int16_t audio[160];
    passed out = {.audio = audio};
    const uint64_t now_ms = 0;
    squelch *gate = squelch_create(&(squelch_settings){.line = true}, RATE, &now_ms,
                                   (media_sink){take, &out}, NULL);
    squelch_set_line(gate, true);
    squelch_take(gate, &(media){.kind = MEDIA_AUDIO, 160, audio, TD_S16});
    squelch_take(gate, &(media){.kind = MEDIA_CONCEALED, 160, audio, TD_S16, .left_out = 320});
    squelch_destroy(gate);
    ck_assert_uint_eq(out.left_out, 320);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, what_a_concealment_leaves_out_is_passed_on_once);
    tcase_add_loop_test(tests, overs_pass_whole_and_in_their_place_however_the_audio_is_cut, 0, 3);
}
