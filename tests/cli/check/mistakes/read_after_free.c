/* use after free: a read 8 bytes into a 24-byte block that was already freed */
#include <stdlib.h>

int main(void)
{
    char *block = calloc(3, 8); /* allocation */
    free(block);                /* free */
    for (int i = 0; i < 1000; i++)
        free(malloc(24));
    return block[8]; /* access */
}
