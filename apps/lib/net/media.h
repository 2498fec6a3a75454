/* What a source tells of one stream, in order. Receivers make these, and a pipeline takes them. */
#ifndef APPS_LIB_NET_MEDIA_H
#define APPS_LIB_NET_MEDIA_H

#include <tonedial/base.h>

typedef enum media_kind {
    MEDIA_AUDIO,     /* `count` frames that were sent */
    MEDIA_CONCEALED, /* `count` frames that stand in for a short loss */
    MEDIA_PAUSE,     /* `count` frames that the sender left out. With 0, it is still there */
    MEDIA_LOSS,      /* `count` frames, or packets of events, that are lost and may hold keys */
    MEDIA_JUMP,      /* the timestamps begin anew, and nothing is missing */
    MEDIA_BREAK,     /* the timestamps begin anew, and what follows cannot be placed */
    MEDIA_OPEN,      /* the squelch is open: an over has begun. It may be said again and again */
    MEDIA_CLOSE,     /* the squelch has closed */
    MEDIA_PRESS,     /* a signalled key, which began `count` frames ago */
    MEDIA_RELEASE,   /* that key has ended, and was `count` frames long */
} media_kind;

typedef struct media {
    media_kind kind;
    size_t count;
    const void *frames; /* of the first two kinds: interleaved, in `encoding` */
    td_encoding encoding;
    char key; /* of a press, with: */
    float level_dbm0;
    size_t left_out; /* of concealed audio: lost frames for which nothing stands in */
} media;

typedef struct media_sink {
    void (*take)(void *context, const media *item);
    void *context;
} media_sink;

/* Tells what needs no more than a kind and a count. */
static inline void media_tell(const media_sink *sink, media_kind kind, size_t count)
{
    sink->take(sink->context, &(media){.kind = kind, count});
}

#endif
