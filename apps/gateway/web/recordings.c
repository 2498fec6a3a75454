/* The recorder's pages: a list of the overs, the audio of each, and its explain page. */
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/param.h>
#include <sys/stat.h>
#include <unistd.h>

#include "apps/lib/explain/explain_file.h"
#include "apps/lib/text/escape.h"
#include "core/config.h"
#include "core/memory.h"
#include "recorder/store.h"
#include "web/request.h"

enum { ROWS = 50 }; /* of a channel, on one page */

static const char html[] = "text/html; charset=utf-8";

static const channel_config *next_recorded(const channel_config *channel)
{
    while (channel && !channel->recorder.folder)
        channel = channel->next;
    return channel;
}

/* ---- The list ---- */

static void write_link(FILE *out, const char *route, const channel_config *channel,
                       const char *field, const char *name)
{
    fprintf(out, "\"%s?channel=", route);
    for (const char *c = section_name(channel->section); *c; c++)
        fprintf(out, "%%%02X", (unsigned char)*c);
    fprintf(out, "&amp;%s=%s\"", field, name);
}

static void write_row(FILE *out, const channel_config *channel, const recording *over)
{
    const char *time = over->name + strlen("2026-03-01T");
    fprintf(out, "<li><div><time class=muted>%.10s %.2s:%.2s:%.2s</time><span>%u %s</span>",
            over->name, time, time + 3, time + 6, over->keys, over->keys == 1 ? "key" : "keys");
    if (over->near_misses)
        fprintf(out, "<strong class=bad>%u near %s</strong>", over->near_misses,
                over->near_misses == 1 ? "miss" : "misses");
    fputs("<a class=stream href=", out);
    write_link(out, "explain", channel, "name", over->name);
    fputs(">Explain</a><audio controls preload=none src=", out);
    write_link(out, "recording.wav", channel, "name", over->name);
    fputs("></audio></div>\n", out);
}

/* The newest first. `before` may be NULL. */
static void write_channel(FILE *out, const channel_config *channel, const char *before)
{
    size_t count;
    recording *all = store_list(channel->recorder.folder, &count);
    fputs("<section class=channel><h2>", out);
    write_html(out, section_name(channel->section));
    fprintf(out, "</h2>\n<p class=muted>%zu %s with a key or a near miss. Times are UTC.</p>\n<ol>",
            count, count == 1 ? "over" : "overs");
    while (before && count && strcmp(all[count - 1].name, before) >= 0)
        count--;
    for (size_t rows = 0; count && rows < ROWS; rows++)
        write_row(out, channel, &all[--count]);
    fputs("</ol>", out);
    if (count) {
        fputs("<p><a href=", out);
        write_link(out, "recordings", channel, "before", all[count].name);
        fputs(">Older</a></p>", out);
    }
    fputs("</section>\n", out);
    free(all);
}

static void serve_list(void *channels, gw_request *request)
{
    const char *only = request_query(request, "channel");
    char *text;
    size_t size;
    FILE *out = must(open_memstream(&text, &size));
    fputs(
        "<!doctype html>\n<html lang=en><meta charset=utf-8>\n"
        "<meta name=viewport content='width=device-width, initial-scale=1'>\n"
        "<title>Recordings - tonedial gateway</title>\n"
        "<link rel=icon href=data:,><link rel=stylesheet href=style.css>\n"
        "<header><h1>Recordings</h1><nav><a href=.>Status</a></nav></header>\n<main id=channels>\n",
        out);
    for (const channel_config *each = channels; each; each = next_recorded(each->next))
        if (!only || !strcmp(only, section_name(each->section)))
            write_channel(out, each, request_query(request, "before"));
    fputs("</main>\n", out);
    must(fclose(out) ? NULL : text);
    request_reply(request, MHD_HTTP_OK, html, text, size);
    free(text);
}

/* ---- One over ---- */

static void reply_gone(gw_request *request)
{
    request_reply_text(request, MHD_HTTP_NOT_FOUND,
                       "There is no such recording. It may have made room for newer ones.\n");
}

/* The path of the recording that is asked for, to free; or NULL, after a reply. Only a name of the
 * recorder's own form is taken, so no other file can be reached. */
static char *find(const channel_config **channel, gw_request *request)
{
    const char *wanted = request_query(request, "channel"), *name = request_query(request, "name");
    while (*channel && wanted && strcmp(wanted, section_name((*channel)->section)) != 0)
        *channel = next_recorded((*channel)->next);
    recording found;
    if (*channel && name && recording_parse(&found, name)) {
        struct stat about;
        char *path = format_text("%s/%s", (*channel)->recorder.folder, found.name);
        if (lstat(path, &about) == 0 && S_ISREG(about.st_mode))
            return path;
        free(path);
    }
    reply_gone(request);
    return NULL;
}

static void serve_audio(void *channels, gw_request *request)
{
    const channel_config *channel = channels;
    char *path = find(&channel, request);
    if (!path)
        return;
    struct stat about;
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    char *bytes = file >= 0 && fstat(file, &about) == 0
                      ? mmap(NULL, (size_t)about.st_size, PROT_READ, MAP_PRIVATE, file, 0)
                      : MAP_FAILED;
    if (bytes == MAP_FAILED) {
        reply_gone(request);
    } else {
        request_reply_media(request, "audio/wav", bytes, (size_t)about.st_size);
        munmap(bytes, (size_t)about.st_size);
    }
    if (file >= 0)
        close(file);
    free(path);
}

static void serve_explanation(void *channels, gw_request *request)
{
    const channel_config *channel = channels;
    char *path = find(&channel, request), *text;
    if (!path)
        return;
    size_t size;
    td_error error;
    FILE *out = must(open_memstream(&text, &size));
    const bool done = explain_file(path, &channel->profile, channel->plan, out, &error);
    must(fclose(out) ? NULL : text);
    if (done) {
        request_reply(request, MHD_HTTP_OK, html, text, size);
        request_allow_inline_styles(request);
    } else {
        request_reply_text(request, MHD_HTTP_INTERNAL_SERVER_ERROR, error.message);
    }
    free(text);
    free(path);
}

/* ---- The site, whose state is the first channel that records ---- */

static bool is_wanted(const gw_config *config)
{
    return next_recorded(config->channels);
}

static void *open_site(const void *settings, const gw_config *config, td_error *error)
{
    (void)settings, (void)error;
    return (void *)next_recorded(config->channels);
}

static const gw_route routes[] = {
    {"GET", "/recordings", serve_list},
    {"GET", "/recording.wav", serve_audio},
    {"GET", "/explain", serve_explanation},
    {NULL, NULL, NULL},
};

const gw_site recordings_site = {"web", "Recordings", .open = open_site, .routes = routes,
                                 .is_wanted = is_wanted};
