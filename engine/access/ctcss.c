/* The audio is decimated to 2 to 3 kHz. Every 20 ms a Goertzel bank looks for peaks in the last
 * 240 ms, and the strongest are measured as lines. A tone is on at once if its line leaves no
 * doubt, and otherwise when it has stayed for longer than a voice holds a pitch. */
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
    PEAKS = 3,          /* a tone need not be the strongest: a voice or hum may be above it */
    NEIGHBOURS = 17,    /* tones around a peak, of which the one of this rank is the noise floor: */
    FLOOR_RANK = 6,
    LIKELY_HOPS = 20,   /* with the span, 620 ms */
    WEAK_HOPS = 4,      /* a voice can cancel a tone for a moment */
    DOUBTFUL_HOPS = 50, /* or hide its frequency for a syllable or two */
};

static const float least_power = 5e-6f; /* -50 dBm0 */
static const float weak_ratio = 0.16f;  /* of the tone's power so far: -8 dB */
static const float likely_purity = 0.7f, likely_coupling = 0.6f;

/* Encoders keep within 0.5%, and the closest tones are 1.45% apart. For low tones our own error
 * is the greater. */
static const float tolerance = 0.0065f, least_tolerance_hz = 0.7f;

/* A line's evidence is its purity in dB, plus a share of its height over the noise floor, less a
 * multiple of its coupling. The factors and the limit were chosen on speech and noise, so that no
 * voice passes and the fewest true tones have to wait. docs/squelch.md has both figures. */
static const float most_purity_db = 30, most_height_db = 25;
static const float height_factor = 0.4f, coupling_factor = 1.7f, sure_db = 26;

void td_ctcss_tables_init(td_ctcss_tables *tables, uint32_t rate_hz)
{
    const uint32_t decimation = rate_hz / LOW_RATE_HZ;
    const double low_rate_hz = (double)rate_hz / decimation;
    const uint32_t hop = (uint32_t)(low_rate_hz / TD_LINE_HOPS_A_SECOND);
    *tables =
        (td_ctcss_tables){.decimation = decimation,
                          .scale = 1 / (32768.f * (float)(decimation * decimation * decimation)),
                          .line = {.hop = hop, .hop_hz = (float)(low_rate_hz / hop)}};
    td_hann(tables->line.frame_window, TD_LINE_FRAME_HOPS * hop);
    td_hann(tables->span_window, TD_LINE_HOPS * hop);
    for (int i = 0; i < TD_CTCSS_TONES; i++)
        tables->steps[i] = td_complex_advance(td_ctcss_hz[i], 1, low_rate_hz);
}

static void take_spectrum(const td_ctcss_tables *tables, const float *span, float *powers)
{
    float coefficients[TD_CTCSS_LANES], s1[TD_CTCSS_LANES] = {0}, s2[TD_CTCSS_LANES] = {0};
    for (int i = 0; i < TD_CTCSS_LANES; i++)
        coefficients[i] = 2 * tables->steps[i].re;
    for (uint32_t n = 0; n < TD_LINE_HOPS * tables->line.hop; n += 2) {
        const float even = span[n] * tables->span_window[n];
        const float odd = span[n + 1] * tables->span_window[n + 1];
        for (int i = 0; i < TD_CTCSS_LANES; i++) {
            s2[i] = even - s2[i] + coefficients[i] * s1[i];
            s1[i] = odd - s1[i] + coefficients[i] * s2[i];
        }
    }
    for (int i = 0; i < TD_CTCSS_TONES; i++)
        powers[i] = s1[i] * s1[i] + s2[i] * s2[i] - coefficients[i] * s1[i] * s2[i];
}

/* The strongest peak that is weaker than `below`; -1 if there is none. */
static int next_peak(const float *powers, float below)
{
    int peak = -1;
    for (int i = 0; i < TD_CTCSS_TONES; i++)
        if (powers[i] >= least_power && powers[i] < below &&
            (peak < 0 || powers[i] > powers[peak]) && (i == 0 || powers[i] >= powers[i - 1]) &&
            (i == TD_CTCSS_TONES - 1 || powers[i] >= powers[i + 1]))
            peak = i;
    return peak;
}

