/* G.726 files have no header, and come packed in two ways under one name: with a byte's first code
 * in its low bits (RFC 3551, Asterisk), or in its high bits (ITU-T I.366.2, FFmpeg). Decoded in the
 * wrong way, they give noise and no error. */
#ifndef APPS_LIB_AUDIO_G726_H
#define APPS_LIB_AUDIO_G726_H

#include "apps/lib/audio/bytes.h"

enum { G726_MAX_BITS = 5 };

/* Judged from the file's first minutes, for codes of so many bits. */
bool g726_packs_low_first(byte_input *file, unsigned bits);

#endif
