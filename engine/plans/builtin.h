/* The plan files of this folder. The build makes the table. */
#ifndef TD_PLANS_BUILTIN_H
#define TD_PLANS_BUILTIN_H

typedef struct td_builtin_plan {
    const char *name; /* NULL ends the table */
    const char *text;
} td_builtin_plan;

extern const td_builtin_plan td_builtin_plans[];

#endif
