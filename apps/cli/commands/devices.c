/* tonedial devices: the sound cards. */
#include <stdio.h>

#include "apps/cli/command.h"
#include "apps/lib/audio/card.h"
#include "apps/lib/base/report.h"
#include "apps/lib/text/escape.h"
#include "apps/lib/text/json.h"

static bool as_json;

static const cli_option options[] = {
    {"json", 0, NULL, "print one JSON object for each card", .flag = &as_json},
    {0},
};

static void print_json(const card_info *card)
{
    json_write_line(stdout,
                    json_pack("{s:s, s:i, s:o, s:o, s:i, s:i, s:i, s:b, s:b}", "type", "device",
                              "number", card->number, "name", json_text(card->name), "system",
                              json_text(card->system), "inputs", card->inputs, "outputs",
                              card->outputs, "rate_hz", card->rate_hz, "default_input",
                              card->default_input, "default_output", card->default_output));
}

static void print_card(void *context, const card_info *card)
{
    int *printed = context;
    if (as_json) {
        print_json(card);
    } else {
        if (*printed == 0)
            puts("number  in  out    rate  name");
        printf("%6d %3u%c %3u%c %6u  ", card->number, card->inputs, card->default_input ? '*' : ' ',
               card->outputs, card->default_output ? '*' : ' ', card->rate_hz);
        write_terminal(stdout, card->name);
        putchar('\n');
    }
    ++*printed;
}

static int run(int count, char **operands)
{
    (void)count, (void)operands;
    int printed = 0;
    td_error error;
    if (!card_each(print_card, &printed, &error))
        return report_error(NULL, &error);
    if (printed == 0)
        report("no sound card is free; are you in the group audio?");
    return EXIT_DONE;
}

const cli_command devices_command = {
    .name = "devices",
    .summary = "list the sound cards",
    .description =
        "Shows each card's input channels, output channels and sample rate. A * marks the default. "
        "Give --device a card's number, its name, a part of its name, or an ALSA name such as "
        "plughw:1,0. A card is not listed while another program uses it.",
    .examples =
        {
            {"tonedial devices", "List the cards."},
            {"tonedial detect --device usb", "Listen to the card that has USB in its name."},
        },
    .options = {options},
    .run = run,
};
