#include "detect/odds.h"

/* dB of odds for each unit of a clue, from a logistic regression of keys through 27 kinds of
 * channel against 240 hours of voices and music; docs/detector.md has the method. The bases put 0
 * dB where that sound gives one false key in about a hundred hours. */
typedef struct weights {
    float base, clue[TD_CLUES];
} weights;

static const weights steady = {
    -187,
    {
        [TD_LENGTH] = 3.1f,
        [TD_SHORTNESS] = -1.2f,
        [TD_ERROR] = -22.5f,
        [TD_TWIST] = -3.3f,
        [TD_WOBBLE] = -1.9f,
        [TD_DRIFT] = -4.4f,
        [TD_BEFORE] = -1.8f,
        [TD_AFTER] = -3.0f,
        [TD_PITCH] = -44,
    },
};

static const weights alone = {
    -1,
    {
        [TD_SHORTNESS] = -3.2f,
        [TD_ERROR] = -23.5f,
        [TD_TWIST] = -2.5f,
        /* Noise makes a key drift, so only drift that the wobble does not explain counts. */
        [TD_WOBBLE] = 2.3f,
        [TD_DRIFT] = -2.6f,
        [TD_LEAD] = -1.8f,
        [TD_AFTER] = -3.2f,
        [TD_PITCH] = -21,
        [TD_THIRD_TONE] = -5.5f,
        [TD_PEAKINESS] = -20.5f,
    },
};

static float weigh(const weights *by, const float *clue, int clues)
{
    float odds_db = by->base;
    for (int i = 0; i < clues; i++)
        odds_db += by->clue[i] * clue[i];
    return odds_db;
}

float td_odds_steady(const td_evidence *evidence)
{
    return weigh(&steady, evidence->clue, TD_THIRD_TONE);
}

float td_odds_alone(const td_evidence *evidence)
{
    return weigh(&alone, evidence->clue, TD_CLUES);
}

float td_odds_alone_at_best(const td_evidence *evidence)
{
    /* The noise beside the tones alone makes a peak: above this for 99 keys in 100. */
    const float *clue = evidence->clue;
    const float third_tone_db =
        td_max(clue[TD_WOBBLE] - clue[TD_LENGTH] + 4, TD_LEAST_THIRD_TONE_DB);
    return weigh(&alone, clue, TD_THIRD_TONE) + alone.clue[TD_THIRD_TONE] * third_tone_db +
           alone.clue[TD_PEAKINESS] * TD_LEAST_PEAKINESS_DB;
}
