/* Encoding anew by FFmpeg's programs. They get open files and never a name, and may read only plain
 * containers, so a playlist cannot send them to a server. */
#include <errno.h>
#include <fcntl.h>
#include <jansson.h>
#include <spawn.h>
#include <string.h>
#include <strings.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "apps/lib/audio/bytes.h"
#include "apps/lib/audio/formats.h"
#include "apps/lib/audio/truncation.h"
#include "apps/lib/redact/writers.h"

#define LIMITS                                                                                     \
    "-protocol_whitelist", "file", "-format_whitelist",                                            \
        "wav,w64,aiff,au,caf,flac,ogg,mp3,mov,matroska,asf,avi,wv,aac,amr,g722"

enum { MAX_WORDS = 64 };

typedef struct child {
    const char *words[MAX_WORDS];
    size_t count;
    pid_t id;
    FILE *complaints;
} child;

static void add_words(child *program, const char *const *words)
{
    while (*words)
        program->words[program->count++] = *words++;
}

#define ADD(program, ...) add_words(program, (const char *[]){__VA_ARGS__, NULL})

/* The original is its /dev/stdin, and `extra` its descriptor 3 unless that is -1. */
static bool start(child *program, const audio_source *source, int output, int extra,
                  td_error *error)
{
    if (!(program->complaints = tmpfile()))
        return fail(error, "cannot make a temporary file: %s", strerror(errno));
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_adddup2(&files, source->input->fd, STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&files, output, STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&files, fileno(program->complaints), STDERR_FILENO);
    if (extra >= 0)
        posix_spawn_file_actions_adddup2(&files, extra, 3);
    const int cause = posix_spawnp(&program->id, program->words[0], &files, NULL,
                                   (char **)program->words, environ);
    posix_spawn_file_actions_destroy(&files);
    if (!cause)
        return true;
    fclose(program->complaints);
    if (cause == ENOENT)
        return fail(error, "this format needs FFmpeg, which is not installed (Debian: ffmpeg). A "
                           ".wav is written without it");
    return fail(error, "cannot run %s: %s", program->words[0], strerror(cause));
}

static bool finish(child *program, td_error *error)
{
    int status = -1;
    while (waitpid(program->id, &status, 0) < 0 && errno == EINTR)
        continue;
    char line[120] = "";
    rewind(program->complaints);
    const bool complained = fgets(line, sizeof line, program->complaints);
    fclose(program->complaints);
    line[strcspn(line, "\n")] = '\0';
    if (WIFSIGNALED(status))
        return fail(error, "FFmpeg was stopped: %s", strsignal(WTERMSIG(status)));
    /* It may end with status 0 though it could not write the file's end. */
    return (!status && !complained) ||
           fail(error, "FFmpeg failed: %s. A .wav is written without it", line);
}

/* Audio without a header is known by its name alone. */
static void add_original(child *program, const audio_source *source)
{
    const foreign_format *named = foreign_format_find(path_extension(source->name));
    ADD(program, LIMITS);
    if (named)
        ADD(program, "-f", named->demuxer);
    ADD(program, "-i", "file:/dev/stdin");
}

/* Its format and its audio streams, to release. NULL on failure. */
static json_t *probe(const audio_source *source, td_error *error)
{
    child program = {0};
    ADD(&program, "ffprobe", "-loglevel", "fatal", "-of", "json", "-select_streams", "a",
        "-show_entries",
        "format=format_name,bit_rate:stream=codec_name,bit_rate,bits_per_raw_sample");
    add_original(&program, source);
    FILE *answer = tmpfile();
    json_t *facts = NULL;
    if (!answer) {
        fail(error, "cannot make a temporary file: %s", strerror(errno));
        return NULL;
    }
    if (start(&program, source, fileno(answer), -1, error) && finish(&program, error)) {
        rewind(answer);
        if (!(facts = json_loadf(answer, 0, NULL)))
            fail(error, "ffprobe gave no answer");
    }
    fclose(answer);
    return facts;
}

/* RFC 3533: each stream's first page is flagged, and those come before all other pages. */
static bool is_ogg_of_many_streams(const original *in)
{
    enum { FLAGS_AT = 5, FIRST_PAGE = 2 };
    if (in->size < OGG_HEAD_BYTES + UINT8_MAX || memcmp(in->bytes, "OggS", 4) != 0)
        return false;
    size_t second = OGG_HEAD_BYTES;
    for (size_t i = 0; i < in->bytes[OGG_HEAD_BYTES - 1]; i++)
        second += 1u + in->bytes[OGG_HEAD_BYTES + i];
    return second + FLAGS_AT < in->size && in->bytes[second + FLAGS_AT] & FIRST_PAGE;
}

