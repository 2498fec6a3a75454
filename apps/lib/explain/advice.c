/* Advice on a whole recording. These are no rules for keys, which are the detector's alone: they
 * say what can be put right. The audio may come from a line, a microphone or a radio, so a remedy
 * that fits only one says which. A new piece of advice is one function and one row. */
#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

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

/* Keys that came as events need no audio, and audio that was not heard may have had some. */
static bool has_no_keys(const survey *seen)
{
    return !seen->level_dbm0.count && !seen->key_count && !seen->lacks_audio;
}

static bool silent(const survey *seen, advice *note)
{
    return swing(seen) == 0 && has_no_keys(seen) &&
           say(note, "silent", "Silent", NAN, "",
               "There is no sound at all. Check the input that was recorded, "
               "and its mute switch.");
}

static bool clipped(const survey *seen, advice *note)
{
    const double share_pct = 100.0 * (double)seen->clipped / (double)seen->samples;
    if (seen->clipped > seen->rate_hz / 500 && swing(seen) > 0) /* 2 ms in all: more than a click */
        return say(note, "clipped", "Clipped", share_pct, "%",
                   "%.2g%% of the samples are at full scale, which distorts keys. Turn the "
                   "source's volume or the input gain down until none are.",
                   share_pct);
    /* Two tones reach the sum of their peaks, unless something cut the tops off. Their levels are
     * right within 0.5 dB. */
    const double missing_db = 20 * log10(seen->loudest_key / swing(seen));
    return missing_db > 1 &&
           say(note, "clipped", "Clipped", missing_db, "dB",
               "The keys' peaks are cut off by %.1f dB, though below full scale. "
               "An earlier stage is overdriven: turn the level down at the sender, "
               "or on the way.",
               missing_db);
}

static bool quiet(const survey *seen, advice *note)
{
    const double level = median_of(&seen->level_dbm0), peak_db = 20 * log10(swing(seen));
    if (level < -30) /* Q.24 asks for -25 dBm0 and the MT8870 gives -29: below, hearing is luck */
        return say(note, "too-quiet", "Too quiet", level, "dBm0",
                   "The keys are at %.0f dBm0. Turn the source's volume or the input gain up, "
                   "by about %.0f dB if nothing else then clips.",
                   level, good_dbm0 - level);
    return has_no_keys(seen) && isfinite(peak_db) && peak_db < -40 &&
           say(note, "too-quiet", "Too quiet", peak_db, "dBFS",
               "The loudest sound is %.0f dB below full scale. Check the input that was recorded, "
               "and turn the source's volume or the input gain up.",
               -peak_db);
}

/* FM's emphasis is 6 dB an octave, a little less so near its corner. Other slopes have other
 * causes, and so have slopes that differ from key to key, as in a room. A telephone makes the high
 * tone about 3 dB louder on purpose. */
static bool twisted(const survey *seen, advice *note)
{
    static const struct {
        double slope_db;
        const char *topic, *remedy;
    } emphases[] = {
        {5.8, "de-emphasis-missing", "turn de-emphasis on"},
        {11.6, "pre-emphasis-doubled", "it was pre-emphasised twice and never de-emphasised"},
        {-5.8, "de-emphasis-doubled",
         "it was de-emphasised twice, or the sender's keys bypass its pre-emphasis"},
    };
    const double slope = median_of(&seen->slope_db), twist = median_of(&seen->twist_db);
    if (!((slope > 4.3 && twist > 3.5) || slope < -3))
        return false;
    say(note, "twist", slope > 0 ? "The high tone is louder" : "The low tone is louder", slope,
        "dB/octave", "In most keys it is louder by about %.0f dB, or %.0f dB an octave. %s",
        fabs(twist), fabs(slope),
        slope > 0 ? "A small loudspeaker, a high-pass filter or the sender itself can do that."
                  : "A long line, a muffled microphone or a low-pass filter can do that.");
    const bool is_even = median_spread(&seen->slope_db) < 1.5;
    for (size_t i = 0; is_even && i < sizeof emphases / sizeof *emphases; i++)
        if (fabs(slope - emphases[i].slope_db) < 0.7) {
            const size_t used = strlen(note->text);
            snprintf(note->text + used, sizeof note->text - used,
                     " If the audio came by FM radio, %s.", emphases[i].remedy);
            note->topic = emphases[i].topic;
        }
    return true;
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
    return fabs(error) > 1.5 && /* the most that Q.24's AT&T column makes a receiver take */
           say(note, "off-frequency", "Off frequency", error, "%",
               "Both tones are %.1f%% too %s. Either the sender's oscillator is off, or the audio "
               "was really sampled at about %.0f Hz and not %u Hz.",
               fabs(error), error > 0 ? "high" : "low", seen->rate_hz / (1 + error / 100),
               seen->rate_hz);
}

