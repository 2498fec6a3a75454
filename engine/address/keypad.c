#include <tonedial/keypad.h>

#include <string.h>

#include "address/text.h"
#include "common/error.h"

/* What each key spells, by place: its digit comes first. */
static const struct {
    const char *name;
    const char *keys[10];
} keypads[] = {
    [TD_KEYPAD_ECHOLINK] = {"echolink",
                            {"0", "1QZ", "2ABC", "3DEF", "4GHI", "5JKL", "6MNO", "7PRS", "8TUV",
                             "9WXY"}},
    [TD_KEYPAD_TELEPHONE] = {"telephone",
                             {"0", "1", "2ABC", "3DEF", "4GHI", "5JKL", "6MNO", "7PQRS", "8TUV",
                              "9WXYZ"}},
};

const char *td_keypad_name(td_keypad keypad)
{
    return (size_t)keypad < sizeof keypads / sizeof *keypads ? keypads[keypad].name : NULL;
}

td_status td_keypad_find(td_keypad *keypad, const char *name, td_error *error)
{
    if (!keypad || !name)
        return td_fail(error, TD_ERR_ARGUMENT, "no keypad was named");
    for (td_keypad each = 0; td_keypad_name(each); each++)
        if (td_same_name(name, td_keypad_name(each))) {
            *keypad = each;
            return TD_OK;
        }
    return td_fail(error, TD_ERR_NOT_FOUND, "there is no keypad '%.40s': use echolink or telephone",
                   name);
}

char td_keypad_character(td_keypad keypad, char key, char place)
{
    if (!td_keypad_name(keypad) || !td_is_digit(key) || !td_is_digit(place))
        return 0;
    const char *characters = keypads[keypad].keys[key - '0'];
    return (size_t)(place - '0') < strlen(characters) ? characters[place - '0'] : 0;
}

bool td_keypad_pair(td_keypad keypad, char character, char pair[2])
{
    for (int key = 0; character && td_keypad_name(keypad) && key < 10; key++) {
        const char *characters = keypads[keypad].keys[key];
        const char *found = strchr(characters, td_capital(character));
        if (found) {
            pair[0] = (char)('0' + key);
            pair[1] = (char)('0' + (found - characters));
            return true;
        }
    }
    return false;
}

static td_status encode(td_keypad keypad, const char *text, char *keys, size_t size,
                        td_error *error)
{
    size_t count = 0;
    for (uint32_t column = 1; *text; column++) {
        char pair[2];
        const char c = td_next_typed(&text);
        if (!c)
            return td_fail(error, TD_ERR_SYNTAX, "character %u is on no key", column);
        if (!td_keypad_pair(keypad, c, pair))
            continue;
        if (count + sizeof pair >= size)
            return td_fail(error, TD_ERR_LIMIT, "the text takes more than %zu keys", size - 1);
        memcpy(keys + count, pair, sizeof pair);
        count += sizeof pair;
    }
    keys[count] = 0;
    return TD_OK;
}

static td_status decode(td_keypad keypad, const char *keys, char *text, size_t size,
                        td_error *error)
{
    size_t count = 0;
    char key = 0; /* the first of a pair, while the second is awaited */
    for (uint32_t column = 1; *keys; column++) {
        const char c = td_next_typed(&keys);
        if (!c || td_is_capital(c) || c == '*' || c == '#')
            return td_fail(error, TD_ERR_SYNTAX, "character %u is not a digit", column);
        if (!td_is_digit(c))
            continue;
        if (!key) {
            key = c;
            continue;
        }
        if (count + 1 >= size)
            return td_fail(error, TD_ERR_LIMIT, "the keys spell more than %zu characters", count);
        text[count] = td_keypad_character(keypad, key, c);
        if (!text[count++])
            return td_fail(error, TD_ERR_SYNTAX, "%c%c is no letter on the %s keypad", key, c,
                           td_keypad_name(keypad));
        key = 0;
    }
    text[count] = 0;
    if (key)
        return td_fail(error, TD_ERR_SYNTAX, "a character takes two keys, and %c is left over",
                       key);
    return TD_OK;
}

typedef td_status converter(td_keypad, const char *, char *, size_t, td_error *);

static td_status convert(converter *way, td_keypad keypad, const char *from, char *to, size_t size,
                         td_error *error)
{
    if (!to || !size)
        return td_fail(error, TD_ERR_ARGUMENT, "there is no room for the result");
    const td_status status = td_keypad_name(keypad) && from
                                 ? way(keypad, from, to, size, error)
                                 : td_fail(error, TD_ERR_ARGUMENT, "no such keypad, or no text");
    if (status != TD_OK)
        *to = 0;
    return status;
}

td_status td_keypad_encode(td_keypad keypad, const char *text, char *keys, size_t size,
                           td_error *error)
{
    return convert(encode, keypad, text, keys, size, error);
}

td_status td_keypad_decode(td_keypad keypad, const char *keys, char *text, size_t size,
                           td_error *error)
{
    return convert(decode, keypad, keys, text, size, error);
}
