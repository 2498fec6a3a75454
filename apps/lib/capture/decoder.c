#include "apps/lib/capture/decoder.h"

#include <liquid/liquid.h>
#include <opus.h>
#include <stdlib.h>
#include <sys/param.h>
#include <tonedial/base.h>

#include "apps/lib/base/report.h"
#include "apps/lib/capture/avcodec.h"
#include "apps/lib/net/bytes.h"

enum {
    OPUS_TICKS_A_SAMPLE = 48000 / RTP_RATE_HZ,
    /* The resampler is flat up to 2.8 kHz, and 60 dB down where aliases would fall below that. */
    FILTER_HALF_SAMPLES = 7, /* at 8 kHz */
    FILTER_PHASES = 32,
    FILTER_STOP_DB = 60,
};

struct rtp_decoder {
    const rtp_codec *codec;
    uint32_t rate_hz, channels; /* as decoded */
    OpusDecoder *opus;
    av_decoder *av;
    resamp_rrrf resampler; /* NULL at 8 kHz */
};

static resamp_rrrf make_resampler(uint32_t rate_hz)
{
    const float ratio = (float)RTP_RATE_HZ / (float)rate_hz;
    return must(resamp_rrrf_create(ratio, FILTER_HALF_SAMPLES * howmany(rate_hz, RTP_RATE_HZ),
                                   0.49f * MIN(ratio, 1), FILTER_STOP_DB,
                                   rate_hz % RTP_RATE_HZ ? FILTER_PHASES : 2));
}

rtp_decoder *rtp_decoder_create(const payload_format *format)
{
    const rtp_codec *codec = format->codec;
    rtp_decoder made = {codec, format->clock_hz * MAX(codec->samples_per_tick, 1u), .channels = 1};
    const unsigned bits = 8u * codec->frame_bytes / MAX(codec->frame_ticks, 1u);
    if (codec->kind == CODEC_OPUS) {
        made.rate_hz = RTP_RATE_HZ; /* it resamples and mixes by itself */
        made.opus = must(opus_decoder_create(RTP_RATE_HZ, 1, NULL));
    } else if (codec->kind != CODEC_AVCODEC) {
        made.channels = format->channels;
    } else if (!(made.av = av_decoder_create(codec->avcodec, made.rate_hz, bits))) {
        return NULL;
    }
    made.resampler = made.rate_hz == RTP_RATE_HZ ? NULL : make_resampler(made.rate_hz);
    rtp_decoder *decoder = must(malloc(sizeof *decoder));
    *decoder = made;
    return decoder;
}

void rtp_decoder_destroy(rtp_decoder *decoder)
{
    if (!decoder)
        return;
    if (decoder->opus)
        opus_decoder_destroy(decoder->opus);
    if (decoder->resampler)
        resamp_rrrf_destroy(decoder->resampler);
    av_decoder_destroy(decoder->av);
    free(decoder);
}

static td_encoding g711_encoding(const rtp_codec *codec)
{
    return codec->kind == CODEC_ALAW ? TD_ALAW : TD_ULAW;
}

static size_t decode(rtp_decoder *decoder, const uint8_t *bytes, size_t size, int16_t *samples)
{
    const rtp_codec *codec = decoder->codec;
    switch (codec->kind) {
    case CODEC_ULAW:
    case CODEC_ALAW:
        td_convert(samples, TD_S16, bytes, g711_encoding(codec), size);
        return size;
    case CODEC_L16:
        for (size_t i = 0; i < size / 2; i++)
            samples[i] = (int16_t)get_be16(bytes + 2 * i);
        return size / 2;
    case CODEC_OPUS: {
        const int count =
            size ? opus_decode(decoder->opus, bytes, (int)size, samples, DECODED_MAX_SAMPLES, 0)
                 : 0;
        return (size_t)MAX(count, 0);
    }
    default: /* What follows the whole frames is G.729's comfort noise, which FFmpeg lacks. */
        return av_decode(decoder->av, bytes, size - size % MAX(codec->frame_bytes, 1u), samples,
                         DECODED_MAX_SAMPLES);
    }
}

static size_t mix(int16_t *samples, size_t count, uint32_t channels)
{
    for (size_t frame = 0; frame < count / channels; frame++) {
        int sum = 0;
        for (size_t i = 0; i < channels; i++)
            sum += samples[frame * channels + i];
        samples[frame] = (int16_t)(sum / (int)channels);
    }
    return count / channels;
}

static size_t resample(resamp_rrrf resampler, int16_t *samples, size_t count)
{
    float in[DECODED_MAX_SAMPLES], out[DECODED_MAX_SAMPLES * RTP_RATE_HZ / TD_MIN_RATE_HZ + 4];
    unsigned made = 0;
    td_convert(in, TD_F32, samples, TD_S16, count);
    resamp_rrrf_execute_block(resampler, in, (unsigned)count, out, &made);
    count = MIN(made, DECODED_MAX_SAMPLES);
    td_convert(samples, TD_S16, out, TD_F32, count);
    return count;
}

uint32_t rtp_decode(rtp_decoder *decoder, const rtp_packet *packet,
                    int16_t room[DECODED_MAX_SAMPLES], media *audio)
{
    const rtp_codec *codec = decoder->codec;
    if (codec_is_g711(codec) && decoder->channels == 1 && !decoder->resampler) {
        *audio = (media){.kind = MEDIA_AUDIO, packet->size, packet->payload, g711_encoding(codec)};
        return (uint32_t)packet->size; /* the detector takes it as it is */
    }
    size_t count = decode(decoder, packet->payload, packet->size, room);
    if (decoder->channels > 1)
        count = mix(room, count, decoder->channels);
    *audio = (media){.kind = MEDIA_AUDIO,
                     decoder->resampler ? resample(decoder->resampler, room, count) : count,
                     room,
                     TD_S16};
    return (uint32_t)(decoder->opus ? count * OPUS_TICKS_A_SAMPLE
                                    : count / MAX(codec->samples_per_tick, 1u));
}
