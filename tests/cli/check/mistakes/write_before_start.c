/* underrun: a write 1 byte before the start of a 32-byte block */
#include <stdlib.h>

/* One of a site's blocks lies against the guard below. */
int main(void)
{
    for (int i = 0; i < 100; i++) {
        char *block = malloc(32); /* allocation */
        block[-1] = 1;            /* access */
    }
    return 0;
}
