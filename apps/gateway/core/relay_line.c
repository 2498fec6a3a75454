/* From a line's mix to its frames. The first voice to speak leads: a frame leaves whenever that
 * voice has one. So a lone voice gains no delay, cannot drift, and may come at any speed. */
#include "core/relay_line.h"

#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "core/memory.h"

enum {
    STALLED_MS = 3 * MIXER_FRAME_MS,    /* then a lead no longer holds up the others */
    MOST_LATE_MS = 10 * MIXER_FRAME_MS, /* that the wall clock makes up for at once */
};

uint64_t relay_now_ms(void)
{
    return uv_hrtime() / 1000000;
}

static size_t frame_size(const relay_line *line)
{
    return line->rate_hz * MIXER_FRAME_MS / 1000;
}

relay_line *line_open(gw_relay *relay, uint32_t rate_hz)
{
    /* RFC 3550, 5.1: all three start at random. */
    uint32_t starts[3];
    uv_random(NULL, NULL, starts, sizeof starts, 0, NULL);
    relay_line *line = must_alloc(sizeof *line);
    *line = (relay_line){.relay = relay,
                         .rate_hz = rate_hz,
                         .mix = mixer_create(rate_hz),
                         .ssrc = starts[0],
                         .clock = starts[1],
                         .sequence = (uint16_t)starts[2]};
    LIST_INSERT_HEAD(&relay->lines, line, link);
    return line;
}

static void end_over(relay_line *line)
{
    const gw_carrier *carrier = line->relay->settings->carrier;
    line->due_ms = 0;
    if (!line->talking)
        return;
    if (carrier->end)
        carrier->end(line);
    line->talking = false;
    line->relay->speaker = NULL;
}

void line_close(relay_line *line)
{
    end_over(line);
    LIST_REMOVE(line, link);
    mixer_destroy(line->mix);
    td_generator_destroy(line->tones);
    free(line);
}

bool line_is_busy(const relay_line *line, const relay_voice *but)
{
    return mixer_is_busy(line->mix, but ? but->audio : NULL) || *line->events ||
           (line->tones && td_generator_remaining(line->tones, 0));
}

void line_render(relay_line *line, int16_t *samples, size_t count)
{
    mixer_read(line->mix, samples, count, line->lead ? line->lead->audio : NULL);
    if (line->keys_wait)
        line->keys_wait -= MIN(count, line->keys_wait);
    else if (line->tones)
        td_generator_read(line->tones, 0, samples,
                          (size_t)MIN(count, td_generator_remaining(line->tones, 0)));
}

/* False if the line may not talk, as another does. */
static bool take_turn(relay_line *line)
{
    gw_relay *relay = line->relay;
    if (line->talking)
        return true;
    if (relay->speaker && !relay->settings->carrier->many_lines)
        return false;
    if (line == relay->common && line->sent_ms) {
        const uint64_t idle_ms = MAX(relay_now_ms() - line->sent_ms, MIXER_FRAME_MS);
        line->clock += (uint32_t)((idle_ms / MIXER_FRAME_MS - 1) * frame_size(line));
    }
    relay->speaker = line;
    return line->talking = line->fresh = true;
}

/* Returns whether the event stands in place of this frame's audio. */
static bool send_event(relay_line *line)
{
    const unsigned frame = line->event_frame++;
    line->relay->settings->carrier->event(line, *line->events, frame);
    if (line->event_frame == RELAY_KEY_FRAMES + RELAY_PAUSE_FRAMES) {
        line->event_frame = 0;
        memmove(line->events, line->events + 1, strlen(line->events));
    }
    return frame < RELAY_KEY_FRAMES;
}

static void send_frame(relay_line *line, size_t count)
{
    int16_t frame[MIXER_MAX_FRAME];
    line_render(line, frame, count);
    if (take_turn(line)) {
        if (!*line->events || line->keys_wait || !send_event(line))
            line->relay->settings->carrier->send(line, frame, count);
        line->fresh = false;
        line->relay->active_ms = line->sent_ms = relay_now_ms();
    }
    line->clock += (uint32_t)count;
}

