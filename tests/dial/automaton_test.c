/* Random plans against a naive matcher, which backtracks and shares nothing with the engine. */
#include "dial/dialling.h"
#include "support/random.h"

/* Every string of the alphabet is tried, up to a length. */
#define ALPHABET "12A"
enum { LETTERS = 3, LONGEST = 6, MAX_RULES = 4, PLANS = 100, BATCHES = 4 };

typedef struct node {
    enum { SET, TABLE, SEQUENCE, CHOICE, REPEAT } type;
    char keys[LETTERS + 1];
    int least, most; /* -1 is no bound */
    const struct node *left, *right;
} node;

/* A number is a head and a tail, so that the target shows where they were split. */
typedef struct rule {
    const node *head, *tail, *except;
    bool refuses, decides;
} rule;

static const char *const table[] = {"1", "12", "2A"};
static uint64_t seed;
static node nodes[1024];
static int node_count, rule_count;
static rule rules[MAX_RULES];

static const node *random_pattern(int depth)
{
    node *n = &nodes[node_count++];
    *n = (node){.type = random_below(&seed, depth ? 5 : 2)};
    if (n->type == SET) {
        const uint32_t chosen = 1 + random_below(&seed, (1 << LETTERS) - 1);
        for (int i = 0, count = 0; i < LETTERS; i++)
            if (chosen >> i & 1)
                n->keys[count++] = ALPHABET[i];
    }
    n->least = (int)random_below(&seed, 2);
    n->most = random_below(&seed, 8) ? 1 + (int)random_below(&seed, 2) : -1;
    n->left = n->type >= SEQUENCE ? random_pattern(depth - 1) : NULL;
    n->right = n->type == SEQUENCE || n->type == CHOICE ? random_pattern(depth - 1) : NULL;
    return n;
}

static void write_pattern(FILE *out, const node *n)
{
    if (n->type < SEQUENCE) {
        fprintf(out, n->type == SET ? "[%s]" : "<t>", n->keys);
        return;
    }
    fputc('(', out);
    write_pattern(out, n->left);
    if (n->right) {
        fputc(n->type == CHOICE ? '|' : ' ', out);
        write_pattern(out, n->right);
    }
    fprintf(out, n->right ? ")" : n->most < 0 ? "){%d,}" : "){%d,%d}", n->least, n->most);
}

static void write_rule(FILE *out, int i)
{
    fprintf(out, "\n[patterns]\nhead%d = ", i);
    write_pattern(out, rules[i].head);
    fprintf(out, "\ntail%d = ", i);
    write_pattern(out, rules[i].tail);
    fprintf(out, "\n[rule r%d]\nkeys = <head%d> <tail%d>\n", i, i, i);
    fprintf(out,
            rules[i].refuses ? "refuse = no\n"
                             : "kind = r%d\ntarget = <head%d:keys>/<tail%d:keys>\n",
            i, i, i);
    if (rules[i].except) {
        fputs("except = ", out);
        write_pattern(out, rules[i].except);
    }
}

static void random_plan(char *text, size_t size)
{
    FILE *out = fmemopen(text, size, "w");
    fputs("[table t]\n1=a 12=b 2A=c", out);
    node_count = 0;
    rule_count = 1 + (int)random_below(&seed, MAX_RULES);
    for (int i = 0; i < rule_count; i++) {
        rules[i] = (rule){.refuses = random_below(&seed, 6) == 0};
        rules[i].head = random_pattern(2);
        rules[i].tail = random_pattern(1);
        rules[i].except = random_below(&seed, 3) ? NULL : random_pattern(2);
        write_rule(out, i);
    }
    fclose(out);
}

static int longest(const node *n)
{
    if (n->type < SEQUENCE)
        return n->type == SET ? 1 : 2;
    const int left = longest(n->left);
    if (n->type == REPEAT)
        return left * (n->most < 0 ? LONGEST + 1 : n->most);
    const int right = longest(n->right);
    return n->type == SEQUENCE ? left + right : left > right ? left : right;
}

/* Whether the pattern matches just these keys. A repeat has been `done` times. */
static bool matches(const node *n, const char *keys, int length, int done)
{
    if (n->type == SET)
        return length == 1 && strchr(n->keys, *keys);
    if (n->type == CHOICE)
        return matches(n->left, keys, length, 0) || matches(n->right, keys, length, 0);
    for (int i = 0; n->type == TABLE && i < COUNT(table); i++)
        if ((int)strlen(table[i]) == length && memcmp(table[i], keys, length) == 0)
            return true;
    if (n->type == TABLE || (n->type == REPEAT && done == n->most))
        return n->type == REPEAT && length == 0;
    if (n->type == REPEAT && length == 0 && done >= n->least)
        return true;
    for (int cut = n->type == REPEAT && done >= n->least; cut <= length; cut++)
        if (matches(n->left, keys, cut, 0) &&
            (n->right ? matches(n->right, keys + cut, length - cut, 0)
                      : matches(n, keys + cut, length - cut, done + 1)))
            return true;
    return false;
}

