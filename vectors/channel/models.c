#include "vectors/channel/models.h"

/* Most rows need no codec. */
#pragma GCC diagnostic ignored "-Wmissing-field-initializers"

#define FFMPEG "ffmpeg -v error -nostdin "
#define SOX "sox -V1 -R -D " /* repeatable, and without dither */
#define SOX_RAW "-t raw -e signed -b 16 -c 1 -r 8000 -"

/* `format` names the stream between the two commands, and `hints` say what it does not. */
#define BY_FFMPEG(rate, delay, options, format, hints)                                             \
    &(const external_codec)                                                                        \
    {                                                                                              \
        FFMPEG "-f s16le -ac 1 -ar " #rate " -i - " options " -f " format " -",                    \
            FFMPEG hints " -f " format " -i - -f s16le -ar " #rate " -", rate, delay               \
    }

// clang-format off
#define RATIO(name, usual) {name, "dB", usual, -100, 200}
#define CORNER(usual, order) {{"corner", "Hz", usual, 1, 96000}, {"order", "", order, 1, 12}}
#define EMPHASIS {{"time", "us", LAND_MOBILE_EMPHASIS_US, 10, 10000}}

static const channel_model models[] = {
    {"noise", "white Gaussian noise, up to the band's edge", model_noise,
     {RATIO("snr", 20), {"band", "Hz", 96000, 100, 96000}}},
    {"brown-noise", "white noise after de-emphasis, as from a receiver", model_brown_noise,
     {RATIO("snr", 20), {"corner", "Hz", 212, 10, 4000}}},
    {"wind", "rumble on a microphone, in gusts, clipped at full scale", model_wind,
     {RATIO("ratio", -10), {"corner", "Hz", 120, 10, 1000}, {"gusts", "dB", 0, 0, 20}}},
    {"tone", "a steady tone", model_tone,
     {RATIO("ratio", 16), {"frequency", "Hz", 1000, 1, 96000}}},
    {"moving-tone", "a tone that jumps about the voice band twice a second", model_moving_tone,
     {RATIO("ratio", 16)}},
    {"ctcss", "a sub-audible tone", model_tone,
     {RATIO("ratio", 10), {"frequency", "Hz", 123, 60, 260}}},
    {"dial-tone", "two tones, or one if the second is 0 (Europe: 425:0)", model_dial_tone,
     {RATIO("ratio", 0), {"first", "Hz", 350, 1, 2000}, {"second", "Hz", 440, 0, 2000}}},
    {"hum", "mains hum, whose harmonics fall by the slope each octave", model_harmonics,
     {RATIO("ratio", 10), {"frequency", "Hz", 50, 40, 1000}, {"slope", "dB", 12, 0, 40}}},
    {"buzz", "a dimmer's or a rectifier's buzz, with harmonics up to 3.4 kHz", model_harmonics,
     {RATIO("ratio", 10), {"frequency", "Hz", 120, 40, 1000}, {"slope", "dB", 0, 0, 40}}},
    {"speech", "a stretch of the given speech", model_speech, {RATIO("ratio", 10)}},
    {"music", "a stretch of the given music", model_music, {RATIO("ratio", 10)}},

    {"gain", "another level", model_gain, {{"gain", "dB", 0, -120, 120}}},
    {"dc", "a DC offset, of full scale", model_dc, {{"offset", "%", 10, -100, 100}}},
    {"clip", "cuts the peaks by so much, the positive ones more by the bias", model_clip,
     {{"depth", "dB", 10, 0, 60}, {"bias", "%", 0, -90, 90}}},
    {"preemphasis", "6 dB an octave up; 1 kHz stays", model_preemphasis, EMPHASIS},
    {"deemphasis", "6 dB an octave down; 1 kHz stays", model_deemphasis, EMPHASIS},
    {"transmitter", "pre-emphasis, then a soft limiter that the level exceeds by the drive",
     model_transmitter, {{"drive", "dB", 0, -40, 40}}},
    {"high-pass", "a Butterworth filter", model_high_pass, CORNER(300, 4)},
    {"low-pass", "a Butterworth filter", model_low_pass, CORNER(3400, 4)},
    {"loudspeaker", "a phone's small loudspeaker, weak below its corner", model_high_pass,
     CORNER(1200, 2)},
    {"echo", "one echo, so far down and so late", model_echo,
     {RATIO("ratio", 10), {"delay", "ms", 20, 0.1, 10000}}},
    {"room", "reverberation, so far below the direct sound", model_room,
     {RATIO("ratio", 6), {"rt60", "ms", 300, 20, 10000}}},
    {"loss", "lost packets as silence, in bursts of that mean length", model_loss,
     {{"share", "%", 5, 0, 50}, {"packet", "ms", 20, 1, 1000},
                    {"burst", "packets", 1, 1, 100}, {"apart", "ms", 0, 0, 60000}}},
    {"speed", "plays so much faster and higher", model_speed,
     {{"change", "%", 2, -75, 300}}},

    {"fm", "a narrow FM link, at that carrier-to-noise ratio", model_fm,
     {RATIO("cnr", 10), {"fading", "Hz", 0, 0, 200}, {"drive", "dB", 0, -40, 40},
                    {"deviation", "Hz", 2500, 1000, 5000}, {"ctcss", "Hz", 0, 0, 2000},
                    {"preemphasis", "", 1, 0, 1}, {"deemphasis", "", 1, 0, 1},
                    {"squelch", "ms", -1, -1, 10000}}},

    {"mulaw", "G.711 mu-law", .run = model_mulaw},
    {"alaw", "G.711 A-law", .run = model_alaw},
    {"gsm", "GSM 06.10, as on EchoLink", .run = model_gsm},
    {"opus", "Opus for speech, as on Mumble", model_opus, {{"rate", "kbit/s", 24, 6, 256}}},
    {"speex", "Speex, by ffmpeg", model_external, {{"rate", "kbit/s", 8, 2.15, 24.6}},
     BY_FFMPEG(8000, 80, "-c:a libspeex -b:a {}k", "ogg", "")},
    {"g722", "G.722, by ffmpeg", model_external,
     .codec = BY_FFMPEG(16000, 22, "-c:a g722", "g722", "")},
    {"g726", "G.726 ADPCM at 16, 24, 32 or 40 kbit/s, by ffmpeg", model_external,
     {{"rate", "kbit/s", 32, 16, 40}}, BY_FFMPEG(8000, 0, "-c:a g726 -b:a {}k", "wav", "")},
    {"g723", "G.723.1 at 6.3 kbit/s, by ffmpeg", model_external,
     .codec = BY_FFMPEG(8000, 60, "-c:a g723_1 -b:a 6300", "g723_1", "")},
    {"mp3", "MP3, by ffmpeg", model_external, {{"rate", "kbit/s", 16, 8, 64}},
     BY_FFMPEG(8000, 1105, "-c:a libmp3lame -b:a {}k", "mp3", "")},
    {"amr", "AMR-NB from 4.75 (mode 0) to 12.2 kbit/s (mode 7), by sox", model_external,
     {{"mode", "", 7, 0, 7}},
     &(const external_codec){SOX SOX_RAW " -t amr-nb -C {} -", SOX "-t amr-nb - " SOX_RAW, 8000, 40}},
};
// clang-format on

const channel_model *channel_model_at(size_t index)
{
    return index < sizeof models / sizeof *models ? &models[index] : NULL;
}

size_t model_parameter_count(const channel_model *model)
{
    size_t count = 0;
    while (count < MODEL_MAX_PARAMETERS && model->parameters[count].name)
        count++;
    return count;
}