static float noise_floor(const float *powers, int peak)
{
    const int centred = peak - NEIGHBOURS / 2, last = TD_CTCSS_TONES - NEIGHBOURS;
    const float *around = powers + (centred < 0 ? 0 : centred > last ? last : centred);
    float floor = 0;
    for (int i = 0; i < NEIGHBOURS; i++) {
        int weaker = 0;
        for (int j = 0; j < NEIGHBOURS; j++)
            weaker += around[j] < around[i];
        floor = weaker <= FLOOR_RANK ? fmaxf(floor, around[i]) : floor;
    }
    return floor;
}

static bool is_in_tune(const td_line *line, int index)
{
    return fabsf(line->error_hz) <= fmaxf(tolerance * td_ctcss_hz[index], least_tolerance_hz);
}

static float evidence_db(const td_line *line, td_line_voice voice, float floor)
{
    return fminf(-td_power_db(1 - voice.purity), most_purity_db) +
           height_factor * fminf(-td_power_db(floor / line->power), most_height_db) +
           coupling_factor * td_power_db(1 - voice.coupling);
}

static uint64_t before(uint64_t now, const td_ctcss_tables *tables, uint32_t hops)
{
    const uint64_t samples = (uint64_t)hops * tables->line.hop * tables->decimation;
    return now > samples ? now - samples : 0;
}

static void search(td_ctcss *ctcss, const td_ctcss_tables *tables, uint64_t now)
{
    float powers[TD_CTCSS_TONES], below = INFINITY;
    uint8_t likely_hops[TD_CTCSS_TONES] = {0};
    take_spectrum(tables, ctcss->span, powers);
    for (int tried = 0, peak; tried < PEAKS && (peak = next_peak(powers, below)) >= 0; tried++) {
        below = powers[peak];
        const td_line line = td_line_measure(&tables->line, ctcss->span, tables->steps[peak]);
        if (line.purity < likely_purity || !is_in_tune(&line, peak))
            continue;
        const td_line_voice voice =
            td_line_harmonics(&tables->line, ctcss->span, tables->steps[peak], &line);
        likely_hops[peak] = voice.coupling < likely_coupling ? ctcss->likely_hops[peak] + 1 : 0;
        const bool fills_span = td_complex_power(line.frames[0]) >= line.power / 2;
        if (likely_hops[peak] < LIKELY_HOPS &&
            (!fills_span || evidence_db(&line, voice, noise_floor(powers, peak)) < sure_db))
            continue;
        if (ctcss->tone.nominal_hz && ctcss->index == (uint32_t)peak)
            return;
        const uint64_t start = before(
            now, tables,
            likely_hops[peak] < LIKELY_HOPS ? TD_LINE_HOPS - 1 : TD_LINE_HOPS / 2 + LIKELY_HOPS);
        ctcss->tone = (td_access_tone){td_ctcss_hz[peak], td_ctcss_hz[peak] + line.error_hz,
                                       line.power, start, now};
        ctcss->index = (uint32_t)peak;
        ctcss->weak_hops = ctcss->doubtful_hops = 0;
        memset(likely_hops, 0, sizeof likely_hops);
        break;
    }
    memcpy(ctcss->likely_hops, likely_hops, sizeof likely_hops);
}

/* It takes less to keep a tone than to find it. */
static void follow(td_ctcss *ctcss, const td_ctcss_tables *tables, uint64_t now)
{
    td_access_tone *tone = &ctcss->tone;
    const td_line line = td_line_measure(&tables->line, ctcss->span, tables->steps[ctcss->index]);
    const bool weak = fminf(line.newest_power, line.power) < weak_ratio * tone->power;
    const bool same = !weak && is_in_tune(&line, (int)ctcss->index);
    ctcss->weak_hops = weak ? ctcss->weak_hops + 1 : 0;
    ctcss->doubtful_hops = same ? 0 : ctcss->doubtful_hops + 1;
    if (same) {
        /* The level follows slowly, as a fading signal's does; a voice must not lift it. */
        tone->power += (fminf(line.power, 2 * tone->power) - tone->power) / (2 * TD_LINE_HOPS);
        tone->end = before(now, tables, TD_LINE_FRAME_HOPS / 2);
    }
    if (ctcss->weak_hops >= WEAK_HOPS || ctcss->doubtful_hops >= DOUBTFUL_HOPS ||
        tone->power < least_power / 2)
        tone->nominal_hz = 0;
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
    if (ctcss->tone.nominal_hz)
        follow(ctcss, tables, now);
    if (!ctcss->tone.nominal_hz || ctcss->doubtful_hops)
        search(ctcss, tables, now);
    memmove(ctcss->span, ctcss->span + hop, kept * sizeof *ctcss->span);
    ctcss->filled = 0;
}
