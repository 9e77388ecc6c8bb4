/* What native libraries and the loader share: talking to the host that made an instance. */
#ifndef COMMON_H
#define COMMON_H

#include <stdbool.h>

#include "fmi2Functions.h"

#define MESSAGE_SIZE 2048

/* Every instance starts with this, so that an fmi2Component points to it too. */
typedef struct {
    char *instance_name;
    fmi2CallbackLogger logger;
    fmi2ComponentEnvironment environment;
    fmi2Real last_successful_time;
} Host;

/* Allocates a zeroed instance of `size` bytes. Returns NULL, and says why, if the request is not for us. */
void *host_accept(size_t size, fmi2String name, fmi2Type type, const fmi2CallbackFunctions *callbacks);
void host_release(Host *host);

bool host_has_guid(Host *host, fmi2String given, const char *ours);

/* Errors reach the logger whether logging is on or not. Returns fmi2Error. */
fmi2Status host_error(const Host *host, const char *format, ...) __attribute__((format(printf, 2, 3)));

#endif
