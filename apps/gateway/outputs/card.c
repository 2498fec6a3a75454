/* Opening or closing a card may never return, so a thread does that, and tries again while the card
 * is lost. The card's own thread pulls the audio from the relay. */
#include "outputs/card.h"

#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "apps/lib/audio/card_player.h"
#include "core/memory.h"

enum { FIRST_BACK_OFF_MS = 500, LONGEST_BACK_OFF_MS = 8000 };

typedef struct card_out {
    audio_spec spec;
    double buffer_seconds;
    pthread_t thread;
    uv_async_t ended;
    bool hung; /* a card that was left as it is may still call fill, so this is never freed */
    uv_mutex_t lock;
    uv_cond_t unwanted;
    gw_relay *relay; /* NULL once the carrier is closed */
} card_out;

static void fill(void *context, int16_t *frames, size_t count)
{
    card_out *out = context;
    const size_t channels = out->spec.channels;
    uv_mutex_lock(&out->lock);
    if (out->relay)
        relay_pull(out->relay, frames, count);
    else
        memset(frames, 0, count * sizeof *frames);
    uv_mutex_unlock(&out->lock);
    for (size_t i = count * channels; i--;)
        frames[i] = frames[i / channels];
}

/* Tells the relay how the card is, and waits for a while. False once it is no longer wanted. */
static bool tell(card_out *out, const td_error *failure, unsigned wait_ms)
{
    td_error named;
    if (failure)
        fail(&named, "%s: %s", out->spec.name, failure->message);
    uv_mutex_lock(&out->lock);
    if (out->relay)
        relay_set_failure(out->relay, failure ? &named : NULL);
    if (out->relay && wait_ms)
        uv_cond_timedwait(&out->unwanted, &out->lock, (uint64_t)wait_ms * 1000000);
    const bool wanted = out->relay;
    uv_mutex_unlock(&out->lock);
    return wanted;
}

/* Returns when the card fails or is no longer wanted. True if it had played. */
static bool play(card_out *out, td_error *error)
{
    card_player *player = card_player_open(&out->spec, out->buffer_seconds, fill, out, error);
    if (!player)
        return false;
    const bool started = card_player_start(player, error);
    while (started && card_player_wait(player, error) && tell(out, NULL, 0))
        continue;
    tell(out, error, 0);
    out->hung |= !card_player_close(player);
    return started;
}

static void *keep_playing(void *state)
{
    card_out *out = state;
    td_error error = {0};
    unsigned back_off_ms = FIRST_BACK_OFF_MS / 2;
    do
        back_off_ms =
            play(out, &error) ? FIRST_BACK_OFF_MS : MIN(2 * back_off_ms, LONGEST_BACK_OFF_MS);
    while (tell(out, &error, back_off_ms));
    uv_async_send(&out->ended);
    return NULL;
}

static void on_ended(uv_async_t *ended)
{
    card_out *out = ended->data;
    pthread_join(out->thread, NULL);
    free((char *)out->spec.name);
    uv_close((uv_handle_t *)ended, out->hung ? NULL : free_handle_data);
}

void *card_out_open(gw_relay *relay, uv_loop_t *loop)
{
    const relay_settings *settings = relay->settings;
    card_out *out = must_alloc(sizeof *out);
    *out = (card_out){{must_copy(settings->path), .device = true, .rate_hz = settings->rate_hz,
                       .channels = settings->channels},
                      settings->buffer_ms / 1000.0,
                      .relay = relay};
    uv_mutex_init(&out->lock);
    uv_cond_init(&out->unwanted);
    uv_async_init(loop, &out->ended, on_ended);
    out->ended.data = out;
    must_start(&out->thread, keep_playing, out);
    return out;
}

void card_out_close(void *state)
{
    card_out *out = state;
    uv_mutex_lock(&out->lock);
    out->relay = NULL;
    uv_cond_signal(&out->unwanted);
    uv_mutex_unlock(&out->lock);
}