static bool is_multiple(double hz, double mains_hz)
{
    return fabs(hz / (mains_hz * round(hz / mains_hz)) - 1) < 0.004;
}

static bool hum(const survey *seen, advice *note)
{
    double hz, level;
    /* It matters from about 25 dB below the keys, or below the quietest that they should be. */
    const double keys = seen->level_dbm0.count ? median_of(&seen->level_dbm0) : good_dbm0 - 20;
    if (!hum_find(&seen->hum, &hz, &level) || level < fmax(keys - 25, -70))
        return false;
    const double mains_hz = hum_fundamental(&seen->hum, hz);
    const bool is_mains = mains_hz || is_multiple(hz, 50) || is_multiple(hz, 60);
    if (!is_mains && is_ctcss(hz))
        return say(note, "ctcss", "A sub-audible tone", hz, "Hz",
                   "There is a steady %.1f Hz tone at %.0f dBm0. If the audio came by radio, that "
                   "is CTCSS. It uses up headroom; a high-pass filter at 300 Hz takes it out.",
                   hz, level);
    char harmonic[48] = "";
    if (mains_hz)
        snprintf(harmonic, sizeof harmonic, ", one of the harmonics of %.0f Hz", mains_hz);
    return say(note, "hum", "Hum", hz, "Hz",
               "There is a steady %.0f Hz tone at %.0f dBm0%s. %s for a ground loop or a poor "
               "power supply; an isolating transformer helps.%s",
               hz, level, harmonic, is_mains ? "Look" : "Unless it is music or a machine, look",
               !mains_hz && fabs(hz - 100) < 0.4 ? " By radio, it could also be CTCSS." : "");
}

static bool overshoot(const survey *seen, advice *note)
{
    return seen->overshoots &&
           say(note, "overshoot", "Overshoot", seen->overshoot_db, "dB",
               "In %" PRIu64 " of the keys the first milliseconds are up to %.0f dB too loud. A "
               "keypad's oscillator or contacts can do that. So can an automatic gain control: if "
               "there is one, turn it off.",
               seen->overshoots, seen->overshoot_db);
}

static bool dc_step(const survey *seen, advice *note)
{
    return seen->step &&
           say(note, "dc-step", "A DC step", 100 * seen->step, "%",
               "The audio jumps to %+.0f%% of full scale while a key sounds, which uses up "
               "headroom. A high-pass filter at 300 Hz takes that out.",
               100 * seen->step);
}

static bool offset(const survey *seen, advice *note)
{
    const double mean_pct = 100 * seen->sum / (double)seen->samples;
    return !seen->step && fabs(mean_pct) > 2 && /* well above one step of 8-bit audio */
           say(note, "dc-offset", "DC offset", mean_pct, "%",
               "The audio is centred on %+.0f%% of full scale, which uses up headroom. Couple the "
               "input through a capacitor. If it is an SDR, check the tuning.",
               mean_pct);
}

static bool noisy(const survey *seen, advice *note)
{
    const double snr = median_of(&seen->snr_db);
    return snr < 10 && /* below the 12 dB SINAD at which receivers are rated */
           say(note, "noisy", "Noisy", snr, "dB",
               "The keys have an SNR of %+.0f dB. A stronger signal or longer keys would make them "
               "easier to detect.",
               snr);
}

static bool no_tones(const survey *seen, advice *note)
{
    return has_no_keys(seen) && swing(seen) > 0 &&
           say(note, "no-tones", "No keys in it", NAN, "",
               "%s If keys were sent, check that the sender puts them into the audio, that nothing "
               "mutes them on the way, and the sample rate.",
               seen->near_misses ? "The near misses look like speech, music or noise."
                                 : "Nothing here is close to a key.");
}

/* A check of the whole recording, and the cause of refusals that it speaks of. Where that cause
 * cost keys and the check finds nothing, as when most keys are good, the rest of the row is the
 * advice. */
