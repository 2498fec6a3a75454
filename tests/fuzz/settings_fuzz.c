/* The gateway's settings file, in any encoding. Reading one starts nothing. */
#include "apps/lib/text/text_file.h"
#include "core/config.h"
#include "fuzz/fuzz.h"

/* The files that settings name are read: without slashes, only those in this folder can be. */
static const char folder[] = "tests/stored";

static void require_same(const gw_config *first, const gw_config *second)
{
    const gw_section *section;
    for (size_t i = 0; (section = settings_section(first->settings, i)); i++)
        REQUIRE(section_same(section, settings_section(second->settings, i)));
}

static void require_sound(const gw_config *config)
{
    REQUIRE(config->channels || (config->sites && config->web_address));
    REQUIRE(config->outputs);
    for (const channel_config *channel = config->channels; channel; channel = channel->next) {
        REQUIRE(channel->input && channel->input_settings && *section_name(channel->section));
        REQUIRE(channel->quiet_ms && channel->max_streams);
        REQUIRE(channel->plan || !channel->directory);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    td_error error = {0};
    gw_config config, again;
    char *text = text_decode(data, size, &error);
    if (!text)
        return 0;
    for (char *slash = text; (slash = strchr(slash, '/'));)
        *slash = '_';
    if (config_parse(&config, text, folder, &error)) {
        require_sound(&config);
        REQUIRE(config_parse(&again, text, folder, &error)); /* a reload must see no change */
        require_same(&config, &again);
        settings_release(again.settings);
        settings_release(config.settings);
    } else {
        require_cause(&error, text);
    }
    free(text);
    return 0;
}
