/* tonedial vectors write: the suite as files. */
#include "apps/cli/listen.h"
#include "apps/cli/suite_options.h"
#include "vectors/reports/suite_files.h"
#include "vectors/scoring/manifest.h"

static int run(int count, char **operands)
{
    (void)count;
    td_profile profile;
    chosen_suite chosen;
    if (!*operands[0])
        return cli_misuse("the folder's name is empty");
    if (!listen_profile(&profile) || !chosen_suite_open(&chosen, NULL))
        return EXIT_ERROR;
    const bool written = suite_write(&chosen.tests, operands[0], chosen_pool());
    pool_finished();
    if (written)
        report("wrote %zu cases for %s, and their " MANIFEST_NAME ", into %s",
               chosen.tests.case_count, chosen.tests.column->title, operands[0]);
    chosen_suite_close(&chosen);
    return written ? EXIT_DONE : EXIT_ERROR;
}

const cli_command vectors_write_command = {
    .name = "write",
    .summary = "write the suite as WAV files and a manifest",
    .operands = "DIR",
    .description = "Writes each case as an 8 kHz WAV. manifest.tsv gives the keys that a decoder "
                   "must hear in each, and the clause that demands it. margins.tsv lists the cases "
                   "beyond the limits, which a decoder may accept or refuse.",
    .examples = {{"tonedial vectors write q24 --only q24", "Write the cases of the AT&T column."},
                 {"tonedial vectors write cases --column ntt --seed 7",
                  "Write the Q.24, Mitel and radio cases, for NTT."}},
    .options = {suite_options, profile_options},
    .min_operands = 1,
    .max_operands = 1,
    .run = run,
};
