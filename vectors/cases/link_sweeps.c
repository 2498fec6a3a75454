/* Keys by radio and through codecs. No standard covers them, so each limit is ours, with its
 * reason. */
#include "vectors/cases/tables.h"

#define PRESSES(level) KEYS(ALL, 2, 100, 100, level)

static const char fm_threshold[] = "FM's threshold, a carrier 10 dB above the noise";

// clang-format off
#define WEAK_FM(name, title, chain) \
    {name, title, fm_threshold, "dB", SWEPT(amount), -3, 13, 1, {PRESSES(-16), .through = (chain)}, \
     HEAR(13, DOWNWARD, 10)}

void add_radio_sweeps(sweep_list *sweeps, const q24_column *column)
{
    const double hum_keys_dbm0 = column->reject_dbm0 >= -30 ? column->quietest_dbm0 : -30;
    const sweep table[] = {
        WEAK_FM("radio-weak", "Carrier to noise", "fm:{}"),
        WEAK_FM("radio-no-deemphasis", "Carrier to noise, with no de-emphasis", "fm:{}:deemphasis=0"),
        WEAK_FM("radio-no-preemphasis", "Carrier to noise, with no pre-emphasis", "fm:{}:preemphasis=0"),
        {"radio-fading", "Mean carrier to noise, fading at 10 Hz", NO_SOURCE, "dB",
         SWEPT(amount), 3, 36, 3, {PRESSES(-16), .through = "fm:{}:fading=10"},
         HEAR(36, DOWNWARD, NAN)},
        {"radio-ctcss", "Deviation of a CTCSS tone", "The usual setting, 15% of full deviation", "Hz",
         SWEPT(amount), 0, 1000, 125, {PRESSES(-16), .through = "fm:25:ctcss={},gain:-6"},
         HEAR(0, UPWARD, 375)},
        {"radio-overdrive", "Overdrive of the transmitter's limiter", NO_SOURCE, "dB",
         SWEPT(amount), 0, 21, 3, {PRESSES(-16), .through = "fm:25:drive={}"},
         HEAR(0, UPWARD, NAN)},
        {"radio-squelch", "Carrier before and after each key", "A whole key is a key of Q.24", "ms",
         SWEPT(amount), 0, 80, 20, {KEYS(ALL, 1, 100, 400, -16), .through = "fm:25:squelch={}"},
         HEAR(80, DOWNWARD, 0)},
        {"radio-open-squelch", "Volume of a receiver with no carrier", "No key was sent", "dB",
         SWEPT(amount), -20, 10, 10,
         {.key.level_dbm0 = -16, .extra_silence_ms = 20000, .through = "fm:-100,gain:{}"},
         .clauses = {{"reject", MUST_REFUSE, -20, UPWARD, 10}}},
        {"radio-hum", "Mains hum above each tone", NO_SOURCE, "dB", SWEPT(amount), -12, 28, 4,
         {PRESSES(hum_keys_dbm0), .through = "hum:-{}", .per_tone = true},
         HEAR(-12, UPWARD, NAN)},
        {"radio-echo", "Each tone above its echo", NO_SOURCE, "dB",
         SWEPT(amount), 2, 24, 2, {PRESSES(-16), .through = "echo:{}:20"},
         HEAR(24, DOWNWARD, NAN)},
        {"radio-loudspeaker", "A phone's loudspeaker above the room's echoes", NO_SOURCE, "dB",
         SWEPT(amount), 0, 30, 3, {PRESSES(-16), .through = "loudspeaker,room:{}:250"},
         HEAR(30, DOWNWARD, NAN)},
    };
    ADD_SWEEPS(sweeps, table);
}

#define CODEC(name, codec, chain, source, limit_ms) \
    {"codec-" name, "Length of a key through " codec, source, "ms", SWEPT(key.on_ms), 30, 130, 10, \
     {KEYS(ALL, 3, 0, 70, -15), .through = (chain)}, HEAR(130, DOWNWARD, limit_ms)}

void add_codec_sweeps(sweep_list *sweeps, const q24_column *column)
{
    (void)column;
    static const char waveform[] = "The codec keeps the waveform, and so Q.24's key of 40 ms";
    static const char by_hand[] = "A key pressed by hand lasts 100 ms or more";
    static const sweep table[] = {
        CODEC("mulaw", "G.711", "mulaw", waveform, 40),
        CODEC("g722", "G.722", "g722", waveform, 40),
        CODEC("gsm", "GSM", "gsm", by_hand, 100),
        CODEC("opus-24k", "Opus at 24 kbit/s", "opus:24", by_hand, 100),
        CODEC("opus-8k", "Opus at 8 kbit/s", "opus:8", by_hand, 100),
        CODEC("speex", "Speex at 8 kbit/s", "speex:8", by_hand, 100),
        CODEC("amr", "AMR at 12.2 kbit/s", "amr:7", by_hand, 100),
        {"codec-fm-gsm", "Carrier to noise of a radio before GSM, as on EchoLink", fm_threshold, "dB",
         SWEPT(amount), 0, 16, 2, {BY_HAND(3, -15), .through = "fm:{},gsm"},
         HEAR(16, DOWNWARD, 10)},
        {"codec-loss", "Single packets of 20 ms that are lost", "A poor network loses 5%", "%",
         SWEPT(amount), 0, 12.5, 2.5, {BY_HAND(3, -15), .through = "loss:{}:apart=100"},
         HEAR(0, UPWARD, 5)},
    };
    ADD_SWEEPS(sweeps, table);
}
// clang-format on