bool check_one_track(const original *in, td_error *error)
{
    const signature *known = in->size >= SIGNATURE_BYTES ? signature_find(in->bytes, true) : NULL;
    if (!(known && known->foreign.name) && !is_ogg_of_many_streams(in))
        return true;
    json_t *facts = probe(in->source, error);
    if (!facts)
        return false;
    const size_t tracks = json_array_size(json_object_get(facts, "streams"));
    json_decref(facts);
    return tracks < 2 ||
           fail(error, "has %zu audio tracks, and only the first can be searched", tracks);
}

static const char *text_of(const json_t *object, const char *name)
{
    const char *text = json_string_value(json_object_get(object, name));
    return text ? text : "";
}

/* FFmpeg reads some families of formats under one name, and writes each under its own. */
static const char *muxer_for(const char *format, const char *extension)
{
    static const struct {
        const char *family, *extension, *muxer;
    } muxers[] = {
        {"mov,", "m4a", "ipod"}, {"mov,", "mov", "mov"},        {"mov,", "3gp", "3gp"},
        {"mov,", NULL, "mp4"},   {"matroska,", "webm", "webm"}, {"matroska,", NULL, "matroska"},
        {"aac", NULL, "adts"},
    };
    for (size_t i = 0; i < sizeof muxers / sizeof *muxers; i++)
        if (!strncmp(format, muxers[i].family, strlen(muxers[i].family)) &&
            (!muxers[i].extension || !strcasecmp(extension, muxers[i].extension)))
            return muxers[i].muxer;
    return format;
}

static void add_output(child *program, const json_t *facts, const char *extension)
{
    const json_t *format = json_object_get(facts, "format");
    const json_t *stream = json_array_get(json_object_get(facts, "streams"), 0);
    const char *codec = text_of(stream, "codec_name"),
               *bits = text_of(stream, "bits_per_raw_sample");
    const char *muxer = muxer_for(text_of(format, "format_name"), extension);
    const char *bit_rate = text_of(*text_of(stream, "bit_rate") ? stream : format, "bit_rate");
    ADD(program, "-map", "1:a", "-map_metadata", "0", "-map_metadata:s:a", "0:s:a:0");
    if (strcmp(muxer, "ogg") != 0) /* to which FFmpeg cannot write a cover */
        ADD(program, "-map", "0:v?", "-c:v", "copy");
    /* Its own encoders of these two are experimental. */
    ADD(program, "-c:a",
        !strcmp(codec, "opus")     ? "libopus"
        : !strcmp(codec, "vorbis") ? "libvorbis"
                                   : codec);
    const bool is_narrow = !strcmp(bits, "16");
    if (!strcmp(codec, "flac"))
        ADD(program, "-sample_fmt", is_narrow ? "s16" : "s32");
    else if (!strcmp(codec, "alac"))
        ADD(program, "-sample_fmt", is_narrow ? "s16p" : "s32p");
    else if (*bit_rate)
        ADD(program, "-b:a", bit_rate);
    ADD(program, "-f", muxer, "-y", "file:/dev/stdout");
}

typedef struct feed {
    int socket; /* not a pipe, whose end would raise a signal */
    size_t frame_bytes;
} feed;

static bool send_frames(void *context, const float *frames, size_t count, td_error *error)
{
    const feed *to = context;
    for (size_t done = 0, size = count * to->frame_bytes; done < size;) {
        const ssize_t sent =
            send(to->socket, (const char *)frames + done, size - done, MSG_NOSIGNAL);
        if (sent < 0 && errno != EINTR)
            return fail_errno(error);
        done += sent < 0 ? 0 : (size_t)sent;
    }
    return true;
}

static bool encode(child *program, const original *in, FILE *out, td_error *error)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return fail_errno(error);
    const bool started = start(program, in->source, fileno(out), ends[1], error);
    close(ends[1]);
    feed to = {ends[0], sizeof(float) * in->source->channels};
    const bool sent = started && read_silenced(in, send_frames, &to, error);
    close(ends[0]);
    return started && finish(program, error) && sent;
}

bool write_recoded(const original *in, FILE *out, td_error *error)
{
    if (!in->silent->count && !in->damaged)
        return fwrite(in->bytes, in->size, 1, out) || fail_errno(error);
    const foreign_format *named = foreign_format_find(path_extension(in->source->name));
    if (named && (named->g726_bits || !strcmp(named->demuxer, "g729")))
        return fail(error, "raw %s cannot be written: end the name in .wav", named->name);
    json_t *facts = probe(in->source, error);
    if (!facts)
        return false;
    char rate[16], channels[16];
    snprintf(rate, sizeof rate, "%u", in->source->rate_hz);
    snprintf(channels, sizeof channels, "%u", in->source->channels);
    child program = {0};
    ADD(&program, "ffmpeg", "-nostdin", "-loglevel", "error");
    add_original(&program, in->source);
    ADD(&program, "-f", "f32le", "-ar", rate, "-ac", channels, "-i", "pipe:3");
    add_output(&program, facts, path_extension(in->source->name));
    const bool whole = encode(&program, in, out, error);
    json_decref(facts);
    return whole;
}
