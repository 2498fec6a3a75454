/* What libsndfile cannot read, decoded by the ffmpeg program. FFmpeg gets the open file and is told
 * its format. So it never sees a name, and cannot take a playlist's way to a server. */
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "apps/lib/audio/g726.h"
#include "apps/lib/audio/kinds.h"
#include "apps/lib/base/report.h"

enum { MAX_PIPED_MIB = 256, MAX_WORDS = 40, MAX_COMPLAINT_BYTES = 4096 };

typedef struct ffmpeg_source {
    audio_source source;
    const foreign_format *format;
    pid_t child;         /* 0 once it has been waited for */
    int complaints;      /* its standard error */
    byte_input *output;  /* its standard output: a WAV */
    audio_source *audio; /* reads that */
} ffmpeg_source;

/* An M4A may have its index at its end, so a pipe is first copied to a file that has no name. */
static bool copy_to_file(byte_input *input, byte_input *copy, td_error *error)
{
    FILE *file = tmpfile();
    if (!file)
        return fail(error, "cannot make a temporary file: %s", strerror(errno));
    char bytes[1 << 15];
    size_t got;
    input->position = 0;
    input->keeping = false;
    while (input->position <= (int64_t)MAX_PIPED_MIB << 20 &&
           (got = bytes_read_some(input, bytes, sizeof bytes)) && fwrite(bytes, got, 1, file))
        continue;
    bool copied = false;
    if (input->position > (int64_t)MAX_PIPED_MIB << 20)
        fail(error, "this format is read from a pipe only up to %d MiB; " CONVERT_IT,
             MAX_PIPED_MIB);
    else if (fflush(file) != 0 || ferror(file))
        fail(error, "cannot write a temporary file: %s", strerror(errno));
    else
        copied = bytes_check(input, error);
    *copy = (byte_input){.fd = copied ? fcntl(fileno(file), F_DUPFD_CLOEXEC, 0) : -1};
    fclose(file);
    return copied;
}

static const char **append(const char **to, const char *const *words)
{
    while (*words)
        *to++ = *words++;
    return to;
}

static void make_command(const char **words, const foreign_format *format, byte_input *file)
{
    static const char *const digits[] = {"0", "1", "2", "3", "4", "5"};
    const bool low_bits_first = format->g726_bits && g726_packs_low_first(file, format->g726_bits);
    words = append(words, (const char *[]){"ffmpeg", "-nostdin", "-loglevel", "repeat+error",
                                           "-protocol_whitelist", "file", "-f",
                                           low_bits_first ? "g726le" : format->demuxer, NULL});
    if (format->g726_bits)
        words = append(words, (const char *[]){"-code_size", digits[format->g726_bits], NULL});
    /* Frames that were left out in silence, or are damaged, must keep their time. */
    append(words, (const char *[]){"-i", "file:/dev/stdin", "-map", "0:a:0", "-af",
                                   "aresample=async=1:min_hard_comp=0.01", "-max_error_rate", "1",
                                   "-f", "wav", "pipe:1", NULL});
}

/* Returns an errno, or 0. */
static int spawn(ffmpeg_source *self, byte_input *file)
{
    const char *words[MAX_WORDS] = {0};
    make_command(words, self->format, file);
    int out[2] = {-1, -1}, err[2] = {-1, -1}, cause;
    /* Complaints are read only at the end, and those that do not fit into the pipe are dropped. */
    if (pipe2(out, O_CLOEXEC) != 0 || pipe2(err, O_CLOEXEC | O_NONBLOCK) != 0) {
        cause = errno;
    } else {
        posix_spawn_file_actions_t files;
        posix_spawn_file_actions_init(&files);
        posix_spawn_file_actions_adddup2(&files, file->fd, STDIN_FILENO);
        posix_spawn_file_actions_adddup2(&files, out[1], STDOUT_FILENO);
        posix_spawn_file_actions_adddup2(&files, err[1], STDERR_FILENO);
        cause = posix_spawnp(&self->child, words[0], &files, NULL, (char **)words, environ);
        posix_spawn_file_actions_destroy(&files);
    }
    close(out[1]);
    close(err[1]);
    self->complaints = err[0];
    *self->output = (byte_input){.fd = out[0], .is_pipe = true, .keeping = true};
    return cause;
}

