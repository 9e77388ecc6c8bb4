/* The interface between the FMI wrapper and the model that it wraps.
 *
 * A native library is the functions of one FMI version (fmi2.c or fmi3.c), the wrapper behind them (instance.h),
 * a generated table that defines `model`, and one engine: subsystem.c for a subsystem, or plant.c for a whole plant.
 */
#ifndef MODEL_H
#define MODEL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The variables lie in one record of slots. A slot's index is its value reference. */
typedef union {
    double real;
    int64_t integer; /* Booleans too */
} Slot;

typedef enum { TYPE_NONE, TYPE_REAL, TYPE_INTEGER, TYPE_BOOLEAN } Type;
typedef enum { ROLE_HIDDEN, ROLE_FIXED, ROLE_TUNABLE, ROLE_INPUT, ROLE_OUTPUT } Role;

typedef struct {
    Type type;
    Role role;
    unsigned size; /* the slots that its value reference stands for: more than one for an array of FMI 3 */
    const char *name;
    double minimum, maximum; /* inclusive bounds of a parameter */
    const char *range;       /* the bounds in words, for error messages */
} Variable;

/* What every get and set checks. A step's checks then share a few cache lines, which its `Variable`s would not. */
typedef struct {
    unsigned char type, role;
} Access;

/* Slots that no step changes: a fixed table, or the unused tail of an array. A saved state need not copy them again. */
typedef struct {
    size_t first, end;
    ptrdiff_t length; /* the slot that says how many from `first` on are in use, and do change; or -1 */
} Idle;

typedef struct {
    const char *guid;
    const char *layout;        /* marks saved states as this model's */
    size_t slots;              /* in the record */
    size_t saved_slots;        /* slots before the scratch space */
    const Variable *variables; /* one for each saved slot */
    const Access *access;      /* the same */
    double sample_period;      /* the default of Model Exchange (s) */
    const Idle *idle;          /* in rising order, and then one that starts and ends at `saved_slots` */
} Model;

extern const Model model;
extern const Slot model_fresh[]; /* the record before initialisation */

typedef struct {
    char *data;
    size_t size, capacity;
} Bytes;

/* Lengthens `bytes` and returns the new part, or NULL if there is no memory. */
char *bytes_extend(Bytes *bytes, size_t size);

/* NULL for success, or else a message that lasts until the engine is next called. */
typedef const char *Failure;

#define OUT_OF_MEMORY "out of memory"
#define FOREIGN_STATE "the state is damaged, or belongs to another FMU"

/* An engine computes the record's outputs. It may be initialised any number of times. */
typedef struct Engine Engine;

Failure engine_open(Engine **engine, const char *resource_uri);
void engine_close(Engine *engine);
Failure engine_initialize(Engine *engine, Slot *record, double t);
Failure engine_step(Engine *engine, Slot *record, double t, double dt);

/* Save and restore any state that an initialised engine keeps outside the record. */
Failure engine_save(Engine *engine, Bytes *state);
Failure engine_restore(Engine *engine, Slot *record, const char *state, size_t size);

#endif
