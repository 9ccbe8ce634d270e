/* A host with no Python: HOST BINARY TOKEN RESOURCES GATE ENERGY STATES, with two value references and a count.
 * It pulses the gate beside an idle instance, repeats that from a serialised state, and takes a Model Exchange step.
 */
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition) if (!(condition)) fprintf(stderr, "line %d: %s\n", __LINE__, #condition), exit(1)
#define OK(call) CHECK((call) == 0)
#define CALL(name) ((name##TYPE *)dlsym(library, #name))

static void *library;
static int messages;

#if FMI == 2
#include "fmi2FunctionTypes.h"
static void logger(void *e, fmi2String name, fmi2Status s, fmi2String category, fmi2String text, ...) { messages++; }
static void *create(char **argv, int stepping) {
    static const fmi2CallbackFunctions callbacks = {logger, calloc, free, NULL, NULL};
    void *c = CALL(fmi2Instantiate)("cell", stepping ? fmi2CoSimulation : fmi2ModelExchange, argv[2], argv[3], &callbacks, 0, 0);
    CHECK(c);
    OK(CALL(fmi2SetupExperiment)(c, 0, 0, 0, 0, 0));
    OK(CALL(fmi2EnterInitializationMode)(c));
    return c;
}
#define BOTH(name) CALL(fmi2##name)
#define EITHER(old, new) CALL(fmi2##old)
#define SET(c, vr, value) CALL(fmi2SetReal)(c, vr, 1, value)
#define GET(c, vr, value) CALL(fmi2GetReal)(c, vr, 1, value)
#define STEP(c, time, length) CALL(fmi2DoStep)(c, time, length, 0)
#else
#include "fmi3FunctionTypes.h"
static void logger(void *e, fmi3Status s, fmi3String category, fmi3String text) { messages++; }
static void *create(char **argv, int stepping) {
    void *c = stepping ? CALL(fmi3InstantiateCoSimulation)("cell", argv[2], argv[3], 0, 0, 0, 0, NULL, 0, NULL, logger, NULL)
                       : CALL(fmi3InstantiateModelExchange)("cell", argv[2], argv[3], 0, 0, NULL, logger);
    CHECK(c);
    OK(CALL(fmi3EnterInitializationMode)(c, 0, 0, 0, 0, 0));
    return c;
}
static fmi3Boolean flag;
static double reached;
#define BOTH(name) CALL(fmi3##name)
#define EITHER(old, new) CALL(fmi3##new)
#define SET(c, vr, value) CALL(fmi3SetFloat64)(c, vr, 1, value, 1)
#define GET(c, vr, value) CALL(fmi3GetFloat64)(c, vr, 1, value, 1)
#define STEP(c, time, length) CALL(fmi3DoStep)(c, time, length, 0, &flag, &flag, &flag, &reached)
#endif

static double pulse(void *c, void *idle, unsigned gate, unsigned energy) {
    double result;
    for (int k = 0; k < 2; k++) {
        const double command = 1 - k;
        OK(SET(c, &gate, &command));
        OK(STEP(c, k * 50e-6, 50e-6));
        if (idle) OK(STEP(idle, k * 50e-6, 50e-6));
    }
    OK(GET(c, &energy, &result));
    return result;
}

static int python_is_loaded(void) {
    char line[4096];
    int found = 0;
    FILE *maps = fopen("/proc/self/maps", "r");
    CHECK(maps);
    while (fgets(line, sizeof line, maps)) found |= strstr(line, "libpython") != NULL;
    fclose(maps);
    return found;
}

int main(int argc, char **argv) {
    CHECK(argc == 7 && (library = dlopen(argv[1], RTLD_NOW)));
    const unsigned gate = atoi(argv[4]), energy = atoi(argv[5]);
    const size_t states = atoi(argv[6]);
    void *all[] = {create(argv, 1), create(argv, 1), create(argv, 0)}, *saved = NULL, *copy = NULL;
    for (int k = 0; k < 3; k++) OK(BOTH(ExitInitializationMode)(all[k]));

    size_t size;
    for (int k = 0; k < 2; k++) OK(EITHER(GetFMUstate, GetFMUState)(all[0], &saved)); /* a handle may be reused */
    OK(EITHER(SerializedFMUstateSize, SerializedFMUStateSize)(all[0], saved, &size));
    void *bytes = malloc(size);
    OK(EITHER(SerializeFMUstate, SerializeFMUState)(all[0], saved, bytes, size));
    OK(EITHER(DeSerializeFMUstate, DeserializeFMUState)(all[1], bytes, size, &copy));
    const double first = pulse(all[0], all[1], gate, energy);
    OK(EITHER(SetFMUstate, SetFMUState)(all[1], copy));
    CHECK(pulse(all[1], NULL, gate, energy) == first);
    OK(EITHER(FreeFMUstate, FreeFMUState)(all[0], &saved));
    OK(EITHER(FreeFMUstate, FreeFMUState)(all[1], &copy));
    free(bytes);

    double *x = malloc(2 * states * sizeof *x), *rates = x + states, metered;
    OK(BOTH(EnterContinuousTimeMode)(all[2]));
    OK(BOTH(GetContinuousStates)(all[2], x, states));
    OK(EITHER(GetDerivatives, GetContinuousStateDerivatives)(all[2], rates, states));
    for (size_t k = 0; k < states; k++) x[k] += 1e-12 * rates[k];
    OK(BOTH(SetContinuousStates)(all[2], x, states));
    OK(GET(all[2], &energy, &metered));
    CHECK(metered > 0 && messages == 0);
    free(x);

    CHECK(!python_is_loaded());
    for (int k = 0; k < 3; k++) OK(BOTH(Terminate)(all[k]));
    CHECK(STEP(all[0], 100e-6, 1e-6) == 3 && messages == 1);
    for (int k = 0; k < 3; k++) BOTH(FreeInstance)(all[k]);
    dlclose(library);
    printf("%.17g\n", first);
    return 0;
}
