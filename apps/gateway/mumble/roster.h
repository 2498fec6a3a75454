/* A server's users, or its rooms. Both have a number and a name, and are in a room. */
#ifndef GATEWAY_MUMBLE_ROSTER_H
#define GATEWAY_MUMBLE_ROSTER_H

#include "mumble/speaker.h"

enum {
    ROSTER_MAX_MEMBERS = 4096,
    ROSTER_NAME_BYTES = 256, /* a longer name is cut */
    ROOT_ROOM = 0,
};

typedef struct roster_member {
    uint32_t id, room;
    char name[ROSTER_NAME_BYTES];
    /* Users only, and NULL where there is none: */
    bool registered;
    mumble_speaker *speaker;
    char *reply;         /* waits for the server's limit on messages */
    uint64_t reply_turn; /* the lowest goes first */
    struct roster_member *next;
} roster_member;

typedef struct roster {
    roster_member *first;
    size_t count;
} roster;

roster_member *roster_find(const roster *members, uint32_t id);

/* Finds a member or adds it, in the root room, and gives it `name` unless that is NULL. Returns
 * NULL if the roster is full. */
roster_member *roster_put(roster *members, uint32_t id, const char *name);

void roster_remove(roster *members, uint32_t id);
void roster_clear(roster *members);

/* The one room that a path names, in any letter case: "Club", "Rooms/Club", or from the root
 * "/Rooms/Club". NULL, with the reason, if none or several do. */
const roster_member *roster_room(const roster *rooms, const char *path, td_error *error);

#endif
