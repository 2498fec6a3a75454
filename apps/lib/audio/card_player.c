#include "apps/lib/audio/card_player.h"

#include "apps/lib/audio/card_stream.h"

card_player *card_player_open(const audio_spec *spec, double buffer_seconds, card_filler *fill,
                              void *context, td_error *error)
{
    card_stream *stream = card_stream_open(spec, false, buffer_seconds, error);
    if (stream) {
        stream->fill = fill;
        stream->fill_context = context;
    }
    return stream;
}

bool card_player_start(card_player *player, td_error *error)
{
    return card_stream_start(player, error);
}

bool card_player_wait(card_player *player, td_error *error)
{
    card_stream_wait(player);
    return card_stream_check(player, error);
}

bool card_player_close(card_player *player)
{
    return card_stream_close(player);
}
