/* The datagrams in a pcap or pcapng file or pipe. libpcap is loaded when the first is opened:
 * linked in, it and the libraries under it would slow the start of every command. */
#ifndef APPS_LIB_CAPTURE_FILE_H
#define APPS_LIB_CAPTURE_FILE_H

#include "apps/lib/audio/bytes.h"
#include "apps/lib/capture/datagram.h"

typedef struct capture_file capture_file;

/* Called now and then while a pipe is empty, with the time that the capture has reached. That goes
 * on only if it is `live`: its frames are being captured right now. */
typedef void capture_waiting(void *context, uint64_t time_us, bool live);

/* The input stays the caller's. NULL on failure. */
capture_file *capture_file_open(byte_input *input, capture_waiting *waiting, void *context,
                                td_error *error);

/* The next datagram, which lasts until the next call. False at the end. */
bool capture_file_read(capture_file *file, datagram *found);

/* Why it ended early, or NULL. */
const char *capture_file_damage(const capture_file *file);

void capture_file_close(capture_file *file);

#endif
