/* double free: a free of an 11-byte block that was already freed */
#include <stdlib.h>

int main(void)
{
    char *block = malloc(11);   /* allocation */
    free(block);                /* free */
    return !realloc(block, 22); /* access */
}