static bool start(ffmpeg_source *self, byte_input *input, td_error *error)
{
    byte_input copy = {.fd = -1};
    if (input->is_pipe && !copy_to_file(input, &copy, error))
        return false;
    const int cause = spawn(self, input->is_pipe ? &copy : input);
    if (input->is_pipe)
        close(copy.fd);
    else
        input->position = 0; /* how far FFmpeg has read is not known */
    if (cause == ENOENT)
        return fail(error, "%s needs FFmpeg, which is not installed (Debian: ffmpeg)",
                    self->format->name);
    return !cause || fail(error, "cannot run ffmpeg: %s", strerror(cause));
}

/* Cuts out the first line, without its "[aac @ 0x55d0] ". */
static const char *first_complaint(char *text)
{
    text[strcspn(text, "\n")] = '\0';
    const char *head_end = *text == '[' ? strstr(text, "] ") : NULL;
    return head_end ? head_end + 2 : text;
}

/* Once its output has ended. */
static bool finish(ffmpeg_source *self, td_error *error)
{
    int status = 0;
    close(self->output->fd); /* after Ctrl-C it may have more to write */
    self->output->fd = -1;
    while (waitpid(self->child, &status, 0) < 0 && errno == EINTR)
        continue;
    self->child = 0;
    char text[MAX_COMPLAINT_BYTES] = "";
    const bool complained = read(self->complaints, text, sizeof text - 1) > 0;
    if (status && strstr(text, "matches no streams"))
        return fail(error, "holds no audio");
    if (status)
        return fail(error, "cannot be read as %s (FFmpeg: %s)", self->format->name,
                    complained ? first_complaint(text) : "it stopped early");
    /* FFmpeg lacks AMR's comfort noise, and refuses each such frame as if it were damaged. */
    if (complained && !strstr(text, "[amr") && !strstr(text, "Not yet implemented"))
        source_warn(&self->source, "the audio is damaged or cut short; reading what is there");
    return true;
}

static bool read_ffmpeg(audio_source *source, audio_block *block, td_error *error)
{
    ffmpeg_source *self = (ffmpeg_source *)source;
    *block = (audio_block){0};
    return !self->child ||
           (self->audio->read(self->audio, block, error) && (block->count || finish(self, error)));
}

static void close_ffmpeg(audio_source *source)
{
    ffmpeg_source *self = (ffmpeg_source *)source;
    if (self->child) {
        kill(self->child, SIGKILL);
        waitpid(self->child, NULL, 0);
    }
    if (self->audio)
        self->audio->close(self->audio);
    bytes_close(self->output);
    close(self->complaints);
    free(self);
}

static bool read_header(ffmpeg_source *self, td_error *error)
{
    wave_header header;
    if (!wave_read_header(self->output, &header, NULL))
        return finish(self, error) && fail(error, "holds no audio");
    if (header.encoding != AUDIO_S16 || !header.channels || header.channels > AUDIO_MAX_CHANNELS)
        return fail(error, "FFmpeg gave no 16-bit audio");
    const audio_spec spec = {
        .rate_hz = header.rate_hz, .channels = header.channels, .encoding = AUDIO_S16};
    self->output->position = header.data_at;
    self->output->keeping = false;
    self->audio = pcm_source_open(self->output, &spec, WAVE_ENDLESS);
    self->audio->input = self->output;
    self->source.rate_hz = spec.rate_hz;
    self->source.channels = spec.channels;
    return true;
}

audio_source *ffmpeg_source_open(byte_input *input, const foreign_format *format, td_error *error)
{
    ffmpeg_source *self = must(malloc(sizeof *self));
    *self = (ffmpeg_source){
        .source = {.encoding = TD_S16, .read = read_ffmpeg, .close = close_ffmpeg},
        .format = format,
        .complaints = -1,
        .output = must(malloc(sizeof *self->output)),
    };
    *self->output = (byte_input){.fd = -1};
    if (start(self, input, error) && read_header(self, error))
        return &self->source;
    close_ffmpeg(&self->source);
    return NULL;
}
