/* use after free: a call of malloc_usable_size on a 48-byte block that was already freed */
#include <malloc.h>

int main(void)
{
    char *block = malloc(48);          /* allocation */
    free(block);                       /* free */
    return !malloc_usable_size(block); /* access */
}
