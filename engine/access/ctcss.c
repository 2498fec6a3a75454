/* The audio is decimated to 2 to 3 kHz. Every 20 ms a Goertzel bank adds a frame for each tone, and
 * a line is fitted to each tone's frames of the last 300 ms. A tone is on at once if its line
 * leaves no doubt, and otherwise when it has stayed for longer than a voice holds a pitch. */
#include "access/ctcss.h"

#include <string.h>

/* TIA-603's tones, and the 11 that radios commonly add. */
const float td_ctcss_hz[TD_CTCSS_TONES] = {
    67.0f,  69.3f,  71.9f,  74.4f,  77.0f,  79.7f,  82.5f,  85.4f,  88.5f,  91.5f,
    94.8f,  97.4f,  100.0f, 103.5f, 107.2f, 110.9f, 114.8f, 118.8f, 123.0f, 127.3f,
    131.8f, 136.5f, 141.3f, 146.2f, 151.4f, 156.7f, 159.8f, 162.2f, 165.5f, 167.9f,
    171.3f, 173.8f, 177.3f, 179.9f, 183.5f, 186.2f, 189.9f, 192.8f, 196.6f, 199.5f,
    203.5f, 206.5f, 210.7f, 218.1f, 225.7f, 229.1f, 233.6f, 241.8f, 250.3f, 254.1f};

enum {
    LOW_RATE_HZ = 2000, /* at least: the highest tone's third harmonic is at 762 Hz */
    LIKELY_HOPS = 25,   /* 500 ms */
    WEAK_HOPS = 4,      /* a voice can cancel a tone for a moment */
    DOUBTFUL_HOPS = 50, /* or hide its frequency for a syllable or two */
};

static const float least_power = 5e-6f; /* -50 dBm0 */
static const float weak_ratio = 0.16f;  /* of the tone's power so far: -8 dB */

/* Encoders keep within 0.5%, and the closest tones are 1.45% apart. For low tones our own error
 * is the greater. */
static const float tolerance = 0.0065f, least_tolerance_hz = 0.7f;

/* A line's evidence is its purity less the signs of a voice. Their weights and these limits were
 * chosen on speech and noise, so that no voice passes and the fewest true tones have to wait.
 * docs/squelch.md has both figures, from other speakers. */
static const float least_purity_db = 6, likely_db = 9, sure_db = 21;

void td_ctcss_tables_init(td_ctcss_tables *tables, uint32_t rate_hz)
{
    const uint32_t decimation = rate_hz / LOW_RATE_HZ;
    const double low_rate_hz = (double)rate_hz / decimation;
    *tables =
        (td_ctcss_tables){.decimation = decimation,
                          .scale = 1 / (32768.f * (float)(decimation * decimation * decimation))};
    td_line_tables_init(&tables->line, low_rate_hz);
    for (int i = 0; i < TD_CTCSS_TONES; i++) {
        tables->steps[i] = td_complex_advance(td_ctcss_hz[i], 1, low_rate_hz);
        tables->hop_steps[i] = td_complex_advance(td_ctcss_hz[i], tables->line.hop, low_rate_hz);
    }
}

static void add_frames(td_ctcss *ctcss, const td_ctcss_tables *tables)
{
    const float *newest = ctcss->span + (size_t)(TD_LINE_FRAMES - 1) * tables->line.hop;
    float coefficients[TD_CTCSS_LANES], s1[TD_CTCSS_LANES] = {0}, s2[TD_CTCSS_LANES] = {0};
    for (int i = 0; i < TD_CTCSS_LANES; i++)
        coefficients[i] = 2 * tables->steps[i].re;
    for (uint32_t n = 0; n < TD_LINE_FRAME_HOPS * tables->line.hop; n += 2) {
        const float even = newest[n] * tables->line.window[n];
        const float odd = newest[n + 1] * tables->line.window[n + 1];
        for (int i = 0; i < TD_CTCSS_LANES; i++) {
            s2[i] = even - s2[i] + coefficients[i] * s1[i];
            s1[i] = odd - s1[i] + coefficients[i] * s2[i];
        }
    }
    for (int i = 0; i < TD_CTCSS_TONES; i++) {
        td_complex *frames = ctcss->frames[i];
        memmove(frames, frames + 1, (TD_LINE_FRAMES - 1) * sizeof *frames);
        frames[TD_LINE_FRAMES - 1] =
            (td_complex){s1[i] - tables->steps[i].re * s2[i], tables->steps[i].im * s2[i]};
    }
}

static bool fit(td_line *line, const td_ctcss *ctcss, const td_ctcss_tables *tables, uint32_t index,
                float least)
{
    return td_line_fit(line, &tables->line, ctcss->frames[index], tables->hop_steps[index], least);
}

static bool is_in_tune(const td_line *line, uint32_t index)
{
    return fabsf(line->error_hz) <= fmaxf(tolerance * td_ctcss_hz[index], least_tolerance_hz);
}

static uint64_t before(uint64_t now, const td_ctcss_tables *tables, uint32_t hops)
{
    const uint64_t samples = (uint64_t)hops * tables->line.hop * tables->decimation;
    return now > samples ? now - samples : 0;
}

