/* The least that any master could do: copy each part's inputs, and call its step once. */
#include <stdint.h>

typedef const char *(*Step)(void *record, double t, double dt);

typedef struct {
    const int64_t *source;
    int64_t *target;
    int64_t stride; /* through the source at each step: 1 for the weather, and otherwise 0 */
} Link;

typedef struct {
    Step step;
    void *record;
    const Link *links;
    int64_t link_count;
} Part;

void run(const Part *parts, int64_t part_count, int64_t steps, double dt) {
    for (int64_t n = 0; n < steps; n++) {
        for (const Part *part = parts; part < parts + part_count; part++) {
            for (const Link *link = part->links; link < part->links + part->link_count; link++)
                *link->target = link->source[n * link->stride];
            part->step(part->record, n * dt, dt);
        }
    }
}
