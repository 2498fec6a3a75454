/* Brings a stream's packets, whatever their codec and clock, to what the RTP receiver takes:
 * samples, events and timestamps at 8 kHz. No I/O. */
#ifndef APPS_LIB_CAPTURE_TRANSCODER_H
#define APPS_LIB_CAPTURE_TRANSCODER_H

#include "apps/lib/capture/decoder.h"
#include "apps/lib/capture/survey.h"
#include "apps/lib/net/rtp_receiver.h"

/* What could not be decoded. */
typedef struct unheard_audio {
    uint64_t encrypted, unknown; /* packets */
    const char *lacks_ffmpeg;    /* the name of a codec, or NULL */
} unheard_audio;

/* Set `clock_hz` and `unheard`, and the rest to zero. */
typedef struct transcoder {
    uint32_t clock_hz;
    uint32_t anchor, anchor_at_8k; /* two timestamps of one moment */
    uint32_t next, next_at_8k;     /* where the last audio ended */
    rtp_decoder *decoder;
    const rtp_codec *codec; /* that the decoder was made for, at `clock_hz` */
    unheard_audio *unheard;
    struct {
        uint32_t first_timestamp, timestamp; /* of its first segment, and of its latest */
        uint16_t duration;                   /* 0 once it has ended */
        uint8_t code;
    } event;
    uint8_t events[RTP_KNOWN_EVENTS * RTP_EVENT_BYTES];
} transcoder;

/* As an rtp_reader. */
rtp_content transcode(transcoder *self, const payload_survey *survey, rtp_packet *packet,
                      int16_t *room, media *audio);

void transcoder_free(transcoder *self);

#endif
