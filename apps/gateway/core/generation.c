#include "core/generation.h"

#include <stdlib.h>
#include <string.h>

#include "apps/lib/base/list.h"
#include "core/memory.h"

bool generation_load(generation *next, const char *path, gw_board *board, const web_server *running,
                     td_error *error)
{
    *next = (generation){0};
    if (!config_load(&next->config, path, error))
        return false;
    config_report_warnings(&next->config, path);
    if (!next->config.web_address ||
        (next->web = gw_web.open(&next->config, board, running, error)))
        return true;
    settings_release(next->config.settings);
    *next = (generation){0};
    return false;
}

static gw_channel *find_same(const generation *in, const gw_section *section)
{
    for (gw_channel **channel = in->channels; channel && *channel; channel++)
        if (section_same((*channel)->config->section, section))
            return *channel;
    return NULL;
}

bool generation_open(generation *next, const generation *running, const channel_host *host,
                     td_error *error)
{
    const gw_config *config = &next->config;
    gw_channel **channel = next->channels =
        must_alloc((SETTINGS_MAX_SECTIONS + 1) * sizeof(void *));
    void **state = next->outputs = must_alloc((SETTINGS_MAX_SECTIONS + 1) * sizeof(void *));
    for (const output_config *output = config->outputs; output; output = output->next)
        if (!(*state++ = output->output->open(host->loop, output->settings, error)))
            return false;
    for (const channel_config *each = config->channels; each; each = each->next, channel++)
        if (!(*channel = find_same(running, each->section)) &&
            !(*channel = channel_create(host, config->settings, each, error)))
            return false;
    return true;
}

void generation_hand_over(const generation *old, const generation *next)
{
    for (gw_channel **channel = old->channels; channel && *channel; channel++) {
        gw_channel **heir = next->channels;
        while (*heir && strcmp((*heir)->name, (*channel)->name) != 0)
            heir++;
        if (*heir && *heir != *channel)
            streams_cut_off(*channel, *heir);
    }
}

void generation_retire(generation *old, const generation *staying)
{
    for (gw_channel **channel = old->channels; channel && *channel; channel++)
        if (find_same(staying, (*channel)->config->section) != *channel)
            channel_destroy(*channel);
    void **state = old->outputs;
    for (const output_config *output = old->config.outputs; state && output; output = output->next)
        if (*state++)
            output->output->close(state[-1]);
    free(old->channels);
    free(old->outputs);
    old->channels = NULL;
    old->outputs = NULL;
}

void generation_publish(const generation *now, gw_record *record)
{
    void **state = now->outputs;
    for (const output_config *output = now->config.outputs; output; output = output->next, state++)
        if (filter_passes(&output->filter, record))
            output->output->take(*state, record);
}

static board_output describe(const char *kind, const char *name, const char *fault)
{
    board_output output;
    snprintf(output.name, sizeof output.name, "%s%s%s", kind, *name ? " " : "", name);
    snprintf(output.fault, sizeof output.fault, "%s", fault ? fault : "");
    return output;
}

char *generation_show_health(const generation *now, gw_board *board)
{
    LIST(board_output) outputs = {0};
    char *first = NULL;
    td_error error;
    for (gw_channel **each = now->channels; *each; each++) {
        const gw_channel *channel = *each;
        if (!first && channel->facts.state == SOURCE_DOWN)
            first = format_text("%s: %s", channel->name, channel->facts.reason);
        if (!first && *channel->facts.fault)
            first = format_text("%s: %s", channel->name, channel->facts.fault);
    }
    void **state = now->outputs;
    for (const output_config *each = now->config.outputs; each; each = each->next, state++) {
        const bool works = !each->output->check || each->output->check(*state, &error);
        LIST_ADD(&outputs,
                 describe(each->output->section, each->section ? section_name(each->section) : "",
                          works ? NULL : error.message));
    }
    for (size_t i = 0; !first && i < outputs.count; i++)
        if (*outputs.item[i].fault)
            first = format_text("%s: %s", outputs.item[i].name, outputs.item[i].fault);
    board_show_outputs(board, outputs.item, outputs.count);
    return first;
}
