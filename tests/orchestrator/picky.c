/* An FMU that is not ours: a clock in minutes, which discards any step longer than 25 s. */
#include <stdlib.h>

#include "fmi2Functions.h"

typedef struct {
    double seconds;
    fmi2CallbackFunctions host;
} Clock;

fmi2Component fmi2Instantiate(fmi2String name, fmi2Type type, fmi2String guid, fmi2String resources,
                              const fmi2CallbackFunctions *host, fmi2Boolean visible, fmi2Boolean logging) {
    Clock *clock = calloc(1, sizeof *clock);
    clock->host = *host;
    return clock;
}

void fmi2FreeInstance(fmi2Component c) { free(c); }
fmi2Status fmi2SetupExperiment(fmi2Component c, fmi2Boolean a, fmi2Real b, fmi2Real start, fmi2Boolean d, fmi2Real e) {
    return fmi2OK;
}
fmi2Status fmi2EnterInitializationMode(fmi2Component c) { return fmi2OK; }
fmi2Status fmi2ExitInitializationMode(fmi2Component c) { return fmi2OK; }
fmi2Status fmi2Terminate(fmi2Component c) { return fmi2OK; }

fmi2Status fmi2GetReal(fmi2Component c, const fmi2ValueReference references[], size_t count, fmi2Real values[]) {
    for (size_t i = 0; i < count; i++) values[i] = ((Clock *)c)->seconds / 60;
    return fmi2OK;
}

fmi2Status fmi2DoStep(fmi2Component c, fmi2Real t, fmi2Real dt, fmi2Boolean final) {
    Clock *clock = c;
    clock->seconds += dt;
    if (dt <= 25) return fmi2OK;
    clock->host.logger(clock->host.componentEnvironment, "clock", fmi2Discard, "", "%g s is too %s", dt, "long");
    return fmi2Discard;
}

fmi2Status fmi2GetFMUstate(fmi2Component c, fmi2FMUstate *state) {
    if (!*state) *state = malloc(sizeof(double));
    *(double *)*state = ((Clock *)c)->seconds;
    return fmi2OK;
}

fmi2Status fmi2SetFMUstate(fmi2Component c, fmi2FMUstate state) {
    ((Clock *)c)->seconds = *(double *)state;
    return fmi2OK;
}

fmi2Status fmi2FreeFMUstate(fmi2Component c, fmi2FMUstate *state) {
    free(*state);
    *state = NULL;
    return fmi2OK;
}

/* FMPy wants every function to be there. The assembler's names get round the header's prototypes. */
#define ABSENT(name) \
    fmi2Status absent##name(void) __asm__("fmi2" #name); \
    fmi2Status absent##name(void) { return fmi2Error; }

ABSENT(GetTypesPlatform)
ABSENT(GetVersion)
ABSENT(SetDebugLogging)
ABSENT(Reset)
ABSENT(GetInteger)
ABSENT(GetBoolean)
ABSENT(GetString)
ABSENT(SetReal)
ABSENT(SetInteger)
ABSENT(SetBoolean)
ABSENT(SetString)
ABSENT(SerializedFMUstateSize)
ABSENT(SerializeFMUstate)
ABSENT(DeSerializeFMUstate)
ABSENT(GetDirectionalDerivative)
ABSENT(SetRealInputDerivatives)
ABSENT(GetRealOutputDerivatives)
ABSENT(CancelStep)
ABSENT(GetStatus)
ABSENT(GetRealStatus)
ABSENT(GetIntegerStatus)
ABSENT(GetBooleanStatus)
ABSENT(GetStringStatus)
