#include "apps/lib/explain/survey.h"

#include <math.h>

void survey_start(survey *seen, uint32_t rate_hz, const uint64_t *origin)
{
    *seen = (survey){
        .rate_hz = rate_hz,
        .origin = origin,
        .lowest = INFINITY,
        .highest = -INFINITY,
        .level_dbm0 = {.lowest = -90, .highest = 10},
        .twist_db = {.lowest = -40, .highest = 40},
        .snr_db = {.lowest = -20, .highest = 80},
        .slope_db = {.lowest = -40, .highest = 40},
        .error_pct = {.lowest = -10, .highest = 10},
    };
    hum_start(&seen->hum);
    access_tones_start(&seen->access, &seen->hum, origin);
}

void survey_stop(survey *seen)
{
    hum_stop(&seen->hum);
    access_tones_stop(&seen->access);
}

void survey_add_samples(survey *seen, const float *samples, size_t count)
{
    for (size_t n = 0; n < count; n++) {
        const float x = samples[n];
        /* G.711 and 8-bit audio end a little short of full scale: there a flat top tells. */
        seen->clipped += fabsf(x) > 0.999f || (fabsf(x) > 0.97f && x == seen->last);
        seen->lowest = x < seen->lowest ? x : seen->lowest;
        seen->highest = x > seen->highest ? x : seen->highest;
        seen->sum += x;
        seen->last = x;
    }
    seen->samples += count;
}

bool is_stray(const td_event *event)
{
    return event->type == TD_NEAR_MISS &&
           (event->rule == TD_RULE_VOICE || event->rule == TD_RULE_NOISE);
}

void tone_errors(const td_event *event, double *low_pct, double *high_pct)
{
    float low_hz = NAN, high_hz = NAN;
    td_key_tones(event->key, &low_hz, &high_hz);
    *low_pct = 100 * (event->low_hz / low_hz - 1.0);
    *high_pct = 100 * (event->high_hz / high_hz - 1.0);
}

static double amplitude(double dbm0)
{
    return pow(10, (dbm0 - FULL_SCALE_DBM0) / 20);
}

bool is_signalled(const td_event *event)
{
    return isnan(event->low_hz);
}

void survey_add_event(survey *seen, const td_event *event)
{
    if (event->type != TD_KEY_UP) {
        seen->near_misses++;
        return;
    }
    if (seen->key_count < SURVEY_KEYS)
        seen->keys[seen->key_count] = event->key;
    seen->key_count++;
    seen->loudest_key =
        fmax(seen->loudest_key, amplitude(event->low_dbm0) + amplitude(event->high_dbm0));
}

void survey_add_refusal(survey *seen, cause why, const td_event *miss)
{
    if (seen->refused[why].count++)
        return;
    seen->refused[why].first = *miss;
    seen->refused[why].first.start += *seen->origin;
}

/* Hum leaves less than a tenth of its peak in a burst's mean, and a steady offset is no step. */
bool is_dc_step(const survey *seen, const burst *shown)
{
    return fabsf(shown->offset) > 0.1f &&
           fabs(shown->offset - seen->sum / (double)seen->samples) > 0.05;
}

/* Twice the peak is more than noise or a filter's ringing adds. */
bool overshoots(const burst *shown)
{
    return shown->overshoot_db > 6;
}

static void add_shape(survey *seen, const burst *shown)
{
    if (overshoots(shown)) {
        seen->overshoots++;
        seen->overshoot_db = fmaxf(seen->overshoot_db, shown->overshoot_db);
    }
    if (is_dc_step(seen, shown) && fabsf(shown->offset) > fabsf(seen->step))
        seen->step = shown->offset;
}

void survey_add_tones(survey *seen, const td_event *event, const burst *shown)
{
    if (shown)
        add_shape(seen, shown);
    double low_pct, high_pct;
    tone_errors(event, &low_pct, &high_pct);
    const double shared_pct = fabs(low_pct) < fabs(high_pct) ? low_pct : high_pct;
    median_add(&seen->error_pct, low_pct * high_pct > 0 ? shared_pct : 0);
    median_add(&seen->level_dbm0, event->level_dbm0);
    median_add(&seen->twist_db, event->twist_db);
    /* An event's SNR also counts an overshoot, a DC step and hum against the key. */
    median_add(&seen->snr_db, shown ? fmaxf(event->snr_db, shown->tones.snr_db) : event->snr_db);
    median_add(&seen->slope_db, event->twist_db / log2f(event->high_hz / event->low_hz));
}
