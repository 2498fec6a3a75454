/* A directory as CSV, in any encoding. What was read must survive being written and read again. */
#include "apps/lib/directory/sheet.h"
#include "apps/lib/text/table.h"
#include "apps/lib/text/text_file.h"
#include "fuzz/fuzz.h"

static directory_entry entry_of(const sheet_row *row)
{
    directory_entry entry;
    REQUIRE(entry_parse(&entry, row->field, NULL) && !strcmp(entry.address, row->address));
    REQUIRE(TERMINATED(entry.name) && utf8_valid(entry.name) && !strpbrk(entry.name, "\r\n\x1b"));
    REQUIRE(!*entry.trunk || trunk_split(entry.trunk, &(trunk_parts){0}));
    REQUIRE(!strpbrk(entry.trunk, "\"'$;,\\ ") && !strpbrk(entry.address, "\"'$;,\\ "));
    const address_parts parts = address_split(entry.address);
    REQUIRE(!entry_is_subscriber(&entry) || !strcmp(parts.call, entry.address));
    return entry;
}

static char *written(const sheet *list)
{
    char *text;
    size_t size;
    FILE *out = must(open_memstream(&text, &size));
    for (entry_field field = 0; field < ENTRY_FIELDS; field++)
        fprintf(out, "%s%c", entry_field_names[field], field + 1 < ENTRY_FIELDS ? ',' : '\n');
    for (size_t i = 0; i < list->rows; i++) {
        const directory_entry entry = entry_of(&list->row[i]);
        for (entry_field field = 0; field < ENTRY_FIELDS; field++) {
            table_write_cell(out, entry_text(&entry, field));
            fputc(field + 1 < ENTRY_FIELDS ? ',' : '\n', out);
        }
    }
    fclose(out);
    return text;
}

static void require_round_trip(const sheet *list)
{
    sheet again;
    REQUIRE(sheet_parse(&again, written(list), &(td_error){0}) && again.rows == list->rows);
    for (size_t i = 0; i < list->rows; i++) {
        const directory_entry before = entry_of(&list->row[i]), after = entry_of(&again.row[i]);
        REQUIRE(entry_difference(&before, &after) == ENTRY_FIELDS);
        REQUIRE(!i || strcmp(list->row[i - 1].address, list->row[i].address) < 0);
    }
    sheet_free(&again);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    td_error error = {0};
    sheet list;
    char *text = text_decode(data, size, &error);
    if (!text) {
        require_cause(&error, "");
        return 0;
    }
    REQUIRE(utf8_valid(text) && !strchr(text, '\r'));
    if (sheet_parse(&list, must(strdup(text)), &error)) {
        require_round_trip(&list);
        sheet_free(&list);
    } else {
        require_cause(&error, text);
    }
    free(text);
    return 0;
}
