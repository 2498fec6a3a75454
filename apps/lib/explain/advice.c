/* Advice on a whole recording. These are no rules for keys, which are the detector's alone: they
 * say what a sysop can put right. A new piece of advice is one function and one row. */
#include <math.h>
#include <stdarg.h>
#include <stdio.h>

#include "apps/lib/explain/survey.h"

/* Where generators commonly put a key: 13 dB below full scale a tone, which leaves headroom. */
static const double good_dbm0 = -10;

__attribute__((format(printf, 6, 7))) static bool say(advice *note, const char *topic,
                                                      const char *title, double measured,
                                                      const char *unit, const char *format, ...)
{
    *note = (advice){.topic = topic, .title = title, .measured = measured, .unit = unit};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(note->text, sizeof note->text, format, arguments);
    va_end(arguments);
    return true;
}

/* Half the way from the lowest sample to the highest, which a DC offset does not change. */
static double swing(const survey *seen)
{
    return seen->samples ? (seen->highest - seen->lowest) / 2 : 0;
}

static bool silent(const survey *seen, advice *note)
{
    return swing(seen) == 0 && say(note, "silent", "Silent", NAN, "",
                                   "There is no sound at all. Check the input that was recorded, "
                                   "its mute switch, and that the squelch opened.");
}

static bool clipped(const survey *seen, advice *note)
{
    const double share_pct = 100.0 * (double)seen->clipped / (double)seen->samples;
    if (seen->clipped > seen->rate_hz / 500 && swing(seen) > 0) /* 2 ms in all: more than a click */
        return say(note, "clipped", "Clipped", share_pct, "%",
                   "%.2g%% of the samples are at full scale, which distorts keys. Turn the "
                   "receiver's volume or the input gain down until none is.",
                   share_pct);
    /* Two tones reach the sum of their peaks, unless something cut the tops off. Their levels are
     * right within 0.5 dB. */
    const double missing_db = 20 * log10(seen->loudest_key / swing(seen));
    return missing_db > 1 && say(note, "clipped", "Clipped", missing_db, "dB",
                                 "The keys' peaks are cut off by %.1f dB, though below full scale. "
                                 "An earlier stage is overdriven: turn the sender's level or the "
                                 "receiver's volume down.",
                                 missing_db);
}

static bool quiet(const survey *seen, advice *note)
{
    const double level = median_of(&seen->level_dbm0), peak_db = 20 * log10(swing(seen));
    if (level < -30) /* Q.24 asks for -25 dBm0 and the MT8870 gives -29: below, hearing is luck */
        return say(note, "too-quiet", "Too quiet", level, "dBm0",
                   "The keys are at %.0f dBm0. Turn the receiver's volume or the input gain up, "
                   "by about %.0f dB if nothing else then clips.",
                   level, good_dbm0 - level);
    return isnan(level) && isfinite(peak_db) && peak_db < -40 &&
           say(note, "too-quiet", "Too quiet", peak_db, "dBFS",
               "The loudest sound is %.0f dB below full scale. Check the input that was recorded, "
               "and turn the receiver's volume or the input gain up.",
               -peak_db);
}

/* One stage of emphasis is 6 dB an octave, or 4.6 dB for most digits; the bounds lie between none,
 * one stage, two and more. A telephone makes the high tone about 3 dB louder on purpose. */
static bool emphasis(const survey *seen, advice *note)
{
    const double slope = median_of(&seen->slope_db), twist = median_of(&seen->twist_db);
    if (!((slope > 4.3 && twist > 3.5) || slope < -3))
        return false;
    char fact[96];
    snprintf(fact, sizeof fact, "The %s tone is %.1f dB louder than the %s, %.0f dB an octave.",
             slope > 0 ? "high" : "low", fabs(twist), slope > 0 ? "low" : "high", fabs(slope));
    if (fabs(slope) > 16)
        return say(note, "twist", "One tone is nearly gone", slope, "dB/octave",
                   "%s Emphasis cannot do that: look for a filter or a fault in the sender.", fact);
    if (slope > 10)
        return say(note, "pre-emphasis-doubled", "Pre-emphasis doubled", slope, "dB/octave",
                   "%s The audio was pre-emphasised twice and never de-emphasised, or came from a "
                   "phone's small loudspeaker.",
                   fact);
    if (slope > 0)
        return say(note, "de-emphasis-missing", "De-emphasis missing", slope, "dB/octave",
                   "%s Audio from a discriminator or a 9600 baud port is like that: turn "
                   "de-emphasis on. If it is on, the sender pre-emphasises twice.",
                   fact);
    return say(note, "de-emphasis-doubled", "De-emphasis doubled, or pre-emphasis missing", slope,
               "dB/octave",
               "%s If the receiver de-emphasises, turn that off in the software. If only one "
               "sender is like this, its keys bypass its pre-emphasis.",
               fact);
}

