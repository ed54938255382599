/* overrun: a write 3 bytes past the end of a 48-byte block */
#include <stdlib.h>

int main(void)
{
    char *block = malloc(48); /* allocation */
    block[51] = 1;            /* access */
    return 0;
}
