#include "apps/cli/commands/key_formats.h"

#include <math.h>
#include <string.h>

#include "apps/lib/base/clock.h"
#include "apps/lib/base/format.h"
#include "apps/lib/text/escape.h"
#include "apps/lib/text/json.h"
#include "apps/lib/text/table.h"

enum {
    LIVE_HOLD_MS = 1000, /* the longest that a live input's keys wait for the other channels' */
    MAX_LIVE_SPEED = 4,  /* times real time; a faster pipe carries a recording, and soon ends */
    SAME_KEY_MS = 20,    /* starts that are nearer, on two channels, are one signal twice */
};

static uint32_t rate_of(const key_printer *printer)
{
    return printer->source ? printer->source->rate_hz : CAPTURE_RATE_HZ;
}

static double seconds(const key_printer *printer, uint64_t samples)
{
    return (double)samples / rate_of(printer);
}

void start_key_line(const key_printer *printer)
{
    if (printer->one_of_many) {
        write_terminal(printer->out, printer->file);
        fputc(':', printer->out);
    }
}

/* One channel's keys are printed as they come. Those of several can only be printed as lines. */
static void keys_key(key_printer *printer, const td_event *event)
{
    if (printer->source->channels == 1) {
        if (!printer->begun)
            start_key_line(printer);
        fputc(event->key, printer->out);
        printer->begun = true;
        return;
    }
    if (!printer->held)
        printer->held = heard_create(printer->source->channels);
    heard_add(printer->held, event->channel, event->key);
    if (!printer->held_since_s) {
        printer->held_since_s = clock_seconds();
        printer->held_since_frame = printer->source->frames_read;
    }
}

static void print_held(key_printer *printer)
{
    const bool alike = heard_alike(printer->held);
    for (uint32_t channel = 0; channel < (alike ? 1 : printer->source->channels); channel++) {
        const char *keys = heard_on(printer->held, channel);
        start_key_line(printer);
        if (!alike)
            fprintf(printer->out, "ch%u:%s", channel, *keys ? " " : "");
        fprintf(printer->out, "%s\n", keys);
    }
    heard_clear(printer->held);
    printer->held_since_s = 0;
    printer->begun = true;
}

static void keys_block(key_printer *printer)
{
    const audio_source *source = printer->source;
    if (!source->live || !printer->held_since_s)
        return;
    const double waited_s = clock_seconds() - printer->held_since_s;
    const double audio_s = seconds(printer, source->frames_read - printer->held_since_frame);
    const bool real_time = audio_s < MAX_LIVE_SPEED * waited_s;
    if ((real_time && waited_s * 1000 > LIVE_HOLD_MS) || audio_source_stalls(source, LIVE_HOLD_MS))
        print_held(printer);
}

static void keys_end(key_printer *printer, bool whole)
{
    if (printer->held_since_s) {
        print_held(printer);
    } else if (!printer->begun && whole) {
        start_key_line(printer);
        fputc('\n', printer->out);
    } else if (printer->begun && printer->source->channels == 1) {
        fputc('\n', printer->out);
    }
    heard_destroy(printer->held);
}

static void json_key(key_printer *printer, const td_event *event)
{
    json_t *object = json_event(event, rate_of(printer), printer->file);
    if (printer->stream) {
        json_object_set_new(object, "signalled", json_boolean(printer->signalled));
        capture_stream_add_json(printer->stream, object);
    }
    json_write_line(printer->out, object);
}

static void csv_key(key_printer *printer, const td_event *event)
{
    if (strcmp(printer->file, "-") == 0) /* no formula, though it starts like one */
        fputc('-', printer->out);
    else
        table_write_name(printer->out, printer->file);
    fprintf(printer->out, ",%u,%c,%.3f,%.3f,%.1f,", event->channel, event->key,
            seconds(printer, event->start), seconds(printer, event->length),
            rounded(event->level_dbm0, 1));
    if (printer->signalled) /* it has no tones to measure */
        fputs(",,,\n", printer->out);
    else
        fprintf(printer->out, "%.1f,%.1f,%.1f,%.1f\n", rounded(event->twist_db, 1),
                rounded(event->snr_db, 1), event->low_hz, event->high_hz);
}

/* An Audacity label track: start, end and text, with tabs between them. */
static void labels_key(key_printer *printer, const td_event *event)
{
    fprintf(printer->out, "%.6f\t%.6f\t", seconds(printer, event->start),
            seconds(printer, event->start + event->length));
    start_key_line(printer);
    if (printer->stream ? !printer->stream->is_alone : printer->source->channels > 1)
        fprintf(printer->out, "ch%u: ", event->channel);
    fprintf(printer->out, "%c\n", event->key);
}

/* The line has no room for a channel, and a script must not see one key twice. */
static void multimon_key(key_printer *printer, const td_event *event)
{
    const td_event *last = &printer->last;
    const double apart_s = fabs(seconds(printer, event->start) - seconds(printer, last->start));
    if (event->key == last->key && event->channel != last->channel && apart_s * 1000 < SAME_KEY_MS)
        return;
    printer->last = *event;
    start_key_line(printer);
    fprintf(printer->out, "DTMF: %c\n", event->key);
}

const key_format key_formats[] = {
    [KEY_FORMAT_KEYS] = {"keys", .printed_at = TD_KEY_DOWN, keys_key, keys_block, keys_end},
    [KEY_FORMAT_JSON] = {"json", .printed_at = TD_KEY_UP, .key = json_key},
    {"csv", "file,channel,key,start,duration,level_dbm0,twist_db,snr_db,low_hz,high_hz",
     .printed_at = TD_KEY_UP, .key = csv_key},
    {"labels", .printed_at = TD_KEY_UP, .key = labels_key},
    {"multimon", .printed_at = TD_KEY_DOWN, .key = multimon_key},
};

const char *key_format_name(size_t index)
{
    return index < sizeof key_formats / sizeof *key_formats ? key_formats[index].name : NULL;
}
