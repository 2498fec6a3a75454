#include "apps/lib/redact/redact.h"

#include <string.h>
#include <strings.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "apps/lib/audio/bytes.h"
#include "apps/lib/audio/formats.h"
#include "apps/lib/audio/sink.h"
#include "apps/lib/base/replacement.h"
#include "apps/lib/redact/writers.h"

/* A pipe cannot be read twice, nor what went into one be searched. */
static bool check_is_file(const char *path, td_error *error)
{
    struct stat file;
    return (strcmp(path, "-") != 0 && (stat(path, &file) != 0 || S_ISREG(file.st_mode))) ||
           fail(error, "is not a file; for a pipe, use 'tonedial mute'");
}

/* Its warning is the job's to tell, once. */
static void close_quietly(audio_source *source)
{
    *source->warning = '\0';
    audio_source_close(source);
}

static bool is_converted(const redaction *job)
{
    const char *extension = path_extension(job->output);
    return (*extension && strcasecmp(extension, path_extension(job->input.name)) != 0) ||
           !strcasecmp(extension, "vox"); /* which has no tags to keep, and FFmpeg does not know */
}

static bool write_to_sink(void *sink, const float *frames, size_t count, td_error *error)
{
    return audio_sink_write(sink, frames, count, TD_F32, error);
}

static bool convert(const original *in, const audio_spec *output, td_error *error)
{
    audio_sink *sink = audio_sink_open(output, error);
    if (sink && read_silenced(in, write_to_sink, sink, error))
        return audio_sink_finish(sink, error);
    audio_sink_abandon(sink);
    return false;
}

static bool map_bytes(original *in, td_error *error)
{
    const byte_input *file = in->source->input;
    in->size = (size_t)(file->origin + file->size);
    if ((int64_t)in->size != file->origin + file->size)
        return fail(error, "is too large for a 32-bit machine");
    in->bytes = mmap(NULL, in->size, PROT_READ | PROT_WRITE, MAP_PRIVATE, file->fd, 0);
    return in->bytes != MAP_FAILED || fail_errno(error);
}

static bool check_all_heard(audio_source *source, td_error *error)
{
    original in = {source, .frames = source->frames_read};
    if (!map_bytes(&in, error))
        return false;
    const bool heard = check_one_track(&in, error) && check_blocks_heard(&in, error) &&
                       (!is_mp3(&in) || check_mp3_heard(&in, error));
    munmap(in.bytes, in.size);
    return heard;
}

static bool rewrite(original *in, const char *path, td_error *error)
{
    if (!map_bytes(in, error))
        return false;
    writer *write = has_plain_blocks(in) ? write_blocks
                    : is_amr(in)         ? write_amr
                    : is_mp3(in)         ? write_mp3
                                         : write_recoded;
    const bool would_lose =
        write == write_recoded && in->damaged && same_file(in->source->name, path);
    if (would_lose)
        fail(error, "is damaged, and what cannot be read would be lost; give another OUT");
    replacement out = {0};
    const bool whole = !would_lose && replacement_open(&out, path, error) &&
                       write(in, out.file, error) && replacement_commit(&out, error);
    replacement_abandon(&out);
    munmap(in->bytes, in->size);
    return whole;
}

/* The rest of a private call is still private. */
static bool limit_access(const char *path, const audio_source *source, td_error *error)
{
    struct stat old, made;
    if (fstat(source->input->fd, &old) != 0 || stat(path, &made) != 0)
        return fail_errno(error);
    const mode_t surplus = made.st_mode & ~old.st_mode & (S_IRWXG | S_IRWXO);
    if (surplus) /* FAT and some shares have no modes, and may refuse */
        (void)!chmod(path, made.st_mode & ACCESSPERMS & ~surplus);
    return true;
}

/* `written` gets what is needed to read the output. */
static bool write_output(redaction *job, audio_spec *written, td_error *error)
{
    original in = {audio_source_open(&job->input, error), job->frames, *job->warning,
                   .silent = &job->silenced};
    if (!in.source)
        return false;
    job->at_fault = job->output;
    *written = job->input;
    if (is_converted(job))
        *written = (audio_spec){.rate_hz = in.source->rate_hz,
                                .channels = in.source->channels,
                                .encoding = in.source->stored};
    written->name = job->output;
    const file_format *format = file_format_find(path_extension(job->output));
    if (is_converted(job) && format && format->encoding)
        written->encoding = format->encoding;
    const bool is_new = access(job->output, F_OK) != 0;
    const bool whole =
        (is_converted(job) ? convert(&in, written, error) : rewrite(&in, job->output, error)) &&
        (!is_new || limit_access(job->output, in.source, error));
    close_quietly(in.source);
    return whole;
}

/* One search, as a share of the job's progress. */
typedef struct stage {
    const search *whole;
    double from, share;
} stage;

static bool show_progress(void *context, double done)
{
    const stage *now = context;
    return !now->whole->on_progress ||
           now->whole->on_progress(now->whole->context, now->from + now->share * done);
}

static bool search_input(redaction *job, td_error *error)
{
    audio_source *source = audio_source_open(&job->input, error);
    if (!source)
        return false;
    stage now = {&job->how, 0, job->output ? 0.5 : 1};
    const search how = {job->how.margin_s, NULL, show_progress, &now};
    passages *found = job->output ? &job->silenced : &job->residue;
    const bool whole =
        search_for_keys(&how, source, found, error) && check_all_heard(source, error);
    job->rate_hz = source->rate_hz;
    job->frames = source->frames_read;
    memcpy(job->warning, source->warning, sizeof job->warning);
    close_quietly(source);
    return whole;
}

static bool search_output(redaction *job, const audio_spec *written, td_error *error)
{
    audio_source *source = audio_source_open(written, error);
    if (!source)
        return false;
    stage now = {&job->how, 0.5, 0.5};
    const search how = {job->how.margin_s, &job->silenced, show_progress, &now};
    const bool whole = search_for_keys(&how, source, &job->residue, error);
    close_quietly(source);
    return whole;
}

bool redact(redaction *job, td_error *error)
{
    job->at_fault = job->output;
    if (job->output && !check_is_file(job->output, error))
        return false;
    job->at_fault = job->input.name;
    audio_spec written;
    return check_is_file(job->input.name, error) && search_input(job, error) &&
           (!job->output ||
            (write_output(job, &written, error) && search_output(job, &written, error)));
}

void redaction_free(redaction *job)
{
    free(job->silenced.item);
    free(job->residue.item);
}
