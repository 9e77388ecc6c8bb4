/* Getting and setting variables, one slot at a time. The usual cases are inline, for speed. */
#ifndef VARIABLES_H
#define VARIABLES_H

#include "instance.h"

#define SETTABLE (IN(INSTANTIATED) | IN(INITIALISING) | IN(STEPPING) | EXCHANGING)

const Slot *checked_read(Instance *instance, size_t reference, Type type);
Slot *checked_write(Instance *instance, size_t reference, Type type, double value);

static inline bool in_record(size_t reference, Type type) {
    return reference < model.saved_slots && model.access[reference].type == type;
}

/* Returns where a variable's value is, or logs why not and returns NULL. */
static inline const Slot *to_read(Instance *instance, size_t reference, Type type) {
    if (instance->started && in_record(reference, type)) return &instance->record[reference];
    return checked_read(instance, reference, type);
}

/* Returns where to put `value` in a variable, or logs why not and returns NULL. */
static inline Slot *to_write(Instance *instance, size_t reference, Type type, double value) {
    if (instance->started && in_record(reference, type) && model.access[reference].role == ROLE_INPUT)
        return &instance->record[reference];
    return checked_write(instance, reference, type, value);
}

#endif
