/* FFmpeg's headers are not used: they would make every build need FFmpeg, and tie the program to
 * one of its versions. Its objects are handled through functions and named options alone, but for
 * the first fields of a frame, which are the same in all the versions that are loaded here. */
#include "apps/lib/capture/avcodec.h"

#include <dlfcn.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "apps/lib/base/report.h"

enum {
    OLDEST_VERSION = 58, /* of libavcodec: FFmpeg 4 */
    NEWEST_VERSION = 62, /* FFmpeg 8 */
    PADDING_BYTES = 64,  /* AV_INPUT_BUFFER_PADDING_SIZE */
    LOG_QUIET = -8,
    FORMAT_S16 = 1,
    FORMAT_S16_PLANAR = 6,
};

typedef struct av_frame {
    uint8_t *planes[8];
    int plane_bytes[8];
    uint8_t **all_planes;
    int width, height, samples, format;
} av_frame;

static struct {
    void (*av_log_set_level)(int level);
    void *(*av_mallocz)(size_t size);
    int (*av_opt_set)(void *object, const char *name, const char *value, int flags);
    av_frame *(*av_frame_alloc)(void);
    void (*av_frame_free)(av_frame **frame);
    void *(*av_packet_alloc)(void);
    int (*av_packet_from_data)(void *packet, uint8_t *bytes, int size);
    void (*av_packet_free)(void **packet);
    void *(*avcodec_find_decoder_by_name)(const char *name);
    void *(*avcodec_alloc_context3)(const void *codec);
    int (*avcodec_open2)(void *context, const void *codec, void *options);
    int (*avcodec_send_packet)(void *context, const void *packet);
    int (*avcodec_receive_frame)(void *context, av_frame *frame);
    void (*avcodec_free_context)(void **context);
    bool loaded;
} av;

struct av_decoder {
    void *context;
    av_frame *frame;
};

static void load(void)
{
    void *library = NULL;
    for (int version = NEWEST_VERSION; !library && version >= OLDEST_VERSION; version--) {
        char name[32];
        snprintf(name, sizeof name, "libavcodec.so.%d", version);
        library = dlopen(name, RTLD_LAZY);
    }
#define FIND(name) ((av.name = dlsym(library, #name)) != NULL)
    av.loaded = library && FIND(av_log_set_level) && FIND(av_mallocz) && FIND(av_opt_set) &&
                FIND(av_frame_alloc) && FIND(av_frame_free) && FIND(av_packet_alloc) &&
                FIND(av_packet_from_data) && FIND(av_packet_free) &&
                FIND(avcodec_find_decoder_by_name) && FIND(avcodec_alloc_context3) &&
                FIND(avcodec_open2) && FIND(avcodec_send_packet) && FIND(avcodec_receive_frame) &&
                FIND(avcodec_free_context);
#undef FIND
    if (av.loaded)
        av.av_log_set_level(LOG_QUIET);
}

av_decoder *av_decoder_create(const char *name, uint32_t rate_hz, unsigned bits)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, load);
    const void *codec = av.loaded ? av.avcodec_find_decoder_by_name(name) : NULL;
    if (!codec)
        return NULL;
    av_decoder *decoder = must(malloc(sizeof *decoder));
    *decoder = (av_decoder){must(av.avcodec_alloc_context3(codec)), must(av.av_frame_alloc())};
    char rate[16], width[16];
    snprintf(rate, sizeof rate, "%u", rate_hz);
    snprintf(width, sizeof width, "%u", bits);
    av.av_opt_set(decoder->context, "ar", rate, 0);
    if (av.av_opt_set(decoder->context, "ch_layout", "mono", 0) < 0)
        av.av_opt_set(decoder->context, "ac", "1", 0); /* before FFmpeg 5.1 */
    av.av_opt_set(decoder->context, "bits_per_coded_sample", width, 0);
    if (av.avcodec_open2(decoder->context, codec, NULL) == 0)
        return decoder;
    av_decoder_destroy(decoder);
    return NULL;
}

void av_decoder_destroy(av_decoder *decoder)
{
    if (!decoder)
        return;
    av.avcodec_free_context(&decoder->context);
    av.av_frame_free(&decoder->frame);
    free(decoder);
}

size_t av_decode(av_decoder *decoder, const uint8_t *bytes, size_t size, int16_t *samples,
                 size_t room)
{
    if (!size) /* an empty packet would end the stream */
        return 0;
    void *packet = must(av.av_packet_alloc());
    uint8_t *copy = memcpy(must(av.av_mallocz(size + PADDING_BYTES)), bytes, size);
    must(av.av_packet_from_data(packet, copy, (int)size) == 0 ? packet : NULL);
    av.avcodec_send_packet(decoder->context, packet);
    av.av_packet_free(&packet);
    size_t count = 0;
    for (av_frame *frame = decoder->frame;
         av.avcodec_receive_frame(decoder->context, frame) == 0;) {
        const size_t more = (size_t)frame->samples;
        if ((frame->format == FORMAT_S16 || frame->format == FORMAT_S16_PLANAR) &&
            more <= room - count) {
            memcpy(samples + count, frame->planes[0], more * sizeof *samples);
            count += more;
        }
    }
    return count;
}