/* Since the line began. One that fills the span was likely when it filled three quarters of it. */
static uint32_t age_hops(const td_line *line, uint32_t likely_hops)
{
    const uint32_t in_span = TD_LINE_HOPS - TD_LINE_FRAME_HOPS / 2 - line->first;
    const uint32_t since_likely = likely_hops + TD_LINE_FRAMES * 3 / 4;
    return since_likely > TD_LINE_HOPS ? since_likely : in_span;
}

static void search(td_ctcss *ctcss, const td_ctcss_tables *tables, uint64_t now)
{
    td_line line, best = {0};
    uint32_t found = 0;
    for (uint32_t i = 0; i < TD_CTCSS_TONES; i++) {
        const bool seen = fit(&line, ctcss, tables, i, least_power) && is_in_tune(&line, i) &&
                          line.purity_db >= least_purity_db;
        const float evidence_db =
            seen ? line.purity_db -
                       td_line_voice_db(&line, &tables->line, ctcss->span, tables->steps[i])
                 : 0;
        ctcss->likely_hops[i] = evidence_db >= likely_db ? ctcss->likely_hops[i] + 1 : 0;
        if ((evidence_db >= sure_db || ctcss->likely_hops[i] >= LIKELY_HOPS) &&
            line.power > best.power) {
            best = line;
            found = i;
        }
    }
    if (!best.power)
        return;
    if (!ctcss->tone.nominal_hz || ctcss->index != found)
        ctcss->tone =
            (td_access_tone){td_ctcss_hz[found], td_ctcss_hz[found] + best.error_hz, best.power,
                             before(now, tables, age_hops(&best, ctcss->likely_hops[found])), now};
    ctcss->index = found;
    ctcss->weak_hops = ctcss->doubtful_hops = 0;
    memset(ctcss->likely_hops, 0, sizeof ctcss->likely_hops);
}

/* It takes less to keep a tone than to find it. */
static void follow(td_ctcss *ctcss, const td_ctcss_tables *tables, uint64_t now)
{
    td_access_tone *tone = &ctcss->tone;
    td_complex *frames = ctcss->frames[ctcss->index];
    td_line line;
    const float least = weak_ratio * tone->power;
    const bool fits = fit(&line, ctcss, tables, ctcss->index, least);
    const bool weak = fminf(td_complex_power(frames[TD_LINE_FRAMES - 1]), line.power) < least;
    const bool same = fits && !weak && is_in_tune(&line, ctcss->index);
    ctcss->weak_hops = weak ? ctcss->weak_hops + 1 : 0;
    ctcss->doubtful_hops = same ? 0 : ctcss->doubtful_hops + 1;
    if (same) {
        /* The level follows slowly, as a fading signal's does; a voice must not lift it. */
        tone->power += (fminf(line.power, 2 * tone->power) - tone->power) / (2 * TD_LINE_FRAMES);
        tone->end = before(now, tables, TD_LINE_FRAME_HOPS / 2);
        memset(ctcss->likely_hops, 0, sizeof ctcss->likely_hops);
    }
    if (ctcss->weak_hops >= WEAK_HOPS || ctcss->doubtful_hops >= DOUBTFUL_HOPS ||
        tone->power < least_power / 2) {
        tone->nominal_hz = 0;
        memset(frames, 0, sizeof *ctcss->frames); /* or its past would find it again */
    }
}

size_t td_ctcss_room(const td_ctcss *ctcss, const td_ctcss_tables *tables)
{
    return (size_t)(tables->line.hop - ctcss->filled) * tables->decimation - ctcss->phase;
}

/* A CIC decimator, in integers that may wrap. What it folds onto the tones is 49 dB down. */
void td_ctcss_feed(td_ctcss *ctcss, const td_ctcss_tables *tables, const int16_t *samples,
                   size_t count, uint64_t now)
{
    const uint32_t hop = tables->line.hop, kept = (TD_LINE_HOPS - 1) * hop;
    for (size_t i = 0; i < count; i++) {
        uint64_t value = (uint64_t)(int64_t)samples[i];
        for (int stage = 0; stage < TD_CTCSS_CIC_ORDER; stage++)
            value = ctcss->integrators[stage] += value;
        if (++ctcss->phase < tables->decimation)
            continue;
        for (int stage = 0; stage < TD_CTCSS_CIC_ORDER; stage++) {
            const uint64_t earlier = ctcss->combs[stage];
            ctcss->combs[stage] = value;
            value -= earlier;
        }
        ctcss->phase = 0;
        ctcss->span[kept + ctcss->filled++] = (float)(int64_t)value * tables->scale;
    }
    if (ctcss->filled < hop)
        return;
    add_frames(ctcss, tables);
    if (ctcss->tone.nominal_hz)
        follow(ctcss, tables, now);
    if (!ctcss->tone.nominal_hz || ctcss->doubtful_hops)
        search(ctcss, tables, now);
    memmove(ctcss->span, ctcss->span + hop, kept * sizeof *ctcss->span);
    ctcss->filled = 0;
}
