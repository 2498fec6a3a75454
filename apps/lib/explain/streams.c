#include "apps/lib/explain/streams.h"

#include <inttypes.h>
#include <stdlib.h>
#include <sys/param.h>

#include "apps/lib/base/report.h"
#include "apps/lib/text/escape.h"
#include "apps/lib/text/json.h"

enum {
    MS = CAPTURE_RATE_HZ / 1000,
    TWIN_SLACK = 100 * MS,      /* as in the pipeline's key merge */
    TWIN_WAIT = 250 * MS,       /* for an event that is sent when its tone is over */
    LONGEST_PAUSE = 60000 * MS, /* of a longer one, the account skips the rest */
};

typedef struct stream_account {
    account story;
    capture_stream facts; /* a copy, which outlasts the stream */
    char *text;
    size_t text_size;
    td_event key;   /* the latest */
    bool key_waits; /* it has ended, and may yet come the other way too */
} stream_account;

static stream_account *account_of(stream_accounts *all, const capture_stream *stream)
{
    if (stream->channel >= EXPLAINED_STREAMS)
        return NULL;
    stream_account **own = &all->streams[stream->channel];
    if (*own)
        return *own;
    stream_account *made = *own = must(calloc(1, sizeof *made));
    account *story = &made->story;
    made->facts = *stream;
    *story = all->pattern;
    story->rate_hz = CAPTURE_RATE_HZ;
    story->channel_count = 1;
    story->stream = &made->facts;
    story->origin = stream->start;
    story->for_page &= stream->channel < PAGE_CHANNELS;
    if (story->out && !story->json)
        story->out = must(open_memstream(&made->text, &made->text_size));
    account_open(story);
    return made;
}

static uint64_t own_time(const account *story, uint64_t time)
{
    return time - MIN(time, story->origin);
}

static void release_key(stream_account *own)
{
    if (own->key_waits)
        account_add_event(&own->story, &(pipeline_event){.type = PIPELINE_KEY, &own->key});
    own->key_waits = false;
}

/* NULL `frames` are silence. */
static void add_audio(stream_account *own, const char *frames, size_t count, td_encoding encoding)
{
    static const int16_t silence[ACCOUNT_PIECE];
    for (size_t done = 0; done < count; done += ACCOUNT_PIECE) {
        if (own->story.channels->seen.samples > own->key.time + TWIN_WAIT)
            release_key(own);
        account_add_audio(&own->story,
                          frames ? frames + done * td_encoding_bytes(encoding)
                                 : (const char *)silence,
                          MIN(count - done, ACCOUNT_PIECE), frames ? encoding : TD_S16);
    }
}

void streams_add_media(void *context, capture_stream *stream, const media *item, uint64_t time)
{
    stream_account *own = account_of(context, stream);
    if (!own || item->kind == MEDIA_PRESS || item->kind == MEDIA_RELEASE)
        return;
    account *story = &own->story;
    const uint64_t reached = story->channels->seen.samples;
    const uint64_t pause = own_time(story, time) - MIN(own_time(story, time), reached);
    add_audio(own, NULL, MIN(pause, LONGEST_PAUSE), TD_S16);
    story->origin += pause - MIN(pause, LONGEST_PAUSE);
    const bool has_frames = item->kind == MEDIA_AUDIO || item->kind == MEDIA_CONCEALED;
    add_audio(own, has_frames ? item->frames : NULL, MIN(item->count, LONGEST_PAUSE),
              item->encoding);
}

static void add_key(stream_account *own, const pipeline_event *event)
{
    td_event key = *event->key;
    key.channel = 0;
    key.start = own_time(&own->story, key.start);
    key.time = own_time(&own->story, key.time);
    if (event->type == PIPELINE_TWIN) { /* a later one is an echo, of which the account tells */
        if (key.key == own->key.key && (own->key.type == TD_KEY_DOWN ||
                                        key.start <= own->key.start + own->key.length + TWIN_SLACK))
            own->story.came_as = CAME_AS_BOTH;
        return;
    }
    release_key(own);
    if (key.type == TD_KEY_DOWN)
        own->story.came_as = event->signalled ? CAME_AS_EVENT : CAME_AS_TONE;
    if (key.type != TD_NEAR_MISS)
        own->key = key;
    own->key_waits = key.type == TD_KEY_UP;
    if (!own->key_waits)
        account_add_event(&own->story, &(pipeline_event){.type = PIPELINE_KEY, &key});
}

void streams_add_event(void *context, capture_stream *stream, const pipeline_event *event)
{
    stream_account *own = account_of(context, stream);
    if (own && event->key) {
        add_key(own, event);
    } else if (own && event->type == PIPELINE_DECISION) {
        routed_call call = *event->call;
        call.decision.channel = 0;
        call.decision.start = own_time(&own->story, call.decision.start);
        call.decision.time = own_time(&own->story, call.decision.time);
        release_key(own);
        account_add_event(&own->story, &(pipeline_event){PIPELINE_DECISION, .call = &call});
    }
}

/* ---- A stream's facts ---- */

static void print_facts(const account *pattern, const capture_stream *stream)
{
    if (!pattern->json) {
        char facts[STREAM_FACTS_BYTES];
        capture_stream_describe(stream, facts);
        capture_stream_write(pattern->out, stream, "\n");
        write_terminal(pattern->out, facts);
        fputc('\n', pattern->out);
        return;
    }
    json_t *object = must(json_pack(
        "{ss so si so so sI sI so sI so sI so}", "type", "stream", "file", json_text(pattern->file),
        "channel", (int)stream->channel, "codec", json_text(*stream->codec ? stream->codec : NULL),
        "start", json_seconds(stream->start, CAPTURE_RATE_HZ), "packets",
        (json_int_t)stream->packets, "lost", (json_int_t)stream->lost, "lost_pct",
        json_rounded(capture_stream_lost_pct(stream), 2), "late", (json_int_t)stream->late,
        "jitter_ms", json_rounded(stream->jitter_ms, 2), "keys", (json_int_t)stream->keys,
        "unheard", json_text(*stream->unheard ? stream->unheard : NULL)));
    capture_stream_add_json(stream, object);
    json_write_line(pattern->out, object);
}

void streams_end(void *context, capture_stream *stream)
{
    stream_accounts *all = context;
    stream_account *own = account_of(all, stream);
    FILE *out = all->pattern.out;
    const bool is_text = out && !all->pattern.json;
    if (all->count++ && is_text)
        fputc('\n', out);
    if (own) {
        own->facts = *stream;
        own->story.channels->seen.lacks_audio = !*stream->codec || *stream->unheard;
        release_key(own);
        account_finish(&own->story);
    }
    if (!out)
        return;
    print_facts(&all->pattern, stream);
    if (own)
        print_conclusion(&own->story);
    if (own && is_text) {
        fclose(own->story.out);
        fputs(must(own->text), out);
    } else if (is_text) {
        fprintf(out, "%" PRIu64 " keys. Only the first %d streams are explained.\n", stream->keys,
                EXPLAINED_STREAMS);
    }
}

void streams_write_page(FILE *out, const stream_accounts *all)
{
    const account *stories[PAGE_CHANNELS];
    size_t count = 0;
    for (; count < PAGE_CHANNELS && all->streams[count]; count++)
        stories[count] = &all->streams[count]->story;
    write_capture_page(out, &all->pattern, stories, count, all->count);
}

void streams_close(stream_accounts *all)
{
    for (size_t i = 0; i < EXPLAINED_STREAMS && all->streams[i]; i++) {
        account_close(&all->streams[i]->story);
        free(all->streams[i]->text);
        free(all->streams[i]);
    }
}
