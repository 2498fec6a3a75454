#include "apps/lib/redact/voices.h"

#include "apps/lib/spectrum/spectrum.h"

static const double blur_s = 0.032; /* a spectrum's window, and a codec's frame */
static const double fading_s = 0.8, fading_db_a_second = 100; /* in a live room */

/* Powers, as shares of that of a trace's louder tone. */
static const float own_inside = 3;      /* both its tones, with their skirts */
static const float own_outside = 0.09f; /* what a codec or clipping spreads of them */
static const float audible = 0.02f; /* a voice's blips are no louder than this above the voice */

enum { SYLLABLE_SOUNDS = 16 }; /* of 8 ms each; more than the ringing of a key that was missed */

static double time_s(const lasting_sound *sound)
{
    return (double)sound->time / SPECTRUM_RATE_HZ;
}

/* The index of the first sound from that time on. */
static size_t first_from(const lasting_sounds *sounds, double from_s)
{
    size_t low = 0, high = sounds->count;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (time_s(&sounds->item[middle]) >= from_s)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

static void clear_shadow(const trace *one, lasting_sounds *sounds)
{
    for (size_t i = first_from(sounds, one->start_s - blur_s); i < sounds->count; i++) {
        lasting_sound *sound = &sounds->item[i];
        const double after_s = fmax(time_s(sound) - one->end_s - blur_s, 0);
        if (after_s > fading_s)
            break;
        const double power = pow(10, (one->dbm0 - fading_db_a_second * after_s) / 10);
        sound->inside = sound->inside > own_inside * power ? sound->inside : 0;
        sound->outside = sound->outside > own_outside * power ? sound->outside : 0;
    }
}

static void find_voice(trace *one, const lasting_sounds *sounds)
{
    const float least = audible * powf(10, one->dbm0 / 10);
    one->voice_s = ALONE_S;
    for (size_t i = first_from(sounds, one->start_s - ALONE_S);
         i < sounds->count && time_s(&sounds->item[i]) < one->start_s + ALONE_S; i++) {
        const lasting_sound *sound = &sounds->item[i];
        if (fmaxf(sound->inside, sound->outside) > least)
            one->voice_s = fmin(one->voice_s, fabs(time_s(sound) - one->start_s));
        one->is_near_wide_sound |= sound->outside > least;
    }
}

void voices_measure(traces *all, lasting_sounds *sounds)
{
    for (size_t i = 0; i < all->count; i++)
        clear_shadow(&all->item[i], sounds);
    for (size_t i = 0; i < all->count; i++)
        find_voice(&all->item[i], sounds);
}

static int by_time(const void *one, const void *other)
{
    const lasting_sound *a = one, *b = other;
    return (a->time > b->time) - (a->time < b->time);
}

void voices_merge(lasting_sounds *all, const lasting_sounds *more)
{
    for (size_t i = 0; i < more->count; i++)
        if (more->item[i].inside > 0 || more->item[i].outside > 0)
            LIST_ADD(all, more->item[i]);
    LIST_SORT(all, by_time);
}

bool voices_between(const lasting_sounds *sounds, double from_s, double to_s)
{
    return first_from(sounds, to_s) >= first_from(sounds, from_s) + SYLLABLE_SOUNDS;
}
