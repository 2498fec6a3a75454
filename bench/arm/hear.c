/* hear WHO SECONDS: hears the start of the raw speech on standard input, 20 ms a call. WHO is one
 * of our kernels, or spandsp. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tonedial/detector.h>

enum { CALL = 160, CALLS_A_SECOND = 50, MOST_CALLS = 60 * CALLS_A_SECOND };

/* Declared here, as spandsp's headers need libtiff's for the same machine. */
void *dtmf_rx_init(void *state, void *callback, void *context);
int dtmf_rx(void *state, const int16_t *samples, int count);

static void ignore(void *context, const td_event *event)
{
    (void)context;
    (void)event;
}

int main(int count, char **words)
{
    static int16_t speech[MOST_CALLS][CALL];
    const size_t available = fread(speech, sizeof *speech, MOST_CALLS, stdin);
    const size_t calls = count == 3 ? strtoul(words[2], NULL, 10) * CALLS_A_SECOND : SIZE_MAX;
    if (calls > available)
        return 2;
    if (strcmp(words[1], "spandsp") == 0) {
        void *receiver = dtmf_rx_init(NULL, NULL, NULL);
        for (size_t call = 0; call < calls; call++)
            dtmf_rx(receiver, speech[call], CALL);
        return 0;
    }
    td_detector_config config;
    td_detector_config_init(&config, sizeof config);
    config.kernel = words[1];
    config.on_event = ignore;
    td_detector *detector;
    if (td_detector_create(&detector, &config, NULL) != TD_OK)
        return 1;
    for (size_t call = 0; call < calls; call++)
        td_detector_feed(detector, 0, speech[call], CALL, TD_S16);
    td_detector_destroy(detector);
}
