#include "mumble/roster.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "apps/lib/base/report.h"

roster_member *roster_find(const roster *members, uint32_t id)
{
    roster_member *member = members->first;
    while (member && member->id != id)
        member = member->next;
    return member;
}

roster_member *roster_put(roster *members, uint32_t id, const char *name)
{
    roster_member *member = roster_find(members, id);
    if (!member) {
        if (members->count == ROSTER_MAX_MEMBERS)
            return NULL;
        member = must(malloc(sizeof *member));
        *member = (roster_member){.id = id, .room = ROOT_ROOM, .next = members->first};
        members->first = member;
        members->count++;
    }
    if (name)
        snprintf(member->name, sizeof member->name, "%s", name);
    return member;
}

void roster_remove(roster *members, uint32_t id)
{
    roster_member **place = &members->first;
    while (*place && (*place)->id != id)
        place = &(*place)->next;
    roster_member *member = *place;
    if (!member)
        return;
    *place = member->next;
    members->count--;
    speaker_free(member->speaker);
    free(member->reply);
    free(member);
}

void roster_clear(roster *members)
{
    while (members->first)
        roster_remove(members, members->first->id);
}

/* Compares from the end of the path, room by room towards the root. */
static bool is_at(const roster *rooms, const roster_member *room, const char *path, size_t length)
{
    while (room && length) {
        const size_t name = strlen(room->name);
        if (name > length || strncasecmp(path + length - name, room->name, name) != 0)
            return false;
        if (name == length)
            return true;
        length -= name + 1;
        if (path[length] != '/' || room->id == ROOT_ROOM)
            return false;
        room = roster_find(rooms, room->room);
    }
    return room && room->id == ROOT_ROOM;
}

const roster_member *roster_room(const roster *rooms, const char *path, td_error *error)
{
    const roster_member *found = NULL;
    size_t length = strlen(path);
    length -= length && path[length - 1] == '/';
    for (const roster_member *room = rooms->first; room; room = room->next) {
        if (!is_at(rooms, room, path, length))
            continue;
        if (found) {
            fail(error, "several rooms are called '%s': give its path, as in /Rooms/Club", path);
            return NULL;
        }
        found = room;
    }
    if (!found)
        fail(error, "there is no room '%s'", path);
    return found;
}