static const struct concern {
    bool (*check)(const survey *seen, advice *note);
    cause why;
    const char *topic, *title, *remedy;
} concerns[] = {
    {.check = silent},
    {.check = clipped},
    {quiet, CAUSE_LEVEL, "too-quiet", "Some keys are too quiet",
     "Raise the level of their sender. Keys so faint can also be crosstalk from another line."},
    {off_frequency, CAUSE_FREQUENCY, "mistuned", "Out of tune",
     "Have the sender's tones adjusted. If the audio came by SSB, tune the receiver."},
    {NULL, CAUSE_LENGTH, "short-keys", "Keys too short",
     "Set the sender to 40 ms a key or more, and check that nothing on the way mutes keys or "
     "cuts them. For a paging encoder, use --profile fast."},
    {twisted, CAUSE_TWIST, "twist", "Too much twist",
     "A small loudspeaker, a room or a filter can weaken one tone. Connect the sender directly, "
     "or move it."},
    {dc_step, CAUSE_DC_STEP, "dc-step", "A DC step", "A high-pass filter at 300 Hz takes it out."},
    {overshoot, CAUSE_OVERSHOOT, "overshoot", "Overshoot", "Turn any automatic gain control off."},
    {NULL, CAUSE_UNHEARD, "clean-tones", "Clean tones were refused",
     "They are within the limits and stand clear of the noise. A level that is not steady can do "
     "that, as with an automatic gain control or in a room. So can music just before them, or "
     "over a hundred such keys that come faster than 11 a second. A lower voice_margin_db or "
     "noise_margin_db in --profile accepts more of them, but also more false keys."},
    {noisy, CAUSE_NOISE, "noisy", "Noisy",
     "A stronger signal or longer keys would make them easier to detect."},
    {NULL, CAUSE_VOICE, "voice", "Keys under other sound",
     "If they are keys, send them louder, or while nothing else sounds. If they are speech or "
     "music, all is well."},
    {.check = hum},
    {.check = offset},
    {NULL, CAUSE_ECHO, "echo", "Echo",
     "That is correct, but a louder echo would count as a second key. Look for a poorly matched "
     "line, or a loudspeaker near the microphone."},
    {.check = no_tones},
};

/* Puts what the cause cost before the advice. */
static void add_refusals(advice *note, const survey *seen, cause why)
{
    const refusal *lost = &seen->refused[why];
    const double at_s = (double)lost->first.start / seen->rate_hz;
    char reason[sizeof(td_error)] = "", text[sizeof note->text];
    if (why <= CAUSE_VOICE)
        td_event_reason(&lost->first, reason, sizeof reason);
    memcpy(text, note->text, sizeof text);
    snprintf(note->text, sizeof note->text, "%" PRIu64 " %s refused, %sat %.1f s%s%.80s%s. %.440s",
             lost->count,
             why == CAUSE_ECHO  ? (lost->count == 1 ? "echo was" : "echoes were")
             : lost->count == 1 ? "key was"
                                : "keys were",
             lost->count == 1 ? "" : "the first ", at_s, *reason ? " (" : "", reason,
             *reason ? ")" : "", text);
    note->refused = lost->count;
}

size_t advise(const survey *seen, advice list[MAX_ADVICE])
{
    _Static_assert(sizeof concerns / sizeof *concerns <= MAX_ADVICE, "room for all");
    size_t count = 0;
    for (size_t i = 0; i < sizeof concerns / sizeof *concerns; i++) {
        const struct concern *row = &concerns[i];
        const refusal *lost = &seen->refused[row->why];
        const bool found = row->check && row->check(seen, &list[count]);
        const bool has_figure = row->why <= CAUSE_VOICE && lost->first.rule;
        if (!found && lost->count)
            say(&list[count], row->topic, row->title, has_figure ? lost->first.measured : NAN,
                has_figure ? td_rule_unit(lost->first.rule) : "", "%s", row->remedy);
        if (lost->count)
            add_refusals(&list[count], seen, row->why);
        count += found || lost->count;
    }
    return count;
}

const char *no_advice(const survey *seen)
{
    return seen->near_misses ? "No key seems to be lost: the near misses look like parts of keys, "
                               "speech or music."
                             : "Nothing is wrong with the recording as a whole.";
}