/* The length of the longest head with which the rule matches; -1 if it does not. */
static int split(const rule *r, const char *keys)
{
    const int length = (int)strlen(keys);
    if (length == 0 || (r->except && matches(r->except, keys, length, 0)))
        return -1;
    for (int end = r->refuses ? 0 : length; end <= length; end++)
        for (int cut = end; cut >= 0; cut--)
            if (matches(r->head, keys, cut, 0) && matches(r->tail, keys + cut, end - cut, 0))
                return cut;
    return -1;
}

static int first_match(const char *keys)
{
    for (int i = 0; i < rule_count; i++)
        if (split(&rules[i], keys) >= 0)
            return i;
    return -1;
}

static struct {
    const td_plan *plan;
    const char *text;
    bool bounded; /* no number is longer than those that are tried */
    int routed, bounded_plans, faults;
} trial;

/* check's own assertions write to a pipe even when they hold, which would take most of the time. */
#define EXPECT(truth, keys)                                                                        \
    ((truth) ? (void)0 : ck_abort_msg("%s fails for %s in\n%s", #truth, keys, trial.text))

static void compare_route(const td_decision *decision, int index, bool grows)
{
    const char *keys = decision->keys;
    const int cut = split(&rules[index], keys);
    char want[80], number[TD_NUMBER_BYTES];
    snprintf(want, sizeof want, "%.*s/%s", cut, keys, keys + cut);
    EXPECT(strcmp(decision->target, want) == 0 && decision->kind[1] == '0' + index, keys);
    EXPECT(grows ? decision->when == TD_WHEN_TIMER
                 : !trial.bounded || decision->when == TD_WHEN_KEY,
           keys);
    EXPECT(td_plan_number(trial.plan, want, number, sizeof number, NULL) == TD_OK, keys);
    EXPECT(strcmp(number, keys) == 0, keys);
    trial.routed++;
}

/* Compares these keys and all that start so. Returns whether any of them is routed. */
static bool compare(char *keys, int length)
{
    bool grows = false;
    for (int i = 0; i < LETTERS && length < LONGEST; i++) {
        keys[length] = ALPHABET[i];
        keys[length + 1] = '\0';
        grows |= compare(keys, length + 1);
    }
    keys[length] = '\0';
    const int index = first_match(keys);
    const bool routed = index >= 0 && !rules[index].refuses;
    td_decision decision;
    td_plan_judge(trial.plan, keys, &decision, sizeof decision);
    EXPECT(routed == (decision.outcome == TD_ROUTED), keys);
    if (index >= 0)
        rules[index].decides = true;
    if (routed)
        compare_route(&decision, index, grows);
    else if (length > 0 && (grows || trial.bounded))
        EXPECT(decision.outcome == (grows ? TD_INCOMPLETE : TD_INVALID), keys);
    return routed || grows;
}

static void compare_finding(void *context, const td_finding *finding)
{
    rule *r = &rules[finding->rule->index];
    const char *keys = finding->example;
    (void)context;
    if (finding->type == TD_FINDING_NEVER) {
        EXPECT(!r->decides, finding->message);
        r->decides = true; /* accounted for */
        trial.faults++;
    }
    if (*keys && strlen(keys) <= LONGEST && !keys[strspn(keys, ALPHABET)]) {
        const td_plan_rule *winner = finding->other ? finding->other : finding->rule;
        EXPECT(split(r, keys) >= 0 && first_match(keys) == (int)winner->index, keys);
    }
}

START_TEST(the_automaton_agrees_with_a_naive_matcher)
{
    char text[8000], keys[LONGEST + 1];
    seed = (uint64_t)_i;
    for (int i = 0; i < PLANS; i++) {
        random_plan(text, sizeof text);
        td_plan *plan = open_plan(text, NULL, NULL);
        trial.plan = plan;
        trial.text = text;
        trial.bounded = true;
        for (const rule *r = rules; r < rules + rule_count; r++)
            trial.bounded &= r->refuses || longest(r->head) + longest(r->tail) <= LONGEST;
        trial.bounded_plans += trial.bounded;
        compare(keys, 0);
        ck_assert_int_eq(td_plan_check(plan, compare_finding, NULL), TD_OK);
        for (const rule *r = rules; trial.bounded && r < rules + rule_count; r++)
            EXPECT(r->decides || r->refuses, "a rule that is neither used nor reported");
        td_plan_destroy(plan);
    }
    ck_assert_int_gt(trial.routed, 10 * PLANS);
    ck_assert_int_gt(trial.bounded_plans, PLANS / 5);
    ck_assert_int_gt(trial.faults, 0);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_automaton_agrees_with_a_naive_matcher, 0, BATCHES);
}
