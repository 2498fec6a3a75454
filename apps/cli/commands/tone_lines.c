#include "apps/cli/commands/tone_lines.h"

#include <stdlib.h>

#include "apps/lib/base/report.h"
#include "apps/lib/text/json.h"

struct tone_lines {
    const key_printer *printer;
    const capture_stream *stream;
    td_access_detector *detector;
    uint32_t rate_hz, channels;
    uint64_t origin; /* the capture's time at the detector's time 0 */
};

static void print_tone(void *context, const td_access_event *event)
{
    const tone_lines *self = context;
    if (event->type != TD_TONE_OFF)
        return;
    td_access_event tone = *event;
    tone.start += self->origin;
    tone.channel = self->stream ? self->stream->channel : tone.channel;
    json_t *object = json_access_tone(&tone, self->rate_hz, self->printer->file);
    if (self->stream)
        capture_stream_add_json(self->stream, object);
    json_write_line(self->printer->out, object);
}

tone_lines *tone_lines_create(const key_printer *printer, const capture_stream *stream)
{
    tone_lines *self = must(malloc(sizeof *self));
    *self = (tone_lines){printer, stream,
                         .rate_hz = stream ? CAPTURE_RATE_HZ : printer->source->rate_hz,
                         .channels = stream ? 1 : printer->source->channels};
    td_access_config config;
    td_access_config_init(&config, sizeof config);
    config.channels = self->channels;
    config.sample_rate_hz = self->rate_hz;
    config.on_event = print_tone;
    config.context = self;
    td_access_create(&self->detector, &config, NULL);
    must(self->detector);
    return self;
}

void tone_lines_feed(tone_lines *self, const audio_block *block)
{
    td_access_feed_interleaved(self->detector, block->frames, block->count,
                               self->printer->source->encoding);
}

/* A gap in the audio ends every tone, so it need not be fed. */
void tone_lines_take(tone_lines *self, const media *item, uint64_t time)
{
    if (item->kind != MEDIA_AUDIO && item->kind != MEDIA_CONCEALED)
        return;
    const uint64_t fed = td_access_time(self->detector, 0);
    if (time != self->origin + fed) {
        td_access_flush(self->detector, 0);
        self->origin = time - fed;
    }
    td_access_feed(self->detector, 0, item->frames, item->count, item->encoding);
}

void tone_lines_finish(tone_lines *self)
{
    if (!self)
        return;
    for (uint32_t channel = 0; channel < self->channels; channel++)
        td_access_flush(self->detector, channel);
    td_access_destroy(self->detector);
    free(self);
}
