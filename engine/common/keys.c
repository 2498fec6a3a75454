#include "common/keys.h"

#include <string.h>

const float td_tone_hz[TD_TONES] = {697, 770, 852, 941, 1209, 1336, 1477, 1633};

int td_key_index(char key)
{
    static const char keys[] = TD_KEYS;
    const char *found = strchr(keys, key >= 'a' && key <= 'd' ? key - 'a' + 'A' : key);
    return key && found ? (int)(found - keys) : -1;
}

bool td_key_tones(char key, float *low_hz, float *high_hz)
{
    const int index = td_key_index(key);
    if (index < 0)
        return false;
    *low_hz = td_tone_hz[td_low_tone(index)];
    *high_hz = td_tone_hz[td_high_tone(index)];
    return true;
}
