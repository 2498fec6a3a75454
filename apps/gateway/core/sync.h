/* Gets a file onto the disk, without the loop's waiting for it. */
#ifndef GATEWAY_SYNC_H
#define GATEWAY_SYNC_H

/* After a write to `path`, on the loop's thread. A failure is reported. The exit does not wait, as
 * the system writes the file anyway. */
void sync_soon(const char *path);

#endif
