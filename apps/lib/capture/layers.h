/* Takes the link, tunnel, IP and transport headers off a captured frame. No I/O. */
#ifndef APPS_LIB_CAPTURE_LAYERS_H
#define APPS_LIB_CAPTURE_LAYERS_H

#include "apps/lib/capture/fragments.h"

/* Link types are libpcap's DLT_ numbers. */
bool link_is_known(int link_type);

/* Give it the frame's bytes, time and is_cut in `frame`, which becomes the UDP datagram or TCP
 * segment in it. False if there is none, or as yet only a fragment of one. Checksums are not
 * checked: a sender's own capture is taken before its network card fills them in. */
bool layers_open(datagram *frame, int link_type, ip_fragments *fragments);

#endif
