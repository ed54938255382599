/* double free: a free of a 48-byte block that was already freed */
#include <stdlib.h>

int main(void)
{
    char *block = malloc(48); /* allocation */
    free(block);              /* free */
    free(block);              /* access */
    return 0;
}
