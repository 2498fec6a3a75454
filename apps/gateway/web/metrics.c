#include "web/metrics.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "core/tally.h"

enum { STUCK_S = 5 }; /* the loop shows itself five times a second */

const struct count_name count_names[COUNT_KINDS] = {
    [COUNT_PACKETS] = {"packets", "Packets received."},
    [COUNT_MALFORMED] = {"malformed_packets", "Packets dropped as malformed."},
    [COUNT_FOREIGN] = {"foreign_packets", "Packets dropped for not being from the sender."},
    [COUNT_UNSUPPORTED] = {"unsupported_packets", "Packets in a codec that is not decoded."},
    [COUNT_LOST] = {"lost_packets", "Packets that did not come in time."},
    [COUNT_LATE] = {"late_packets", "Packets that came too late, or twice."},
    [COUNT_OVERRUNS] = {"overruns", "Times that a sound card's audio was lost."},
    [COUNT_REFUSED_STREAMS] = {"refused_streams", "Attempts to open a stream past max_streams."},
    [COUNT_FAILURES] = {"source_failures", "Times that the source died or could not be opened."},
    [COUNT_KEYS] = {"keys", "Keys heard or signalled."},
    [COUNT_NEAR_MISSES] = {"near_misses", "Pairs of tones that a rule refused."},
    [COUNT_DECISIONS] = {"decisions", "Numbers decided, whatever their status."},
    [COUNT_ROUTED] = {"routed", "Numbers routed."},
    [COUNT_OVERS] = {"overs", "Times that a squelch opened."},
    [COUNT_TIME_OUTS] = {"time_outs", "Transmissions cut off for their length."},
    [COUNT_LINKS] = {"links", "Links made from the channel."},
    [COUNT_DENIED] = {"denied", "Numbers that a guard refused."},
    [COUNT_LOCK_OUTS] = {"lock_outs", "Lock-outs begun by a wrong code."},
};

static const struct count_name tally_names[TALLY_KINDS] = {
    [TALLY_DROPPED_MESSAGES] = {"dropped_messages", "Lines, audio frames and keys not delivered."},
    [TALLY_COMMANDS] = {"commands", "Commands started."},
    [TALLY_FAILED_COMMANDS] = {"failed_commands", "Commands that did not end with status 0."},
    [TALLY_DROPPED_COMMANDS] = {"dropped_commands", "Commands not run, as too many were waiting."},
    [TALLY_RELOADS] = {"reloads", "Reloads that took effect."},
    [TALLY_REFUSED_RELOADS] = {"refused_reloads", "Reloads refused for an error."},
    [TALLY_RECORDINGS] = {"recordings", "Overs saved."},
    [TALLY_DROPPED_RECORDINGS] = {"dropped_recordings", "Overs that could not be saved."},
};

snapshot snapshot_take(gw_board *board)
{
    snapshot seen;
    seen.channels = board_channels(board, &seen.channel_count);
    seen.outputs = board_outputs(board, &seen.output_count, &seen.loop_age_s);
    seen.stuck = seen.loop_age_s > STUCK_S;
    return seen;
}

void snapshot_free(snapshot *seen)
{
    free(seen->channels);
    free(seen->outputs);
}

static void write_head(FILE *out, const char *name, const char *suffix, const char *help)
{
    fprintf(out, "# HELP tonedial_%s%s %s\n", name, suffix, help);
    fprintf(out, "# TYPE tonedial_%s%s %s\n", name, suffix, *suffix ? "counter" : "gauge");
}

static void write_labelled(FILE *out, const char *name, const char *suffix, const char *label,
                           const char *text, double value)
{
    fprintf(out, "tonedial_%s%s{%s=\"", name, suffix, label);
    for (const char *c = text; *c; c++)
        fprintf(out, "%s%c", strchr("\\\"", *c) ? "\\" : "", *c);
    fprintf(out, "\"} %.15g\n", value);
}

static void write_row(FILE *out, const char *name, const char *suffix, const board_channel *channel,
                      double value)
{
    write_labelled(out, name, suffix, "channel", channel->name, value);
}

static void write_health(FILE *out, const snapshot *seen)
{
    write_head(out, "loop_up", "", "Whether the event loop runs.");
    fprintf(out, "tonedial_loop_up %d\n", !seen->stuck);
    write_head(out, "output_up", "", "Whether the output works.");
    for (size_t i = 0; i < seen->output_count; i++)
        write_labelled(out, "output_up", "", "output", seen->outputs[i].name,
                       !*seen->outputs[i].fault && !seen->stuck);
}

static void write_gauges(FILE *out, const snapshot *seen)
{
    const board_channel *channels = seen->channels, *end = channels + seen->channel_count;
    static const struct count_name names[] = {
        {"up", "Whether the channel's source works."},
        {"streams", "Streams open."},
        {"peak_ratio", "The recent peak level, where 1 is full scale."},
        {"squelch_open", "Streams whose squelch is open."},
        {"sending", "Whether the channel's way out is sending."},
        {"transmitter_fault", "Whether its way out or its rig has failed."},
        {"linked", "Whether the channel is in a link."},
    };
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        write_head(out, names[i].name, "", names[i].help);
        for (const board_channel *each = channels; each < end; each++) {
            const board_facts *facts = &each->facts;
            const double values[] = {facts->state == SOURCE_UP && !seen->stuck,
                                     facts->streams,
                                     facts->peak / 32768.0,
                                     facts->overs,
                                     facts->sending,
                                     *facts->fault != 0,
                                     *facts->linked_to != 0};
            write_row(out, names[i].name, "", each, values[i]);
        }
    }
}

void metrics_write(FILE *out, const snapshot *seen)
{
    const board_channel *channels = seen->channels, *end = channels + seen->channel_count;
    write_health(out, seen);
    write_gauges(out, seen);
    for (int i = 0; i < COUNT_KINDS; i++) {
        write_head(out, count_names[i].name, "_total", count_names[i].help);
        for (const board_channel *each = channels; each < end; each++)
            write_row(out, count_names[i].name, "_total", each, (double)each->facts.counts[i]);
    }
    for (int i = 0; i < TALLY_KINDS; i++) {
        write_head(out, tally_names[i].name, "_total", tally_names[i].help);
        fprintf(out, "tonedial_%s_total %" PRIu64 "\n", tally_names[i].name, tally_get(i));
    }
}
