#include "apps/lib/capture/codecs.h"

#include <stdio.h>
#include <strings.h>

static const rtp_codec unknown = {.name = "", .kind = CODEC_UNKNOWN};

static const rtp_codec codecs[] = {
    {"telephone-event", .kind = CODEC_EVENTS},
    {"CN", .kind = CODEC_SILENCE},
    {"video", .kind = CODEC_VIDEO},
    {"PCMU", CODEC_ULAW, 1, .frame_ticks = 1},
    {"PCMA", CODEC_ALAW, 1, .frame_ticks = 1},
    {"L16", CODEC_L16, 2, .frame_ticks = 1},
    {"opus", .kind = CODEC_OPUS},
    {"G722", CODEC_AVCODEC, 1, 1, "g722", .samples_per_tick = 2}, /* RFC 3551, 4.5.2 */
    {"GSM", CODEC_AVCODEC, 33, 160, .avcodec = "gsm"},
    {"G729", CODEC_AVCODEC, 10, 80, .avcodec = "g729"},
    {"G729A", CODEC_AVCODEC, 10, 80, .avcodec = "g729"},
    {"G.729a", CODEC_AVCODEC, 10, 80, .avcodec = "g729"},
    {"G723", CODEC_AVCODEC, .avcodec = "g723_1"},
    {"G726-16", CODEC_AVCODEC, 1, 4, .avcodec = "g726le"},
    {"G726-24", CODEC_AVCODEC, 3, 8, .avcodec = "g726le"},
    {"G726-32", CODEC_AVCODEC, 1, 2, .avcodec = "g726le"},
    {"G726-40", CODEC_AVCODEC, 5, 8, .avcodec = "g726le"},
    {"AAL2-G726-16", CODEC_AVCODEC, 1, 4, .avcodec = "g726"},
    {"AAL2-G726-24", CODEC_AVCODEC, 3, 8, .avcodec = "g726"},
    {"AAL2-G726-32", CODEC_AVCODEC, 1, 2, .avcodec = "g726"},
    {"AAL2-G726-40", CODEC_AVCODEC, 5, 8, .avcodec = "g726"},
    {"speex", CODEC_AVCODEC, .avcodec = "libspeex"},
};

payload_format format_named(uint8_t type, const char *name, uint32_t clock_hz, uint8_t channels)
{
    payload_format format = {&unknown, clock_hz, type, .channels = channels};
    snprintf(format.name, sizeof format.name, "%s", name);
    for (size_t i = 0; i < sizeof codecs / sizeof *codecs; i++)
        if (strcasecmp(codecs[i].name, name) == 0)
            format.codec = &codecs[i];
    return format;
}

payload_format format_of_video(uint8_t type)
{
    return format_named(type, "video", 90000, 1);
}

payload_format format_of_static_type(uint8_t type)
{
    static const struct {
        const char *name;
        uint32_t clock_hz;
    } audio[] = {
        [0] = {"PCMU", 8000},   [3] = {"GSM", 8000},    [4] = {"G723", 8000},
        [5] = {"DVI4", 8000},   [6] = {"DVI4", 16000},  [7] = {"LPC", 8000},
        [8] = {"PCMA", 8000},   [9] = {"G722", 8000},   [10] = {"L16", 44100},
        [11] = {"L16", 44100},  [12] = {"QCELP", 8000}, [13] = {"CN", 8000},
        [14] = {"MPA", 90000},  [15] = {"G728", 8000},  [16] = {"DVI4", 11025},
        [17] = {"DVI4", 22050}, [18] = {"G729", 8000},  [19] = {"CN", 8000}, /* as Cisco has it */
    };
    enum { STEREO_L16 = 10, FIRST_VIDEO = 25, LAST_VIDEO = 34 };
    if (type < sizeof audio / sizeof *audio && audio[type].name)
        return format_named(type, audio[type].name, audio[type].clock_hz, 1 + (type == STEREO_L16));
    return type >= FIRST_VIDEO && type <= LAST_VIDEO ? format_of_video(type)
                                                     : (payload_format){.type = type};
}
