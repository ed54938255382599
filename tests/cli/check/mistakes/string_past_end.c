/* overrun: a write [0-9]+ bytes? past the end of a 16-byte block */
#include <stdlib.h>
#include <string.h>

int main(void)
{
    char *name = malloc(16);                              /* allocation */
    strcpy(name, "a name that is longer than its block"); /* access */
    return 0;
}
