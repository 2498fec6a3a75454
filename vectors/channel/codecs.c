/* Models that encode the audio and decode it again. */
#include <gsm.h>
#include <opus.h>
#include <stdlib.h>
#include <string.h>

#include "apps/lib/base/report.h"
#include "vectors/channel/dsp.h"
#include "vectors/channel/models.h"

enum { NARROW_HZ = 8000, FRAMES_A_SECOND = 50 };

/* Codes `count` samples in place, which are whole frames of 20 ms, and tells its delay. */
typedef bool coder(const stage *at, int16_t *pcm, size_t count, uint32_t rate_hz, size_t *delay);

/* Takes the audio to the codec's rate and back, and takes out the codec's delay. */
static bool transcode(stage *at, uint32_t rate_hz, coder *code)
{
    enum { SPARE_FRAMES = 10 }; /* to flush out any delay */
    clip *audio = at->audio, coded = clip_copy(audio);
    clip_resample(&coded, rate_hz);
    const size_t frame = rate_hz / FRAMES_A_SECOND, count = coded.length;
    clip_extend(&coded, SPARE_FRAMES * frame - count % frame);
    int16_t *pcm = clip_pcm(&coded);
    size_t delay = 0;
    const bool done = code(at, pcm, coded.length, rate_hz, &delay);
    if (done) {
        for (size_t n = 0; n + delay < coded.length; n++)
            coded.samples[n] = (float)pcm[n + delay] / 32768;
        clip_resample(&coded, audio->rate_hz);
        memcpy(audio->samples, coded.samples, audio->length * sizeof(float));
    }
    free(pcm);
    clip_free(&coded);
    return done;
}

static bool code_g711(const stage *at, int16_t *pcm, size_t count, uint32_t rate_hz, size_t *delay)
{
    (void)rate_hz, (void)delay;
    const td_encoding law = at->model->run == model_mulaw ? TD_ULAW : TD_ALAW;
    uint8_t *bytes = must(malloc(count));
    td_convert(bytes, law, pcm, TD_S16, count);
    td_convert(pcm, TD_S16, bytes, law, count);
    free(bytes);
    return true;
}

bool model_mulaw(stage *at)
{
    return transcode(at, NARROW_HZ, code_g711);
}

bool model_alaw(stage *at)
{
    return transcode(at, NARROW_HZ, code_g711);
}

static bool code_gsm(const stage *at, int16_t *pcm, size_t count, uint32_t rate_hz, size_t *delay)
{
    (void)at, (void)delay;
    gsm encoder = must(gsm_create()), decoder = must(gsm_create());
    for (size_t n = 0; n < count; n += rate_hz / FRAMES_A_SECOND) {
        gsm_frame packet;
        gsm_encode(encoder, pcm + n, packet);
        gsm_decode(decoder, packet, pcm + n);
    }
    gsm_destroy(decoder);
    gsm_destroy(encoder);
    return true;
}

bool model_gsm(stage *at)
{
    return transcode(at, NARROW_HZ, code_gsm);
}

static bool code_opus(const stage *at, int16_t *pcm, size_t count, uint32_t rate_hz, size_t *delay)
{
    enum { MAX_PACKET_BYTES = 1275 }; /* RFC 6716 */
    const int frame = (int)rate_hz / FRAMES_A_SECOND;
    OpusEncoder *encoder = must(opus_encoder_create((int)rate_hz, 1, OPUS_APPLICATION_VOIP, NULL));
    OpusDecoder *decoder = must(opus_decoder_create((int)rate_hz, 1, NULL));
    opus_int32 lookahead = 0;
    opus_encoder_ctl(encoder, OPUS_GET_LOOKAHEAD(&lookahead));
    *delay = (size_t)lookahead;
    int status = opus_encoder_ctl(encoder, OPUS_SET_BITRATE((opus_int32)(1000 * at->values[0])));
    for (size_t n = 0; status >= 0 && n < count; n += (size_t)frame) {
        uint8_t packet[MAX_PACKET_BYTES];
        status = opus_encode(encoder, pcm + n, frame, packet, sizeof packet);
        if (status >= 0)
            status = opus_decode(decoder, packet, status, pcm + n, frame, 0);
    }
    opus_decoder_destroy(decoder);
    opus_encoder_destroy(encoder);
    return status >= 0 || fail(at->error, "opus: %s", opus_strerror(status));
}

bool model_opus(stage *at)
{
    const uint32_t rate_hz = at->audio->rate_hz;
    return transcode(at,
                     rate_hz <= NARROW_HZ ? NARROW_HZ
                     : rate_hz <= 16000   ? 16000
                                          : 48000,
                     code_opus);
}

static bool code_outside(const stage *at, int16_t *pcm, size_t count, uint32_t rate_hz,
                         size_t *delay)
{
    (void)rate_hz;
    *delay = at->model->codec->delay;
    return external_codec_run(at->model->codec, at->values[0], pcm, count, at->error);
}

bool model_external(stage *at)
{
    return transcode(at, at->model->codec->rate_hz, code_outside);
}
