/* A master without Python:  host TASK COUNT (LIBRARY GUID URI OUTPUT)...
 *
 *   cycles   load, instantiate, step, free and unload all the FMUs side by side, COUNT times
 *   threads  the same in two threads at once
 *   steps    COUNT steps with a rollback in each; prints the growth in resident memory, in kB
 *   misuse   calls out of order and with bad arguments, each of which must be refused
 *
 * Each prints the OUTPUT of every FMU, and exits with 3 if a call goes wrong.
 */
#include <dlfcn.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "fmi2Functions.h"

#define CALL(fmu, name, ...) ((fmi2##name##TYPE *)dlsym((fmu)->library, "fmi2" #name))(__VA_ARGS__)
#define EXPECT(wanted, fmu, name, ...) \
    expect(CALL(fmu, name, (fmu)->component, ##__VA_ARGS__) == (wanted), #name, __LINE__)
#define DO(...) EXPECT(fmi2OK, __VA_ARGS__)
#define REFUSED(...) EXPECT(fmi2Error, __VA_ARGS__)

typedef struct {
    void *library;
    fmi2Component component;
    fmi2ValueReference output;
} Fmu;

static char **specifications;
static int fmu_count;
static long count;

static void expect(int holds, const char *what, int line) {
    if (holds) return;
    fprintf(stderr, "%s went wrong on line %d\n", what, line);
    exit(3);
}

static void print_message(void *environment, fmi2String instance, fmi2Status status, fmi2String category,
                          fmi2String format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputc('\n', stderr);
}

static Fmu load(int number) {
    static const fmi2CallbackFunctions callbacks = {print_message, calloc, free, NULL, NULL};
    char **words = specifications + 4 * number;
    Fmu fmu = {dlopen(words[0], RTLD_NOW), NULL, (fmi2ValueReference)atoi(words[3])};
    expect(fmu.library != NULL, fmu.library ? "" : dlerror(), __LINE__);
    fmu.component = CALL(&fmu, Instantiate, "hosted", fmi2CoSimulation, words[1], words[2], &callbacks, 0, 0);
    expect(fmu.component != NULL, "Instantiate", __LINE__);
    return fmu;
}

static void start(Fmu *fmu) {
    DO(fmu, SetupExperiment, 0, 0.0, 0.0, 0, 0.0);
    DO(fmu, EnterInitializationMode);
    DO(fmu, ExitInitializationMode);
}

static void finish(Fmu *fmu, int print) {
    double value;
    DO(fmu, GetReal, &fmu->output, 1, &value);
    if (print) printf("%.17g\n", value);
    DO(fmu, Terminate);
    CALL(fmu, FreeInstance, fmu->component);
    dlclose(fmu->library);
}

static void *cycles(void *unused) {
    Fmu fmus[8];
    for (long cycle = 1; cycle <= count; cycle++) {
        for (int i = 0; i < fmu_count; i++) fmus[i] = load(i), start(&fmus[i]);
        for (int t = 0; t < 10; t++)
            for (int i = 0; i < fmu_count; i++) DO(&fmus[i], DoStep, t, 1.0, 1);
        for (int i = 0; i < fmu_count; i++) finish(&fmus[i], cycle == count);
    }
    return NULL;
}

static void threads(void) {
    pthread_t workers[2];
    for (int i = 0; i < 2; i++) pthread_create(&workers[i], NULL, cycles, NULL);
    for (int i = 0; i < 2; i++) pthread_join(workers[i], NULL);
}

static long resident_kb(void) {
    long size, pages;
    FILE *file = fopen("/proc/self/statm", "r");
    expect(file && fscanf(file, "%ld %ld", &size, &pages) == 2, "statm", __LINE__);
    fclose(file);
    return pages * sysconf(_SC_PAGESIZE) / 1024;
}

static void steps(void) {
    Fmu fmu = load(0);
    fmi2FMUstate state = NULL;
    long settled = 0;
    start(&fmu);
    for (long t = 0; t < count; t++) {
        double value;
        if (t == count / 10) settled = resident_kb();
        if (t % 2) DO(&fmu, FreeFMUstate, &state); /* on even steps, the state is overwritten */
        DO(&fmu, GetFMUstate, &state);
        DO(&fmu, SetFMUstate, state);
        DO(&fmu, DoStep, t, 1.0, 0);
        DO(&fmu, GetReal, &fmu.output, 1, &value);
    }
    printf("%ld\n", resident_kb() - settled);
    DO(&fmu, FreeFMUstate, &state);
    finish(&fmu, 1);
}

static void misuse(void) {
    Fmu fmu = load(0);
    fmi2ValueReference unknown = 1u << 30;
    fmi2FMUstate state = NULL, copy = NULL;
    double value = 0;
    size_t size;
    REFUSED(&fmu, DoStep, 0.0, 1.0, 1);
    DO(&fmu, Reset);
    start(&fmu);
    DO(&fmu, GetFMUstate, &state);
    DO(&fmu, SerializedFMUstateSize, state, &size);
    char *bytes = malloc(2 * size);
    REFUSED(&fmu, SerializeFMUstate, state, bytes, size - 1);
    DO(&fmu, SerializeFMUstate, state, bytes, 2 * size);
    for (size_t cut = 0; cut < size; cut += 1 + size / 50) {
        char *part = memcpy(malloc(cut + 1), bytes, cut);
        if (CALL(&fmu, DeSerializeFMUstate, fmu.component, part, cut, &copy) == fmi2OK)
            REFUSED(&fmu, SetFMUstate, copy);
        DO(&fmu, FreeFMUstate, &copy);
        free(part);
    }
    REFUSED(&fmu, GetReal, &unknown, 1, &value);
    REFUSED(&fmu, SetReal, &unknown, 1, &value);
    REFUSED(&fmu, SetFMUstate, NULL);
    REFUSED(&fmu, CancelStep);
    DO(&fmu, DeSerializeFMUstate, bytes, size, &copy);
    DO(&fmu, SetFMUstate, copy);
    REFUSED(&fmu, DoStep, 0.0, -1.0, 1);
    DO(&fmu, SetFMUstate, state);
    DO(&fmu, DoStep, 0.0, 10.0, 1);
    DO(&fmu, FreeFMUstate, &state);
    DO(&fmu, FreeFMUstate, &copy);
    DO(&fmu, FreeFMUstate, &copy);
    free(bytes);
    expect(CALL(&fmu, DoStep, NULL, 0.0, 1.0, 1) == fmi2Error, "a null instance", __LINE__);
    CALL(&fmu, FreeInstance, NULL);
    finish(&fmu, 1);
}

int main(int argc, char **argv) {
    count = atol(argv[2]);
    specifications = argv + 3;
    fmu_count = (argc - 3) / 4;
    if (strcmp(argv[1], "cycles") == 0) cycles(NULL);
    if (strcmp(argv[1], "threads") == 0) threads();
    if (strcmp(argv[1], "steps") == 0) steps();
    if (strcmp(argv[1], "misuse") == 0) misuse();
    return 0;
}
