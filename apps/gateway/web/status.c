#include "web/status.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "web/metrics.h"
#include "web/request.h"

extern const char status_html[], status_js[], style_css[];

/* A reply that is written bit by bit, from a copy of the board. */
typedef struct draft {
    snapshot seen;
    size_t size;
    char *text;
    FILE *out;
} draft;

static void begin_draft(draft *reply, const status_view *view)
{
    reply->seen = snapshot_take(view->board);
    reply->out = must(open_memstream(&reply->text, &reply->size));
}

static void send_draft(draft *reply, gw_request *request, unsigned status, const char *type)
{
    must(fclose(reply->out) ? NULL : reply->text);
    request_reply(request, status, type, reply->text, reply->size);
    free(reply->text);
    snapshot_free(&reply->seen);
}

static json_t *channel_json(const board_channel *channel, bool stuck)
{
    const board_facts *facts = &channel->facts;
    json_t *counts = must(json_object());
    for (int i = 0; i < COUNT_KINDS; i++)
        json_object_set_new(counts, count_names[i].name,
                            json_integer((json_int_t)facts->counts[i]));
    json_t *air =
        json_pack("{s:s?, s:b, s:o, s:o, s:o}", "squelch",
                  !facts->has_squelch ? NULL
                  : facts->overs      ? "open"
                                      : "closed",
                  "sending", facts->sending, "fault", json_text(facts->fault), "linked_to",
                  json_text(facts->linked_to), "room", json_text(facts->room));
    return json_pack("{s:o, s:o, s:s, s:s, s:o, s:i, s:o, s:o}", "air", air, "name",
                     json_text(channel->name), "input", channel->input, "state",
                     stuck ? "stuck" : source_state_name(facts->state), "reason",
                     json_text(facts->reason), "streams", facts->streams, "peak_dbfs",
                     json_rounded(20 * log10(facts->peak / 32768.0), 1), "counts", counts);
}

static void serve_status(void *state, gw_request *request)
{
    const status_view *view = state;
    draft reply;
    begin_draft(&reply, view);
    json_t *channels = must(json_array()), *links = must(json_array());
    for (size_t i = 0; i < reply.seen.channel_count; i++)
        json_array_append_new(channels, channel_json(&reply.seen.channels[i], reply.seen.stuck));
    for (const site_config *each = view->sites; each; each = each->next)
        json_array_append_new(links, json_pack("{s:s?, s:s}", "title", each->site->title, "path",
                                               each->site->routes->path));
    fputs("{\"channels\":", reply.out);
    json_write_line(reply.out, channels);
    fputs(",\"links\":", reply.out);
    json_write_line(reply.out, links);
    fputs(",\"records\":", reply.out);
    const char *after = request_query(request, "after");
    const uint64_t last =
        board_write_records(view->board, after ? strtoull(after, NULL, 10) : 0, reply.out);
    fprintf(reply.out, ",\"last\":%" PRIu64 "}\n", last);
    send_draft(&reply, request, MHD_HTTP_OK, "application/json");
}

static void serve_metrics(void *state, gw_request *request)
{
    draft reply;
    begin_draft(&reply, state);
    metrics_write(reply.out, &reply.seen);
    send_draft(&reply, request, MHD_HTTP_OK, "text/plain; version=0.0.4; charset=utf-8");
}

static void serve_health(void *state, gw_request *request)
{
    draft reply;
    begin_draft(&reply, state);
    for (size_t i = 0; i < reply.seen.channel_count; i++) {
        const board_channel *each = &reply.seen.channels[i];
        const board_facts *facts = &each->facts;
        if (reply.seen.stuck)
            fprintf(reply.out, "%s: stuck\n", each->name);
        else if (facts->state != SOURCE_UP)
            fprintf(reply.out, "%s: %s%s%s\n", each->name, source_state_name(facts->state),
                    *facts->reason ? ": " : "", facts->reason);
        else if (facts->starting || *facts->fault)
            fprintf(reply.out, "%s: %s\n", each->name, facts->starting ? "starting" : facts->fault);
    }
    if (reply.seen.stuck)
        fprintf(reply.out, "the event loop has not run for %.0f s\n", reply.seen.loop_age_s);
    for (size_t i = 0; i < reply.seen.output_count; i++)
        if (*reply.seen.outputs[i].fault)
            fprintf(reply.out, "%s: down: %s\n", reply.seen.outputs[i].name,
                    reply.seen.outputs[i].fault);
    const bool well = ftell(reply.out) == 0;
    fputs(well ? "ok\n" : "", reply.out);
    send_draft(&reply, request, well ? MHD_HTTP_OK : MHD_HTTP_SERVICE_UNAVAILABLE,
               "text/plain; charset=utf-8");
}

static void serve_page(void *state, gw_request *request)
{
    (void)state;
    request_reply(request, MHD_HTTP_OK, "text/html; charset=utf-8", status_html,
                  strlen(status_html));
}

static void serve_script(void *state, gw_request *request)
{
    (void)state;
    request_reply(request, MHD_HTTP_OK, "text/javascript; charset=utf-8", status_js,
                  strlen(status_js));
}

static void serve_style(void *state, gw_request *request)
{
    (void)state;
    request_reply(request, MHD_HTTP_OK, "text/css; charset=utf-8", style_css, strlen(style_css));
}

static const gw_route routes[] = {
    {"GET", "/", serve_page},
    {"GET", "/status.js", serve_script},
    {"GET", "/style.css", serve_style},
    {"GET", "/status.json", serve_status},
    {"GET", "/metrics", serve_metrics},
    {"GET", "/healthz", serve_health},
    {NULL, NULL, NULL},
};

const gw_site status_site = {.routes = routes};
