/* use after free: a write 0 bytes into a 100-byte block that was already freed */
#include <stdlib.h>

int main(void)
{
    char *old = malloc(100);         /* allocation */
    char *grown = realloc(old, 101); /* free */
    old[0] = 1;                      /* access */
    return !grown;
}
