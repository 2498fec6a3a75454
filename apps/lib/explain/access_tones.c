#include "apps/lib/explain/access_tones.h"

#include <inttypes.h>
#include <math.h>

#include "apps/lib/base/report.h"

/* Unless a transmitter filtered it out, a voice can hold a tone's pitch for half of this. */
enum { SHORTEST_CTCSS = SPECTRUM_RATE_HZ };

bool is_ctcss(double hz)
{
    for (size_t i = 0; td_ctcss_tone(i); i++)
        if (fabs(hz / td_ctcss_tone(i) - 1) < 0.004)
            return true;
    return false;
}

/* A squelch takes a tone that is 1% off, such as hum of 120 Hz for 118.8. An encoder is closer. */
static bool is_hum(const access_tones *tones, const td_access_event *tone)
{
    return !is_ctcss(tone->measured_hz) || hum_fundamental(tones->hum, tone->measured_hz);
}

static void add_tone(void *context, const td_access_event *event)
{
    access_tones *tones = context;
    const bool is_doubtful = event->length < SHORTEST_CTCSS || is_hum(tones, event);
    if (event->type != TD_TONE_OFF || (event->kind == TD_ACCESS_CTCSS && is_doubtful))
        return;
    access_tone *tone = tones->heard;
    while (tone->times && tone->first.nominal_hz != event->nominal_hz)
        tone++;
    if (!tone->times++) {
        tone->first = *event;
        tone->first.start += *tones->origin;
        tones->count++;
    }
    tone->length += event->length;
}

void access_tones_start(access_tones *tones, const hum_finder *hum, const uint64_t *origin)
{
    *tones = (access_tones){.hum = hum, .origin = origin};
    td_access_config config;
    td_access_config_init(&config, sizeof config);
    config.sample_rate_hz = SPECTRUM_RATE_HZ;
    config.on_event = add_tone;
    config.context = tones;
    td_access_create(&tones->detector, &config, NULL);
    must(tones->detector);
}

void access_tones_stop(access_tones *tones)
{
    td_access_destroy(tones->detector);
}

void write_access_tone(FILE *out, const access_tone *tone)
{
    const td_access_event *first = &tone->first;
    fprintf(out, first->kind == TD_ACCESS_CTCSS ? "CTCSS %.1f Hz" : "Tone burst of %.0f Hz",
            first->nominal_hz);
    fprintf(out, " at %.0f dBm0, from %.1f s, for %.1f s", first->level_dbm0,
            (double)first->start / SPECTRUM_RATE_HZ, (double)tone->length / SPECTRUM_RATE_HZ);
    if (tone->times > 1)
        fprintf(out, " in all, %" PRIu64 " times", tone->times);
}
