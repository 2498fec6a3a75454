/* Reads a chain's text, and runs it. */
#include "vectors/channel/chain.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "apps/lib/base/list.h"
#include "apps/lib/base/number.h"
#include "vectors/channel/models.h"

typedef struct step {
    const channel_model *model;
    double values[MODEL_MAX_PARAMETERS];
} step;

typedef LIST(step) steps;

/* Letter case, spaces, dashes and dots do not count: "G.722" and "mu-law" are names too. */
static bool same_name(const char *typed, const char *name)
{
    for (;; typed++, name++) {
        typed += strspn(typed, " \t-_.");
        name += strspn(name, "-");
        if (tolower((unsigned char)*typed) != *name)
            return false;
        if (!*name)
            return true;
    }
}

/* A value may end in its unit, and a bit rate in "k". */
static void drop_unit(char *text, const char *unit)
{
    size_t length = strlen(text);
    while (length && isspace((unsigned char)text[length - 1]))
        text[--length] = '\0';
    if (*unit == 'k' && length && tolower((unsigned char)text[length - 1]) == 'k')
        unit = "k";
    if (length > strlen(unit) && !strcasecmp(text + length - strlen(unit), unit))
        text[length - strlen(unit)] = '\0';
}

/* `index` is the parameter that a value without a name is for. */
static bool read_value(step *made, char *text, size_t index, td_error *error)
{
    const channel_model *model = made->model;
    const size_t count = model_parameter_count(model);
    if (strchr(text, '=')) {
        const char *name = strsep(&text, "=");
        for (index = 0; index < count && !same_name(name, model->parameters[index].name);)
            index++;
        if (index == count)
            return fail(error, "%s has no value named \"%.40s\"", model->name, name);
    }
    if (index >= count)
        return count ? fail(error, "%s takes at most %zu values", model->name, count)
                     : fail(error, "%s takes no value", model->name);
    const model_parameter *parameter = &model->parameters[index];
    drop_unit(text, parameter->unit);
    if (!parse_real(text, parameter->lowest, parameter->highest, &made->values[index], NULL))
        return fail(error, "%s: the %s must be a number from %g to %g%s%s, not \"%.40s\"",
                    model->name, parameter->name, parameter->lowest, parameter->highest,
                    *parameter->unit ? " " : "", parameter->unit, text);
    return true;
}

static bool read_step(step *made, char *text, td_error *error)
{
    const char *name = strsep(&text, ":");
    for (size_t i = 0; (made->model = channel_model_at(i)); i++)
        if (same_name(name, made->model->name))
            break;
    if (!made->model)
        return fail(error, "no channel model is named \"%.40s\"", name);
    for (size_t i = 0; i < MODEL_MAX_PARAMETERS; i++)
        made->values[i] = made->model->parameters[i].usual;
    for (size_t index = 0; text; index++)
        if (!read_value(made, strsep(&text, ":"), index, error))
            return false;
    return true;
}

/* Free the list in either case. */
static bool read_chain(steps *list, const char *text, td_error *error)
{
    char *copy = must(strdup(text)), *rest = copy;
    bool good = true;
    for (char *part; good && (part = strsep(&rest, ","));) {
        step made;
        if (part[strspn(part, " \t")] && (good = read_step(&made, part, error)))
            LIST_ADD(list, made);
    }
    free(copy);
    return good;
}

bool chain_check(const char *text, td_error *error)
{
    steps list = {0};
    const bool good = read_chain(&list, text, error);
    free(list.item);
    return good;
}

static bool model_is_ready(const channel_model *model, const chain_inputs *inputs, td_error *error)
{
    const sound *needed = model->run == model_speech  ? &inputs->speech
                          : model->run == model_music ? &inputs->music
                                                      : NULL;
    if (needed && (!needed->audio || !needed->audio->length || !isfinite(needed->level_dbm0)))
        return fail(error, "no %s was given (--%s)", model->name, model->name);
    return !model->codec || external_codec_is_installed(model->codec, error);
}

static bool read_ready_chain(steps *list, const char *text, const chain_inputs *inputs,
                             td_error *error)
{
    bool ready = read_chain(list, text, error);
    for (size_t i = 0; ready && i < list->count; i++)
        ready = model_is_ready(list->item[i].model, inputs, error);
    return ready;
}

bool chain_is_ready(const char *text, const chain_inputs *inputs, td_error *error)
{
    steps list = {0};
    const bool ready = read_ready_chain(&list, text, inputs, error);
    free(list.item);
    return ready;
}

bool chain_apply(const char *text, clip *audio, const chain_inputs *inputs, uint64_t *random,
                 td_error *error)
{
    /* Silence has no level of its own, and stands for a line whose speech would have this one. */
    const double nominal_dbm0 = -20;
    steps list = {0};
    bool done = read_ready_chain(&list, text, inputs, error);
    stage at = {.audio = audio,
                .reference_dbm0 = inputs->reference_dbm0,
                .inputs = inputs,
                .random = random,
                .error = error};
    if (isnan(at.reference_dbm0))
        at.reference_dbm0 = clip_active_dbm0(audio);
    if (!isfinite(at.reference_dbm0))
        at.reference_dbm0 = nominal_dbm0;
    for (size_t i = 0; done && audio->length && i < list.count; i++) {
        at.model = list.item[i].model;
        at.values = list.item[i].values;
        done = at.model->run(&at);
    }
    free(list.item);
    return done;
}
