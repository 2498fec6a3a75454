/* What an RTP payload type may stand for. */
#ifndef APPS_LIB_CAPTURE_CODECS_H
#define APPS_LIB_CAPTURE_CODECS_H

#include <stdbool.h>
#include <stdint.h>

typedef enum codec_kind {
    CODEC_UNKNOWN, /* audio, for all we know, that cannot be heard */
    CODEC_EVENTS,
    CODEC_SILENCE, /* comfort noise */
    CODEC_VIDEO,
    CODEC_ULAW, /* this and those after it are heard */
    CODEC_ALAW,
    CODEC_L16,
    CODEC_OPUS,
    CODEC_AVCODEC,
} codec_kind;

typedef struct rtp_codec {
    const char *name; /* as in SDP */
    codec_kind kind;
    /* So many bytes of one channel last so many ticks of the RTP clock; 0 if that varies. */
    uint8_t frame_bytes, frame_ticks;
    const char *avcodec;      /* libavcodec's decoder */
    uint8_t samples_per_tick; /* if that is not 1 */
} rtp_codec;

static inline bool codec_is_g711(const rtp_codec *codec)
{
    return codec->kind == CODEC_ULAW || codec->kind == CODEC_ALAW;
}

static inline bool codec_is_heard(const rtp_codec *codec)
{
    return codec->kind >= CODEC_ULAW;
}

typedef struct payload_format {
    const rtp_codec *codec; /* NULL if nothing is known */
    uint32_t clock_hz;
    uint8_t type, channels;
    bool is_secure; /* SDP says that it is sent as SRTP */
    char name[18];
} payload_format;

/* By its name in SDP, in any letter case. The codec is never NULL. */
payload_format format_named(uint8_t type, const char *name, uint32_t clock_hz, uint8_t channels);
payload_format format_of_video(uint8_t type);

/* As RFC 3551 assigns it. */
payload_format format_of_static_type(uint8_t type);

#endif
