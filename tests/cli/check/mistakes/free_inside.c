/* invalid pointer: a free 16 bytes into a 48-byte block */
#include <stdlib.h>

int main(void)
{
    char *block = malloc(48); /* allocation */
    free(block + 16);         /* access */
    return 0;
}
