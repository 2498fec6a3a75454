#include "apps/lib/capture/stream.h"

#include <inttypes.h>

const char *capture_stream_name(const capture_stream *stream, char text[STREAM_NAME_BYTES])
{
    char from[ENDPOINT_TEXT_BYTES], to[ENDPOINT_TEXT_BYTES];
    snprintf(text, STREAM_NAME_BYTES, "%s > %s %s %08x", ip_endpoint_text(&stream->from, from),
             ip_endpoint_text(&stream->to, to), stream->is_sip_info ? "INFO" : "SSRC",
             stream->ssrc);
    return text;
}

void capture_stream_write(FILE *out, const capture_stream *stream, const char *end)
{
    char name[STREAM_NAME_BYTES];
    fprintf(out, "ch%u %s%s", stream->channel, capture_stream_name(stream, name), end);
}

void capture_stream_add_json(const capture_stream *stream, json_t *object)
{
    char text[ENDPOINT_TEXT_BYTES];
    json_object_set_new(object, "source", json_string(ip_endpoint_text(&stream->from, text)));
    json_object_set_new(object, "destination", json_string(ip_endpoint_text(&stream->to, text)));
    json_object_set_new(object, "ssrc", json_sprintf("%08x", stream->ssrc));
}

double capture_stream_lost_pct(const capture_stream *stream)
{
    const uint64_t sent = stream->packets - stream->late + stream->lost;
    return sent ? 100.0 * (double)stream->lost / (double)sent : 0;
}

void capture_stream_describe(const capture_stream *stream, char text[STREAM_FACTS_BYTES])
{
    if (stream->is_sip_info) {
        snprintf(text, STREAM_FACTS_BYTES, "SIP INFO from %.3f s: %" PRIu64 " messages",
                 (double)stream->start / CAPTURE_RATE_HZ, stream->packets);
        return;
    }
    snprintf(text, STREAM_FACTS_BYTES,
             "%s from %.3f s: %" PRIu64 " packets, %" PRIu64 " %s (%.1f%%), %" PRIu64
             " late or repeated, jitter up to %.1f ms%s%s",
             *stream->codec ? stream->codec : "Only events",
             (double)stream->start / CAPTURE_RATE_HZ, stream->packets, stream->lost,
             *stream->codec ? "lost" : "lost or filtered out", capture_stream_lost_pct(stream),
             stream->late, stream->jitter_ms, *stream->unheard ? ". Its audio " : "",
             stream->unheard);
}
