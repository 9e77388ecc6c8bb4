/* The engine of a subsystem: its compiled Python methods, which keep everything in the record. */
#include "model.h"

Failure model_initialize(Slot *record, double t, double unused);
Failure model_step(Slot *record, double t, double dt);

Failure engine_open(Engine **engine, const char *resource_uri) {
    *engine = NULL;
    return NULL;
}

void engine_close(Engine *engine) {}

Failure engine_initialize(Engine *engine, Slot *record, double t) {
    return model_initialize(record, t, 0.0);
}

Failure engine_step(Engine *engine, Slot *record, double t, double dt) {
    return model_step(record, t, dt);
}

Failure engine_save(Engine *engine, Bytes *state) {
    return NULL;
}

Failure engine_restore(Engine *engine, Slot *record, const char *state, size_t size) {
    return size == 0 ? NULL : FOREIGN_STATE;
}