static void send_whole_frames(relay_line *line)
{
    while (mixer_waiting(line->lead->audio) >= frame_size(line))
        send_frame(line, frame_size(line));
}

void line_write(relay_voice *voice, const int16_t *samples, size_t count)
{
    relay_line *line = voice->line;
    mixer_write(voice->audio, samples, count);
    if (!line->lead && line->relay->settings->carrier->send) {
        line->lead = voice;
        line->talkgroup = voice->talkgroup;
        line->due_ms = 0;
    }
    if (line->lead == voice)
        send_whole_frames(line);
}

static void end_lead(relay_line *line)
{
    send_whole_frames(line);
    const size_t rest = mixer_waiting(line->lead->audio);
    if (rest && !line_is_busy(line, line->lead))
        send_frame(line, line->relay->settings->carrier->rate_hz ? frame_size(line) : rest);
    line->lead = NULL;
    if (!line_is_busy(line, NULL))
        end_over(line);
}

void line_pause(relay_voice *voice, size_t count)
{
    relay_line *line = voice->line;
    mixer_end(voice->audio);
    if (line->lead == voice)
        end_lead(line);
    if (line != line->relay->common && !line->talking)
        line->clock += (uint32_t)count;
    /* A file may be heard faster than it plays. What follows its over must not wait for the wall
     * clock, or the next over would overtake it. */
    if (line->relay->settings->carrier->place != TO_FILE || line->lead)
        return;
    for (size_t piece; (piece = MIN(count, frame_size(line))) && line_is_busy(line, NULL);) {
        send_frame(line, piece);
        line->due_ms = line->sent_ms + STALLED_MS;
        count -= piece;
    }
}

void line_key(relay_line *line, char key, bool as_event)
{
    const size_t waiting = strlen(line->events);
    if (as_event && line->relay->settings->carrier->event) {
        if (key != ',' && waiting < RELAY_MAX_KEYS)
            memcpy(line->events + waiting, (char[]){key, '\0'}, 2);
        return;
    }
    if (!line->tones) {
        td_generator_config config;
        td_generator_config_init(&config, sizeof config);
        config.sample_rate_hz = line->rate_hz;
        config.queue_keys = RELAY_MAX_KEYS;
        config.on_ms = RELAY_KEY_FRAMES * MIXER_FRAME_MS;
        config.off_ms = RELAY_PAUSE_FRAMES * MIXER_FRAME_MS;
        td_generator_create(&line->tones, &config, NULL);
    }
    td_generator_queue(must(line->tones), 0, (char[]){key, '\0'}, NULL);
}

void line_tick(relay_line *line)
{
    const uint64_t now_ms = relay_now_ms();
    if (line->lead && now_ms - line->sent_ms > STALLED_MS && line_is_busy(line, line->lead))
        line->lead = NULL;
    if (line->lead)
        return;
    line->due_ms = MAX(line->due_ms ? line->due_ms : now_ms, now_ms - MOST_LATE_MS);
    /* Half a frame early is in time, or the jitter of the ticks would bunch the frames. */
    for (; line->due_ms <= now_ms + MIXER_FRAME_MS / 2 && line_is_busy(line, NULL);
         line->due_ms += MIXER_FRAME_MS)
        send_frame(line, frame_size(line));
    if (!line_is_busy(line, NULL))
        end_over(line);
}

void line_cut(relay_line *line)
{
    for (relay_voice *voice = LIST_FIRST(&line->voices); voice; voice = LIST_NEXT(voice, link)) {
        voice->barred = voice->in_over;
        mixer_end(voice->audio);
    }
    mixer_clear(line->mix);
    td_generator_destroy(line->tones);
    line->tones = NULL;
    *line->events = '\0';
    line->event_frame = 0;
    line->lead = NULL;
    end_over(line);
}