static bool off_frequency(const survey *seen, advice *note)
{
    const double error = median_of(&seen->error_pct);
    /* Neighbouring tones lie 10.5% apart, and these rates 8.8%: each key becomes another. */
    const bool like_48k = seen->rate_hz % 12000 == 0, like_44k = seen->rate_hz % 11025 == 0;
    if ((like_48k || like_44k) && fabs((like_48k ? -error : error) - 1.55) < 0.3)
        return say(note, "wrong-rate", "Wrong sample rate", error, "%",
                   "Both tones are %.1f%% too %s. That is what audio sampled at %.0f Hz gives when "
                   "it is read as %u Hz, and then every key is wrong. Check the rate.",
                   fabs(error), error > 0 ? "high" : "low",
                   seen->rate_hz * (like_48k ? 44100 / 48000.0 : 48000 / 44100.0), seen->rate_hz);
    if (fabs(error) > 1.5) /* the most that Q.24's AT&T column makes a receiver take */
        return say(
            note, "off-frequency", "Off frequency", error, "%",
            "Both tones are %.1f%% too %s. Either the sender's oscillator is off, or the audio "
            "was really sampled at about %.0f Hz and not %u Hz.",
            fabs(error), error > 0 ? "high" : "low", seen->rate_hz / (1 + error / 100),
            seen->rate_hz);
    return 2 * seen->off_tune > seen->level_dbm0.count &&
           say(note, "mistuned", "Out of tune", NAN, "",
               "Most keys have a tone that is off, though not both the same way. Have the sender's "
               "tones adjusted; on SSB, tune the receiver.");
}

static bool short_keys(const survey *seen, advice *note)
{
    return 2 * seen->too_short > seen->level_dbm0.count &&
           say(note, "short-keys", "Keys too short", NAN, "",
               "Most keys end too soon. Set the sender to 40 ms a key or more (100 ms by radio), "
               "and check that no squelch or VOX cuts them.");
}

static bool is_multiple(double hz, double mains_hz)
{
    return fabs(hz / (mains_hz * round(hz / mains_hz)) - 1) < 0.005;
}

static bool hum(const survey *seen, advice *note)
{
    double hz, level;
    /* It matters from about 25 dB below the keys, or below the quietest that they should be. */
    const double keys = seen->level_dbm0.count ? median_of(&seen->level_dbm0) : good_dbm0 - 20;
    if (!hum_find(&seen->hum, &hz, &level) || level < fmax(keys - 25, -70))
        return false;
    if (hz < 65 || is_multiple(hz, 50) || is_multiple(hz, 60))
        return say(note, "hum", "Hum", hz, "Hz",
                   "There is a steady %.0f Hz tone at %.0f dBm0. Look for a ground loop or a poor "
                   "power supply; an isolating transformer helps.%s",
                   hz, level, fabs(hz - 100) < 1 ? " It could also be the CTCSS tone 100.0." : "");
    return say(note, "ctcss", "A sub-audible tone", hz, "Hz",
               "There is a steady %.1f Hz tone at %.0f dBm0, likely CTCSS. It uses up headroom; a "
               "high-pass filter at 300 Hz takes it out.",
               hz, level);
}

static bool offset(const survey *seen, advice *note)
{
    const double mean_pct = 100 * seen->sum / (double)seen->samples;
    return fabs(mean_pct) > 2 && /* well above one step of 8-bit audio */
           say(note, "dc-offset", "DC offset", mean_pct, "%",
               "The audio is centred on %+.0f%% of full scale, which uses up headroom. Couple the "
               "input through a capacitor; on an SDR, check the tuning.",
               mean_pct);
}

static bool noisy(const survey *seen, advice *note)
{
    const double snr = median_of(&seen->snr_db);
    return snr < 10 && /* below 12 dB SINAD, a receiver's rated sensitivity */
           say(note, "noisy", "Noisy", snr, "dB",
               "The keys stand at %+.0f dB to everything else. A stronger signal or longer keys "
               "would make them surer.",
               snr);
}

static bool no_tones(const survey *seen, advice *note)
{
    return !seen->level_dbm0.count && swing(seen) > 0 &&
           say(note, "no-tones", "No keys in it", NAN, "",
               "Nothing here is close to a key. If keys were sent, check that the sender puts them "
               "into the audio, that nothing mutes them on the way, and the sample rate.");
}

size_t advise(const survey *seen, advice list[MAX_ADVICE])
{
    static bool (*const checks[MAX_ADVICE])(const survey *, advice *) = {
        silent, clipped, quiet, off_frequency, short_keys, emphasis, hum, offset, noisy, no_tones};
    size_t count = 0;
    for (size_t i = 0; i < MAX_ADVICE; i++)
        count += checks[i](seen, &list[count]);
    return count;
}
